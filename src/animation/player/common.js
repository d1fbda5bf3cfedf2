// The data of the page, and how to make elements and put numbers and times into words.

/**
 * @typedef {[number, number]} Point
 * @typedef {{kind: "queue" | "puts" | "seats" | "level" | "crowd", top: number, rows: number, range: Point}} Part
 * @typedef {{name: string, kind: string, size: Point, parts: Part[], unlisted: number[], servers: string[]}} Box
 * @typedef {{from: number, to: number, items: boolean, count: number, step: string | null}} Arrow
 * @typedef {{size: Point, corners: Point[], paths: Point[][], labels: (Point | null)[]}} Layout
 * @typedef {{origin: number, unit: number, hasDates: boolean}} Calendar Time 0 and one unit of time, in milliseconds.
 */

/**
 * @typedef {object} Scene One run, as `script.rs` and `scene.rs` write it.
 * @property {string} name
 * @property {Box[]} nodes
 * @property {Arrow[]} arrows
 * @property {Layout[]} layouts From left to right, and downwards.
 * @property {[number, ...number[][]][]} instants A time and its rows. The first is the state at the start.
 * @property {[string, number, number, number?][]} customers Name, first node, class, and when it came if earlier.
 * @property {[number, number, number, number?][]} requests Customer, node, 1 for a put, and when it was made if earlier.
 * @property {string[]} words
 * @property {string[]} classes In the order in which the model made them.
 * @property {Point} window
 * @property {Point} run
 * @property {boolean} isFull
 * @property {number | null} warmUp
 * @property {string[]} notes
 * @property {Calendar | null} calendar
 */

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Adds an element. A model's text enters the page only as `textContent`.
 * @param {Element} parent @param {string} tag
 */
export function addHtml(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

/** @param {Element} parent @param {string} tag @param {Record<string, string | number>} attributes */
export function addSvg(parent, tag, attributes = {}, text = "") {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  element.textContent = text;
  update(element, attributes);
  return element;
}

/**
 * Sets only what differs, so that a frame in which little happens costs little.
 * @param {Element} element @param {Record<string, string | number>} attributes @param {string} [text]
 */
export function update(element, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
  }
  if (text !== undefined && element.textContent !== text) element.textContent = text;
}

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const ROUNDED = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/** @param {number} value */
export function figure(value) {
  const size = Math.abs(value);
  if (size >= 1e12 || (size > 0 && size < 1e-4)) return value.toExponential(2);
  return (size >= 100 ? WHOLE : ROUNDED).format(value);
}

/** The units of a calendar, with their milliseconds. @type {[string, number][]} */
export const UNITS = [["ms", 1], ["s", 1e3], ["min", 6e4], ["h", 36e5], ["days", 864e5]];

export class Clock {
  /** @param {Calendar | null} calendar @param {number} grain The usual time between events. */
  constructor(calendar, grain) {
    this.calendar = calendar;
    const decimals = clamp(Math.ceil(-Math.log10(grain)) + 1, 0, 15);
    this.plain = new Intl.NumberFormat("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
    const millis = grain * (calendar?.unit ?? 1);
    // How much of "00:00:00.000" tells events apart.
    this.digits = millis < 500 ? 12 : millis < 2e4 ? 8 : 5;
  }

  /** @param {number} time */
  moment(time, short = false) {
    const date = this.calendar && new Date(this.calendar.origin + Math.round(time * this.calendar.unit));
    if (!date || Number.isNaN(date.getTime())) return (short ? "" : "time ") + this.plain.format(time);
    const [weekday, day, month, year] = date.toUTCString().replace(",", "").split(" ");
    const clock = date.toISOString().split("T")[1].slice(0, this.digits);
    if (short) return `${weekday} ${clock}`;
    if (this.calendar?.hasDates) return `${weekday} ${Number(day)} ${month} ${year}, ${clock}`;
    const days = Math.floor(date.getTime() / 864e5) - Math.floor((this.calendar?.origin ?? 0) / 864e5);
    return `Day ${days + 1}, ${weekday} ${clock}`;
  }

  /** @param {number} length */
  duration(length) {
    if (!this.calendar) return figure(length);
    const millis = length * this.calendar.unit;
    const [name, unit] = UNITS.findLast(([, unit]) => millis >= unit * (unit > 36e5 ? 2 : 0.999)) ?? UNITS[millis ? 0 : 1];
    return `${figure(millis / unit)} ${name}`;
  }
}
