// The marks of customers. The state changes at once, and the marks follow it along the arrows.

import { addSvg, update } from "./common.js";
/** @import { Point } from "./common.js" */
/** @import { MapView, Spot } from "./map.js" */
/** @import { Customer } from "./model.js" */

// Dark enough for white digits. Each class has another shape too.
const COLOURS = ["#1f62b0", "#c2410c", "#0b7a5b", "#8e3fa8", "#8a6d00", "#b3266e", "#0e7490"];
const NO_COLOUR = "#596575";
const SHAPES = [
  "M-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0z",
  "M-7.3-7.3h14.6v14.6h-14.6z",
  "M0-9.5 9.5 0 0 9.5-9.5 0z",
  "M-8.5-7h17l-3.5 14h-10z",
  "M0-9.5 8-3v11h-16v-11z",
  "M-5-8h14l-4 16h-14z",
];
/** The seconds that a move takes, and the most marks that are on their way at once. */
const TRAVEL = 0.55;
const MOST_MOVING = 150;

/**
 * @typedef {{colour: string, shape: string}} Look
 * @typedef {object} Mark
 * @property {Element} element
 * @property {Point} at
 * @property {Point} goal
 * @property {Point[]} route The points that it passes on its way to the goal.
 * @property {number} left The seconds until it gets there.
 * @property {boolean} stays Otherwise it goes when it gets there.
 */

/**
 * A look for each class, and for each source whose customers have none.
 * @param {string[]} classes @param {string[]} origins
 */
export function chooseLooks(classes, origins) {
  const look = (/** @type {number} */ at) => ({ colour: COLOURS[at % COLOURS.length], shape: SHAPES[at % SHAPES.length] });
  const shift = Number(classes.length > 0 && origins.length > 0);
  const ofOrigin = (/** @type {number} */ at) => (shift && at === 0 ? { ...look(0), colour: NO_COLOUR } : look(classes.length + at));
  return {
    classes: new Map(classes.map((name, at) => [name, look(at + shift)])),
    origins: new Map(origins.map((name, at) => [name, ofOrigin(at)])),
  };
}

/** @param {Element} parent */
export function addMark(parent) {
  const element = addSvg(parent, "g");
  addSvg(element, "path");
  addSvg(element, "text", { y: 3.2 });
  addSvg(element, "title");
  return element;
}

/** @param {Element} element @param {Look | undefined} look @param {string[]} signs */
export function dress(element, look, signs, label = "", title = "") {
  const [path, text, tip] = element.children;
  update(element, { class: ["mark", ...signs].join(" "), color: look?.colour ?? NO_COLOUR });
  update(path, { d: look?.shape ?? SHAPES[0] });
  update(text, {}, label);
  update(tip, {}, title);
}

/** The letter that stands for a state of the model's own. @param {string} state */
export function initial(state) {
  return [...state][0].toUpperCase();
}

/** Moves a mark on by so many seconds, at the steady pace that brings it there in time. @param {Mark} mark @param {number} seconds */
function advance(mark, seconds) {
  const points = [mark.at, ...mark.route, mark.goal];
  const lengths = points.slice(1).map(([x, y], at) => Math.hypot(x - points[at][0], y - points[at][1]));
  let way = lengths.reduce((sum, length) => sum + length) * (seconds / mark.left);
  mark.left -= seconds;
  let passed = 0;
  while (passed < lengths.length && way >= lengths[passed]) way -= lengths[passed++];
  if (mark.left <= 0 || passed === lengths.length) {
    [mark.at, mark.route, mark.left] = [mark.goal, [], 0];
    return;
  }
  const [[x, y], [toX, toY], share] = [points[passed], points[passed + 1], way / lengths[passed]];
  [mark.at, mark.route] = [[x + (toX - x) * share, y + (toY - y) * share], mark.route.slice(passed)];
}

export class Marks {
  /** By customer, or by request and unit for what a customer has besides. @type {Map<string, Mark>} */
  all = new Map();
  /** The lines from what a customer has besides to where it is. @type {Map<string, {line: Element, to: string}>} */
  ties = new Map();
  items = 0;

  /** @param {Element} svg @param {MapView} map @param {ReturnType<typeof chooseLooks>} looks */
  constructor(svg, map, looks) {
    this.map = map;
    this.looks = looks;
    this.tieLayer = addSvg(svg, "g");
    this.layer = addSvg(svg, "g");
  }

  /** @param {string} key @param {Point} at @param {(parent: Element) => Element} add */
  find(key, at, add = addMark) {
    const mark = this.all.get(key) ?? { element: add(this.layer), at, goal: at, route: [], left: 0, stays: false };
    this.all.set(key, mark);
    return mark;
  }

  /** @param {Mark} mark @param {Customer | undefined} customer @param {string[]} signs @param {string} [state] */
  show(mark, customer, signs, state) {
    const origin = this.map.run.scene.nodes[customer?.origin ?? -1]?.name;
    const look = customer?.className ? this.looks.classes.get(customer.className) : this.looks.origins.get(origin);
    const label = state ? initial(state) : customer?.name.match(/\d{1,2}(?=\D*$)/)?.[0];
    dress(mark.element, look, signs, label, [customer?.name, customer?.className, state].filter(Boolean).join(", "));
    update(mark.element, { "data-customer": customer?.id ?? -1 });
  }

  /** Sends marks along the arrows of the moves that the run has just made. */
  dispatch() {
    const { run, layout } = this.map;
    let moving = [...this.all.values()].filter((mark) => mark.left > 0).length;
    for (const { customer, place, arrow } of run.moves) {
      if (moving++ > MOST_MOVING) break;
      const path = layout.paths[arrow] ?? [];
      if (customer && place) {
        const mark = this.find(`c${customer.id}`, path[0] ?? this.map.middle(place));
        // One that is far behind skips what it has not yet shown.
        mark.route = [...(mark.route.length > 60 ? [] : mark.route), ...path];
        [mark.goal, mark.left] = [path.at(-1) ?? this.map.middle(place), TRAVEL * (mark.route.length > path.length ? 1.4 : 1)];
        this.show(mark, customer, []);
      } else {
        const add = (/** @type {Element} */ parent) => addSvg(parent, "rect", { class: "item", x: -4, y: -4, width: 8, height: 8 });
        Object.assign(this.find(`i${this.items++}`, path[0], add), { route: path, goal: path.at(-1), left: TRAVEL });
      }
    }
  }

  /** Gives each mark its cell. @param {Spot[]} spots @param {boolean} glides @param {number | undefined} chosen */
  place(spots, glides, chosen) {
    if (glides) this.dispatch();
    for (const mark of this.all.values()) mark.stays = false;
    const tied = new Set();
    for (const { at, customer, claim, unit } of spots) {
      const isThere = !claim || !customer || customer.claim === claim;
      const key = customer && isThere && unit === 0 ? `c${customer.id}` : `r${claim?.id} ${unit}`;
      const mark = this.find(key, at);
      if (glides && mark.left <= 0 && String(mark.goal) !== String(at)) mark.left = TRAVEL / 2;
      [mark.goal, mark.stays] = [at, true];
      const signs = { also: !isThere, stopped: claim?.isStopped, chosen: customer && customer.id === chosen };
      this.show(mark, customer, Object.entries(signs).flatMap(([sign, isSo]) => (isSo ? [sign] : [])), claim?.state);
      if (isThere || unit > 0) continue;
      const tie = this.ties.get(key) ?? { line: addSvg(this.tieLayer, "path"), to: `c${customer.id}` };
      update(tie.line, { class: `tie${signs.chosen ? " chosen" : ""}`, color: mark.element.getAttribute("color") ?? "" });
      this.ties.set(key, tie);
      tied.add(key);
    }
    for (const [key, { line }] of this.ties) {
      if (!tied.has(key) && this.ties.delete(key)) line.remove();
    }
    this.glide(glides ? 0 : Infinity);
  }

  /** Lets so many seconds pass, and says whether any mark is still on its way. @param {number} seconds */
  glide(seconds) {
    let isMoving = false;
    for (const [key, mark] of this.all) {
      if (mark.left > seconds) advance(mark, seconds);
      else [mark.at, mark.route, mark.left] = [mark.goal, [], 0];
      isMoving ||= mark.left > 0;
      if (mark.left <= 0 && !mark.stays && this.all.delete(key)) mark.element.remove();
      else update(mark.element, { transform: `translate(${mark.at.map((value) => value.toFixed(1))})` });
    }
    for (const [key, { line, to }] of this.ties) {
      const [from, there] = [this.all.get(key), this.all.get(to)];
      update(line, { d: from && there ? `M${from.at}L${there.at}` : "" });
    }
    return isMoving;
  }
}
