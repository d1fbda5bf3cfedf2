// The state of one run at any time of its window, from the rows that `script.rs` writes.

/** @import { Box, Scene } from "./common.js" */

const [MOVE, ITEM, CLASS, STEP, QUEUED, HELD, STOPPED, STATE, ENDED, CAPACITY, SEAT, LEVEL] = Array(12).keys();
export const MOST_SEATS = 40;

/** @type {Record<string, string>} */
const ENDINGS = {
  completed: "is done with",
  cut_short: "is cut short at",
  gave_up: "gives up waiting for",
  rejected: "is turned away from",
  elsewhere: "no longer needs",
};

/**
 * @typedef {{time: number, words: string, waited?: number}} Line
 * @typedef {object} Customer
 * @property {number} id
 * @property {string} name
 * @property {number} origin
 * @property {string | undefined} className
 * @property {number} came
 * @property {Place | null} place
 * @property {Claim | null} claim The request that it is at. Without one it is in the crowd of its place.
 * @property {Set<Claim>} claims
 * @property {Line[]} story
 */

/**
 * @typedef {object} Claim A request, a put or a get.
 * @property {number} id
 * @property {Customer | undefined} customer
 * @property {Place} place
 * @property {boolean} isPut
 * @property {number} asked
 * @property {"queue" | "puts" | "seats" | null} list
 * @property {number} units
 * @property {number} rank
 * @property {number[]} seats
 * @property {boolean} wasServed
 * @property {boolean} isStopped
 * @property {string | undefined} state
 */

/** Things that keep their positions, each in the first that was free. @template T */
class Positions {
  /** @type {(T | undefined)[]} */
  taken = [];
  /** @type {Set<T>} */
  all = new Set();

  /** @param {T} thing @param {number} count @param {number[]} chosen */
  add(thing, count, chosen = []) {
    for (let at = 0; at < MOST_SEATS && chosen.length < count; at++) if (!this.taken[at]) chosen.push(at);
    for (const at of chosen) this.taken[at] = thing;
    this.all.add(thing);
    return chosen;
  }

  /** @param {T} thing */
  delete(thing) {
    this.taken = this.taken.map((other) => (other === thing ? undefined : other));
    this.all.delete(thing);
  }
}

/** What is in one box, and its figures since the start of the window. */
export class Place {
  /** @type {Claim[]} */
  queue = [];
  /** @type {Claim[]} */
  puts = [];
  /** @type {Positions<Claim>} */
  seats = new Positions();
  /** @type {Positions<Customer>} */
  crowd = new Positions();
  /** The units that are up and down at each server of a pool. @type {number[][]} */
  servers = [];
  /** @type {number | undefined} */
  capacity;
  down = 0;
  level = 0;
  /** How many came, were served, were stopped, and ended in each way. @type {Record<string, number>} */
  totals = { came: 0, served: 0, stopped: 0, waited: 0, longest: 0 };
  /** The integrals over time of the queues, the units in use, the capacity, the level and the crowd. */
  areas = [0, 0, 0, 0, 0];

  /** @param {number} id @param {Box} box */
  constructor(id, box) {
    this.id = id;
    this.box = box;
    const [queue, puts, seats, crowd] = box.unlisted;
    this.counts = { queue, puts, seats, crowd };
  }

  get waiting() {
    return this.counts.queue + this.counts.puts;
  }

  /** The areas after so much more time. @param {number} length */
  areasAfter(length) {
    const heights = [this.waiting, this.counts.seats, this.capacity ?? 0, this.level, this.counts.crowd];
    return this.areas.map((area, at) => (length > 0 ? area + heights[at] * length : area));
  }

  /** @param {string} name */
  count(name, amount = 1) {
    this.totals[name] = (this.totals[name] ?? 0) + amount;
  }
}

export class Run {
  /** @type {Place[]} */
  places = [];
  /** @type {Map<number, Customer>} */
  customers = new Map();
  /** @type {Map<number, Claim>} */
  claims = new Map();
  /** How many have gone along each arrow. @type {number[]} */
  traffic = [];
  /** What happened at the last instant. @type {string[]} */
  news = [];
  /** The moves that the last `seek` passed. An item has no customer. @type {{customer?: Customer, place?: Place, arrow: number}[]} */
  moves = [];
  /** How many instants have been applied, and the time of the last. */
  done = 0;
  since = 0;
  time = 0;

  /** @param {Scene} scene */
  constructor(scene) {
    this.scene = scene;
    this.seek(scene.window[0]);
  }

  /** Gives the state after all events at or before `time`. @param {number} time */
  seek(time) {
    const { instants, nodes, arrows, window } = this.scene;
    this.time = Math.min(Math.max(time, window[0]), window[1]);
    this.moves = [];
    if (this.done === 0 || this.time < this.since) {
      this.places = nodes.map((box, id) => new Place(id, box));
      this.traffic = arrows.map(() => 0);
      [this.customers, this.claims, this.done, this.since] = [new Map(), new Map(), 0, window[0]];
    }
    for (; this.done < instants.length && instants[this.done][0] <= this.time; this.done++) {
      const [now, ...rows] = instants[this.done];
      for (const place of this.places) place.areas = place.areasAfter(now - this.since);
      [this.since, this.news] = [now, []];
      for (const row of rows) this.apply(row);
      for (const place of this.places) place.totals.longest = Math.max(place.totals.longest, place.waiting);
    }
  }

  /** @param {number} id */
  customer(id) {
    let customer = this.customers.get(id);
    if (!customer) {
      const [name, origin, word, came = this.since] = this.scene.customers[id];
      const className = this.scene.words[word];
      customer = { id, name, origin, className, came, place: null, claim: null, claims: new Set(), story: [] };
      this.customers.set(id, customer);
    }
    return customer;
  }

  /** @param {number} id */
  claim(id) {
    let claim = this.claims.get(id);
    if (!claim) {
      const [owner, node, isPut, asked = this.since] = this.scene.requests[id];
      const [customer, place] = [owner < 0 ? undefined : this.customer(owner), this.places[node]];
      const unserved = { list: null, units: 0, rank: 0, seats: [], wasServed: false, isStopped: false, state: undefined };
      claim = { id, customer, place, isPut: isPut > 0, asked, ...unserved };
      this.claims.set(id, claim);
      customer?.claims.add(claim);
      if (this.done > 0) place.count("came");
    }
    return claim;
  }

  /** @param {Customer | undefined} customer @param {string} words @param {number} [waited] */
  tell(customer, words, waited) {
    customer?.story.push({ time: this.since, words, waited });
    if (this.done > 0) this.news.push(`${customer?.name ?? "A request"} ${words}`);
  }

  /** @param {number[]} row */
  apply([code, id, ...values]) {
    const word = this.scene.words[values[0]];
    if (code === MOVE) {
      this.move(this.customer(id), values);
    } else if (code === ITEM) {
      this.traffic[id]++;
      this.moves.push({ arrow: id });
    } else if (code === CLASS) {
      this.customer(id).className = word;
      this.tell(this.customer(id), `is now ${word ?? "of no class"}`);
    } else if (code === STEP) {
      if (word) this.tell(this.customer(id), `begins the step “${word}”`);
    } else if (code === STATE) {
      const claim = this.claim(id);
      claim.state = word;
      this.tell(claim.customer, `has ${claim.place.box.name} in the state “${word ?? "working"}”`);
    } else if (code === SEAT) {
      this.places[id].servers[values[0]] = values.slice(1);
    } else if (code === CAPACITY || code === LEVEL) {
      this.setAmount(this.places[id], code, values);
    } else {
      this.changeClaim(this.claim(id), code, values);
    }
  }

  /** @param {Place} place @param {number} code @param {number[]} values */
  setAmount(place, code, [amount, down]) {
    if (code === LEVEL) place.level = amount;
    else [place.capacity, place.down] = [amount ?? Infinity, down];
    const words = code === LEVEL ? `is at ${Number(amount?.toPrecision(6))}` : `has a capacity of ${place.capacity}`;
    if (this.done > 0) this.news.push(`${place.box.name} ${words}${down ? `, with ${down} down` : ""}`);
  }

  /** @param {Customer} customer @param {number[]} values */
  move(customer, [node, request, arrow]) {
    const [from, place] = [customer.place, this.places[node]];
    if (from?.crowd.all.has(customer)) {
      from.crowd.delete(customer);
      from.counts.crowd--;
    }
    [customer.place, customer.claim] = [place, request < 0 ? null : this.claim(request)];
    if (arrow >= 0) this.traffic[arrow]++;
    this.moves.push({ customer, place, arrow });
    const { kind, name, parts } = place.box;
    if (parts[0].kind !== "crowd") return;
    place.crowd.add(customer, kind === "exit" ? 0 : 1);
    place.counts.crowd++;
    if (this.done === 0) return;
    place.count("came");
    if (!from) this.tell(customer, "arrives");
    if (kind === "exit") this.tell(customer, name === "left" ? "leaves" : `leaves (${name})`);
  }

  /** @param {Claim} claim @param {number} code @param {number[]} values */
  changeClaim(claim, code, [value, ...more]) {
    const { place, customer, list } = claim;
    const { name, kind, servers } = place.box;
    if (list === "seats") place.seats.delete(claim);
    else if (list) place[list].splice(place[list].indexOf(claim), 1);
    if (list) place.counts[list] -= claim.units;
    claim.list = null;

    if (code === QUEUED) {
      [claim.list, claim.units, claim.rank] = [claim.isPut ? "puts" : "queue", value, more[0]];
      const queue = place[claim.list];
      queue.splice(queue.findLastIndex((other) => other.rank <= claim.rank) + 1, 0, claim);
      if (!list) this.tell(customer, `waits ${claim.isPut ? "for room in" : "for"} ${name}`);
    } else if (code === HELD) {
      const kept = list === "seats" && more.length === 0 ? claim.seats.slice(0, value) : [...more];
      [claim.list, claim.units, claim.seats] = ["seats", value, place.seats.add(claim, value, kept)];
      const isFirst = !claim.wasServed && this.done > 0;
      const who = more.length > 0 ? ` (${more.map((seat) => servers[seat].replace(/^\d+$/, "no. $&")).join(" and ")})` : "";
      const what = `${value === 1 ? "" : `${value} of `}${name}${who}`;
      const verb = kind !== "resource" ? (claim.isPut ? "puts into" : "takes from") : isFirst ? "gets" : "has";
      this.tell(customer, `${verb} ${what}${claim.isStopped ? " again" : ""}`, isFirst ? this.since - claim.asked : 0);
      if (isFirst) place.count("served");
      if (isFirst) place.count("waited", this.since - claim.asked);
      [claim.wasServed, claim.isStopped] = [true, false];
    } else if (code === STOPPED) {
      [claim.wasServed, claim.isStopped] = [true, true];
      if (this.done > 0) place.count("stopped");
      this.tell(customer, `is interrupted at ${name}`);
    } else if (code === ENDED) {
      const ending = this.scene.words[value];
      place.count(ending);
      if (ending === "elsewhere") place.count("came", -1);
      customer?.claims.delete(claim);
      this.claims.delete(claim.id);
      if (kind === "resource" || ending !== "completed") this.tell(customer, `${ENDINGS[ending]} ${name}`);
    }
    if (claim.list) place.counts[claim.list] += claim.units;
  }
}

/**
 * Plays a whole window once, for what the page shows before it happens.
 * @param {Scene} scene @param {(time: number) => number} bucketOf @param {number} buckets
 */
export function survey(scene, bucketOf, buckets) {
  const run = new Run(scene);
  /** For each box: the most that wait, and the highest level, in each bucket of time. */
  const series = scene.nodes.map(() => [new Float64Array(buckets), new Float64Array(buckets)]);
  /** What the legend has to explain. */
  const seen = { classes: new Set(), origins: new Set(), states: new Set(), signs: new Set(), moves: 0 };
  for (const [at, [time, ...rows]] of scene.instants.entries()) {
    const until = scene.instants[at + 1]?.[0] ?? scene.window[1];
    run.seek(time);
    seen.moves += run.moves.length;
    for (const place of run.places) {
      for (let bucket = bucketOf(time); bucket <= bucketOf(until); bucket++) {
        const [waiting, levels] = series[place.id];
        waiting[bucket] = Math.max(waiting[bucket], place.waiting);
        levels[bucket] = Math.max(levels[bucket], place.level);
      }
      const seats = place.box.parts.find((part) => part.kind === "seats")?.range[1] ?? Infinity;
      if (seats > MOST_SEATS) continue;
      seen.signs.add("free");
      if (place.down > 0) seen.signs.add("down");
      if ((place.capacity ?? Infinity) + place.down < seats) seen.signs.add("off");
    }
    for (const [code, id, value] of rows) {
      if (code === QUEUED && run.claims.get(id)?.isStopped) seen.signs.add("stopped");
      if (code === STATE && value >= 0) seen.states.add(scene.words[value]);
      if (code !== MOVE && code !== CLASS) continue;
      const { className, origin, claims } = run.customer(id);
      if (className) seen.classes.add(className);
      else seen.origins.add(scene.nodes[origin].name);
      if (claims.size > 1) seen.signs.add("also");
    }
  }
  return { series, seen };
}
