// Draws the boxes and arrows of one run, and says where in them each customer belongs.

import { addSvg, clamp, figure, update } from "./common.js";
/** @import { Layout, Part, Point } from "./common.js" */
/** @import { Claim, Customer, Place, Run } from "./model.js" */

// The measures of a box, which `scene.rs` shares.
const IN_A_ROW = 10;
const CELL = 20;
const CAPTION = 18;
const PADDING = 8;

/**
 * @typedef {{at: Point, customer?: Customer, claim?: Claim, unit: number}} Spot One cell that someone is in.
 * @typedef {{part: Part, caption: Element, gauge: Element, fill: Element, seats: Element[]}} PartView
 */

/** @param {Element} parent */
export function addSeat(parent, x = 0, y = 0) {
  const seat = addSvg(parent, "g", { transform: `translate(${x} ${y})` });
  addSvg(seat, "rect", { x: -9.3, y: -9.3, width: 18.6, height: 18.6, rx: 3 });
  addSvg(seat, "path", { d: "M-5-5 5 5M5-5-5 5" });
  return seat;
}

/** The middle of a cell within its box. A queue has its front on the right. @param {Part} part @param {number} cell */
function cellAt(part, cell) {
  const [row, column] = [Math.floor(cell / IN_A_ROW), cell % IN_A_ROW];
  const isQueue = part.kind === "queue" || part.kind === "puts";
  const x = PADDING + CELL * ((isQueue ? IN_A_ROW - 1 - column : column) + 0.5);
  return /** @type {Point} */ ([x, part.top + CAPTION + CELL * (row + 0.5)]);
}

/** @param {Place} place @param {Part} part */
function caption(place, part) {
  const { counts, capacity = Infinity, box } = place;
  const outOf = capacity < Infinity ? ` of ${figure(capacity)}` : "";
  switch (part.kind) {
    case "queue":
      return `${figure(counts.queue)} waiting${box.kind === "resource" ? "" : " to take"}`;
    case "puts":
      return `${figure(counts.puts)} waiting to put`;
    case "level":
      return `${box.kind === "level" ? "" : "holds "}${figure(place.level)}${outOf}`;
    case "seats": {
      const inUse = counts.seats > capacity ? ` in use, ${figure(capacity)} on duty` : `${outOf} in use`;
      return `${figure(counts.seats)}${inUse}${place.down ? `, ${figure(place.down)} down` : ""}`;
    }
  }
  if (box.kind === "exit") return `${figure(counts.crowd)} so far`;
  if (box.kind !== "source") return `${figure(counts.crowd)} ${box.kind === "home" ? "running" : "here"}`;
  return `${figure(place.totals.came)} arrived${part.rows ? `, ${figure(counts.crowd)} here` : ""}`;
}

/** Shortens a text until it fits. @param {Element} element @param {number} room */
function fit(element, room) {
  const text = /** @type {SVGTextElement} */ (element);
  const letters = [...(text.textContent ?? "")];
  while (letters.length > 1 && text.getComputedTextLength() > room) {
    letters.pop();
    text.textContent = `${letters.join("")}…`;
  }
}

export class MapView {
  /** @param {Element} svg @param {Run} run @param {Layout} layout */
  constructor(svg, run, layout) {
    this.run = run;
    this.layout = layout;
    const { arrows, nodes } = run.scene;
    const heaviest = Math.max(...arrows.map((arrow) => arrow.count));
    for (const [id, arrow] of arrows.entries()) {
      this.addArrow(svg, layout.paths[id], 1.2 + (5.8 * arrow.count) / heaviest, arrow.items);
    }
    this.labels = arrows.map((arrow, id) => {
      const [x, y] = layout.labels[id] ?? [];
      if (x === undefined || y === undefined) return null;
      if (arrow.step) fit(addSvg(svg, "text", { class: "label", x, y: y - 9 }, arrow.step), 68);
      return addSvg(svg, "text", { class: "label", x, y: y + 4 });
    });
    this.boxes = nodes.map((box, id) => {
      const [[x, y], [width, height]] = [layout.corners[id], box.size];
      const group = addSvg(svg, "g", { transform: `translate(${x} ${y})`, "data-node": id, tabindex: 0, role: "button" });
      addSvg(group, "title", {}, `${box.name} (${box.kind})`);
      const isEnd = ["source", "home", "exit"].includes(box.kind);
      addSvg(group, "rect", { class: "frame", width, height, rx: isEnd ? 14 : 5 });
      fit(addSvg(group, "text", { class: "name", x: PADDING, y: 20 }, box.name), width - 2 * PADDING);
      return { group, parts: box.parts.map((part) => this.addPart(group, part)) };
    });
  }

  /** @param {Element} svg @param {Point[]} path @param {number} width @param {boolean} carriesItems */
  addArrow(svg, path, width, carriesItems) {
    const [x, y] = path[path.length - 1];
    const length = 7 + width;
    // The line ends at the back of its head, so that the point is sharp.
    const last = path.findLastIndex(([a, b]) => Math.hypot(a - x, b - y) > length);
    const [fromX, fromY] = path[Math.max(last, 0)];
    const angle = Math.atan2(y - fromY, x - fromX);
    const points = [...path.slice(0, last + 1), [x - (length - 1) * Math.cos(angle), y - (length - 1) * Math.sin(angle)]];
    addSvg(svg, "polyline", { class: `arrow${carriesItems ? " items" : ""}`, points: points.join(" "), "stroke-width": width });
    const transform = `translate(${x} ${y}) rotate(${(angle * 180) / Math.PI})`;
    addSvg(svg, "path", { class: "head", d: `M0 0l${-length} ${length / 2}v${-length}z`, transform });
  }

  /** @param {Element} box @param {Part} part @returns {PartView} */
  addPart(box, part) {
    const group = addSvg(box, "g", { class: part.kind });
    const [top, width] = [part.top + CAPTION, IN_A_ROW * CELL];
    const caption = addSvg(group, "text", { x: PADDING, y: part.top + 12 });
    if (part.kind === "queue" || part.kind === "puts") {
      // Open at the back, as a queue is drawn in textbooks.
      addSvg(group, "path", { class: "lane", d: `M${PADDING} ${top - 1}h${width + 1}v${part.rows * CELL + 2}h${-width - 1}` });
    }
    const count = part.kind === "seats" && part.range[1] <= part.rows * IN_A_ROW ? part.range[1] : 0;
    const seats = Array.from({ length: count }, (_, seat) => addSeat(group, ...cellAt(part, seat)));
    const gauge = addSvg(group, "g", { class: "gauge" });
    const shape = { x: PADDING, y: top + (part.rows - 1) * CELL + 3, height: CELL - 6, rx: 2 };
    addSvg(gauge, "rect", { class: "well", width, ...shape });
    return { part, caption, gauge, fill: addSvg(gauge, "rect", { class: "fill", ...shape }), seats };
  }

  /** The middle of a box. @param {Place} place @returns {Point} */
  middle({ id, box }) {
    const [x, y] = this.layout.corners[id];
    return [x + box.size[0] / 2, y + box.size[1] / 2];
  }

  /** Shows the present state, and returns the cells that are taken. @param {number | undefined} chosen */
  draw(chosen) {
    this.labels.forEach((label, id) => label && update(label, {}, figure(this.run.traffic[id])));
    return this.run.places.flatMap((place) => {
      const [{ group, parts }, [x, y]] = [this.boxes[place.id], this.layout.corners[place.id]];
      update(group, { class: `node ${place.box.kind}${place.id === chosen ? " chosen" : ""}` });
      const spots = parts.flatMap((view) => this.drawPart(place, view));
      for (const spot of spots) spot.at = [spot.at[0] + x, spot.at[1] + y];
      return spots;
    });
  }

  /** @param {Place} place @param {PartView} view @returns {Spot[]} */
  drawPart(place, view) {
    const { part } = view;
    const { kind, rows, range } = part;
    const amount = kind === "level" ? place.level : place.counts[kind];
    const isQueue = kind === "queue" || kind === "puts";
    update(view.caption, { class: `caption${isQueue && amount > 0 ? " waiting" : ""}` }, caption(place, part));

    const isGauge = rows > 0 && (kind === "level" || (kind === "seats" ? range[1] : amount) > rows * IN_A_ROW);
    const width = IN_A_ROW * CELL * clamp((amount - range[0]) / (range[1] - range[0]) || 0, 0, 1);
    update(view.gauge, { display: isGauge ? "inline" : "none" });
    if (isGauge) update(view.fill, { width, x: PADDING + (isQueue ? IN_A_ROW * CELL - width : 0) });
    const room = (rows - Number(isGauge)) * IN_A_ROW;
    if (kind === "level" || room === 0) return [];
    if (kind === "seats") return this.drawSeats(place, view);
    if (isQueue) {
      return place[kind].slice(0, room).map((claim, cell) => ({ at: cellAt(part, cell), customer: claim.customer, claim, unit: 0 }));
    }
    const { taken, all } = place.crowd;
    const fits = taken.slice(0, room).filter(Boolean).length === all.size;
    const crowd = (fits ? taken : [...all]).slice(0, room);
    return crowd.flatMap((customer, cell) => (customer ? [{ at: cellAt(part, cell), customer, unit: 0 }] : []));
  }

  /** @param {Place} place @param {PartView} view @returns {Spot[]} */
  drawSeats(place, { part, seats }) {
    // Units that are all alike have no places of their own: the free ones come first, and then those that are down.
    let free = (place.capacity ?? Infinity) - place.counts.seats;
    let down = place.down + Math.min(free, 0);
    // One who came just before another left, in the same instant, may have found no seat free.
    const all = place.seats.taken;
    const taken = all.slice(seats.length).some(Boolean) ? all.filter(Boolean) : all;
    return seats.flatMap((seat, cell) => {
      // A server of a pool is off shift until it has had a row.
      const [claim, server] = [taken[cell], place.servers[cell] ?? (place.box.servers.length > 0 ? [] : undefined)];
      let status = claim?.state ? "state" : "busy";
      if (!claim && server) status = server[0] ? "free" : server[1] ? "down" : "off";
      else if (!claim) status = free-- > 0 ? "free" : down-- > 0 ? "down" : "off";
      update(seat, { class: `seat ${status}` });
      return claim ? [{ at: cellAt(part, cell), customer: claim.customer, claim, unit: cell - taken.indexOf(claim) }] : [];
    });
  }
}
