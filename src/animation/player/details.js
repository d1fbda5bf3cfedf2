// What the page says in words: a customer's story, a box's figures, the legend and the notes.

import { addHtml, addSvg, byId, figure, update } from "./common.js";
import { addSeat } from "./map.js";
import { addMark, dress, initial } from "./marks.js";
/** @import { Clock, Scene } from "./common.js" */
/** @import { chooseLooks } from "./marks.js" */
/** @import { Customer, Place, Run } from "./model.js" */

const MOST_LINES = 60;
const MOST_IN_LEGEND = 16;

/** @typedef {{heading: string, lead: string, rows: string[][], present: Customer[]}} Facts */

/** @param {Run} run @param {Customer} customer @param {Clock} clock @returns {Facts} */
export function story(run, customer, clock) {
  const from = run.scene.nodes[customer.origin].name;
  const doing = [...customer.claims].flatMap(({ list, place }) => (list ? [`${list === "seats" ? "has" : "waits for"} ${place.box.name}`] : []));
  const lead = [
    `From ${from}, at ${clock.moment(customer.came)}.`,
    customer.className ? `Class: ${customer.className}.` : "",
    doing.length > 0 ? `Now ${doing.slice(0, 6).join(" and ")}.` : "",
    customer.came < run.scene.window[0] ? "What happened before the window is left out." : "",
    customer.story.length > MOST_LINES ? `These are the last ${MOST_LINES} events.` : "",
  ];
  const rows = customer.story.slice(-MOST_LINES).map(({ time, words, waited }) => [
    clock.moment(time, true),
    waited ? `${words}, after waiting ${clock.duration(waited)}` : words,
  ]);
  return { heading: customer.name, lead: lead.filter(Boolean).join(" "), rows, present: [] };
}

/** @param {Run} run @param {Place} place @param {Clock} clock @returns {Facts} */
export function figures(run, place, clock) {
  const { totals, box } = place;
  const length = run.time - run.scene.window[0];
  const [waiting, inUse, capacity, level, crowd] = place.areasAfter(run.time - run.since);
  const has = (/** @type {string} */ kind) => box.parts.some((part) => part.kind === kind);
  const isStation = !has("crowd") && box.kind !== "level";
  /** A row is left out if its value is not a number. @type {[string, number | false, ((value: number) => string)?][]} */
  const all = [
    [isStation ? "Requests" : "Came", box.kind !== "level" && totals.came],
    ["Served", isStation && totals.served],
    ["Gave up", totals.gave_up],
    ["Turned away", totals.rejected],
    ["Interrupted", totals.stopped || false],
    ["Cut short", totals.cut_short],
    ["Mean wait of those served", totals.waited / totals.served, (wait) => clock.duration(wait)],
    ["Mean queue", isStation && waiting / length],
    ["Longest queue", isStation && totals.longest],
    ["Mean in use", has("seats") && inUse / length],
    ["Utilisation", has("seats") && capacity < Infinity && inUse / capacity, (share) => `${figure(100 * share)}%`],
    ["Mean level", has("level") && level / length],
    ["Mean number here", has("crowd") && box.kind !== "exit" && crowd / length],
  ];
  const rows = all.flatMap(([label, value, write = figure]) => (value !== false && Number.isFinite(value) ? [[label, write(value)]] : []));
  for (const [seat, name] of box.servers.entries()) {
    const [up, down] = place.servers[seat] ?? [];
    const holder = place.seats.taken[seat];
    if (holder || up || down) rows.push([`Server ${name}`, holder ? (holder.customer?.name ?? "in use") : up ? "free" : "down"]);
  }
  const claims = [...place.seats.all, ...place.queue, ...place.puts];
  const present = [...claims.flatMap((claim) => claim.customer ?? []), ...place.crowd.all];
  const lead = `From ${clock.moment(run.scene.window[0])} until now.`;
  return { heading: box.name, lead, rows, present: box.kind === "exit" ? present.slice(-12) : present.slice(0, 12) };
}

/** Keeps the elements that there are, so that a button can be pressed while the run plays. @param {Facts} facts */
export function showFacts({ heading, lead, rows, present }) {
  /** @param {Element} parent @param {string} tag @param {number} count */
  const resize = (parent, tag, count) => {
    while (parent.children.length > count) parent.lastElementChild?.remove();
    while (parent.children.length < count) addHtml(parent, tag);
    return [...parent.children];
  };
  const facts = byId("facts");
  const [title, paragraph, table, people] = ["h2", "p", "table", "div"].map((tag, at) => facts.children[at] ?? addHtml(facts, tag));
  update(title, {}, heading);
  update(paragraph, {}, lead);
  resize(table, "tr", rows.length).forEach((row, at) => {
    ["th", "td"].forEach((tag, cell) => update(row.children[cell] ?? addHtml(row, tag), {}, rows[at][cell]));
  });
  resize(people, "button", present.length).forEach((button, at) => update(button, { "data-customer": present[at].id }, present[at].name));
}

/** @param {ReturnType<typeof chooseLooks>} looks @param {Set<string>} signs @param {string[]} states @param {Scene[]} scenes */
export function showLegend(looks, signs, states, scenes) {
  const entry = (/** @type {string} */ words) => {
    const item = addHtml(byId("legend"), "li");
    const svg = addSvg(item, "svg", { width: 22, height: 22, viewBox: "-11 -11 22 22", "aria-hidden": "true" });
    addHtml(item, "span", words);
    return svg;
  };
  const unclassed = [...looks.origins].map(([name, look]) => /** @type {const} */ ([looks.classes.size > 0 ? `${name}, no class` : name, look]));
  const all = [...looks.classes, ...unclassed];
  for (const [name, look] of all.slice(0, MOST_IN_LEGEND)) dress(addMark(entry(name)), look, []);
  if (all.length > MOST_IN_LEGEND) entry(`and ${all.length - MOST_IN_LEGEND} more`);
  const look = all[0]?.[1];
  if (signs.has("also")) dress(addMark(entry("held or awaited by someone who is also elsewhere")), look, ["also"]);
  if (signs.has("stopped")) dress(addMark(entry("interrupted, and waiting to go on")), look, ["stopped"]);
  for (const [sign, words] of [["free", "free"], ["off", "off shift"], ["down", "broken down"]]) {
    if (signs.has(sign)) update(addSeat(entry(words)), { class: `seat ${sign}` });
  }
  for (const state of states.slice(0, MOST_IN_LEGEND)) {
    const svg = entry(state);
    update(addSeat(svg), { class: "seat state" });
    addSvg(svg, "text", { y: 4, "text-anchor": "middle", "font-size": 11 }, initial(state));
  }
  const arrows = scenes.flatMap((scene) => scene.arrows);
  for (const items of [false, true].filter((items) => arrows.some((arrow) => arrow.items === items))) {
    const svg = entry(items ? "puts and takes so far" : "how many have gone this way so far");
    addSvg(svg, "path", { class: `arrow${items ? " items" : ""}`, d: "M-10 0H10", "stroke-width": 3 });
  }
}

/** What the page shows of a run, and what it leaves out. @param {Scene} scene @param {number} end @param {Clock} clock */
export function notes({ window, run, warmUp, isFull, notes, nodes }, end, clock) {
  const [from, until] = [window[0], Math.min(window[1], end)];
  const span = (/** @type {number} */ a, /** @type {number} */ b) => `from ${clock.moment(a)} to ${clock.moment(b)}`;
  const lines = [from > run[0] || until < run[1] ? `This is the part of the run ${span(from, until)}.` : "This is the whole run."];
  if (from > run[0]) lines.push(`${warmUp === from ? "The warm-up" : "The start"}, ${span(run[0], from)}, is left out.`);
  if (until < run[1]) lines.push(`The rest, until ${clock.moment(run[1])}, is left out${isFull || until < window[1] ? " to keep the page small" : ""}.`);
  if (warmUp !== null && warmUp > from) lines.push(`The warm-up ends at ${clock.moment(warmUp)}.`);
  if (nodes.length === 0) lines.push("The model has no process, resource, store, container or level to show.");
  return [...lines, ...notes].join(" ");
}
