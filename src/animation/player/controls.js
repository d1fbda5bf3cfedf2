// The clock that all runs share, and everything that moves it.

import { Clock, UNITS, addHtml, addSvg, byId, clamp, figure, update } from "./common.js";
import { figures, notes, showFacts, showLegend, story } from "./details.js";
import { MapView } from "./map.js";
import { Marks, chooseLooks } from "./marks.js";
import { Run, survey } from "./model.js";
/** @import { Scene } from "./common.js" */

const BUCKETS = 600;
/** So many moves in a second can be followed by eye. */
const USUAL_PACE = 4;
/** Below this scale the text of a map is too small. */
const LEAST_SCALE = 0.75;

/** @type {{title: string, description: string, scenes: Scene[]}} */
const page = JSON.parse(byId("data").textContent ?? "");
const { scenes } = page;
const slider = /** @type {HTMLInputElement} */ (byId("time"));
const speeds = /** @type {HTMLSelectElement} */ (byId("speed"));
const calm = matchMedia("(prefers-reduced-motion: reduce)");

// Runs are shown for as long as all that go on are known, unless one would then not be seen at all.
const starts = scenes.map((scene) => scene.window[0]);
const cuts = scenes.flatMap(({ window, run }) => (window[1] < run[1] && window[1] > Math.max(...starts) ? [window[1]] : []));
const [start, end] = [Math.min(...starts), Math.min(...cuts, Math.max(...scenes.map((scene) => scene.window[1])))];
const span = end - start || 1;
const eventTimes = [...new Set(scenes.flatMap((scene) => scene.instants.map(([time]) => time)))].filter((time) => time <= end).sort((a, b) => a - b);
const clock = new Clock(scenes[0].calendar, span / eventTimes.length);

const surveys = scenes.map((scene) => survey(scene, (time) => clamp(Math.floor(((time - start) / span) * BUCKETS), 0, BUCKETS - 1), BUCKETS));
const seen = (/** @type {"classes" | "origins" | "states" | "signs"} */ what) => [...new Set(surveys.flatMap((one) => [...one.seen[what]]))];
const classes = [...new Set(scenes.flatMap((scene) => scene.classes))];
const looks = chooseLooks(classes.filter((name) => seen("classes").includes(name)), seen("origins"));
const runs = scenes.map((scene) => new Run(scene));

/** @type {{map: MapView, marks: Marks}[]} */
let views = [];
/** @type {{run: number, node?: number, customer?: number} | null} */
let chosen = null;
let now = start;
let isPlaying = false;
/** The time of the last frame, while frames are being asked for. @type {number | null} */
let lastFrame = null;

/** Draws the maps anew, in the direction and arrangement in which they are largest. */
function arrange() {
  const main = byId("scenes");
  main.replaceChildren();
  const options = [[0, 1], [0, scenes.length], [1, scenes.length], [1, 1]].map(([direction, abreast]) => {
    const room = main.clientWidth / abreast - (main.clientWidth < 680 ? 6 : 22) - 6 * (abreast - 1);
    const scale = Math.min(...scenes.map((scene) => room / scene.layouts[direction].size[0]));
    return { direction, abreast, scale };
  });
  const fits = (/** @type {{scale: number}} */ option) => option.scale >= LEAST_SCALE;
  const { direction, abreast, scale } = [options[1], options[0], ...options.slice(2)].find(fits) ?? options.sort((a, b) => b.scale - a.scale)[0];
  main.classList.toggle("stacked", abreast === 1);
  const heights = scenes.map((scene) => scene.layouts[direction].size[1]);
  const height = abreast === 1 ? heights.reduce((a, b) => a + b) : Math.max(...heights);
  const zoom = clamp(Math.min(scale, Math.max((innerHeight - main.offsetTop - 110) / height, 1)), LEAST_SCALE, 1.7);
  views = runs.map((run, id) => {
    const [section, layout] = [addHtml(main, "section"), run.scene.layouts[direction]];
    section.dataset.run = String(id);
    if (run.scene.name) addHtml(section, "h2", run.scene.name);
    const [width, height] = layout.size.map((side) => Math.floor(side * zoom));
    const svg = addSvg(section, "svg", { width, height, viewBox: `0 0 ${layout.size.join(" ")}`, role: "group", "aria-label": "Flow map" });
    const map = new MapView(svg, run, layout);
    section.scrollLeft = direction * (section.scrollWidth - section.clientWidth) / 2;
    return { map, marks: new Marks(svg, map, looks) };
  });
  show(now);
}

/** Draws the longest queues along the time bar, or the levels if nobody waits. */
function showStrips() {
  const [queues, levels] = [0, 1].map((kind) => {
    const all = surveys.flatMap(({ series }, run) => series.map((pair, node) => ({ run, kind, name: scenes[run].nodes[node].name, values: pair[kind] })));
    const byName = [...new Set(all.map((strip) => strip.name))].map((name) => {
      const group = all.filter((strip) => strip.name === name && strip.values.some(Boolean));
      return { group, total: group.flatMap((strip) => [...strip.values]).reduce((a, b) => a + b, 0) };
    });
    return byName.sort((a, b) => b.total - a.total).slice(0, Math.ceil(3 / scenes.length)).flatMap(({ group }) => group);
  });
  const strips = queues.length > 0 ? queues : levels;
  for (const { run, kind, name, values } of strips) {
    // Runs side by side share a scale.
    const top = Math.max(...strips.flatMap((strip) => (strip.name === name ? [...strip.values] : [])));
    const words = `${scenes[run].name && `${scenes[run].name}: `}${kind ? name : `queue for ${name}`} (0–${figure(top)})`;
    addHtml(byId("strip-names"), "p", words).title = words;
    const svg = addSvg(byId("strips"), "svg", { viewBox: `0 -2 ${BUCKETS} 20`, preserveAspectRatio: "none", class: kind ? "level" : "" });
    addSvg(svg, "path", { d: `M0 18${[...values].map((value) => `V${(18 - (18 * value) / top).toFixed(1)}h1`).join("")}V18z` });
  }
  for (const time of [start, end]) addHtml(byId("ends"), "span", clock.moment(time));
}

/** Offers round speeds on both sides of one that can be followed. */
function showSpeeds() {
  const moves = Math.max(...surveys.map((one) => one.seen.moves), eventTimes.length);
  const usual = span / Math.max(moves / USUAL_PACE, 10);
  const unit = scenes[0].calendar?.unit;
  const round = (/** @type {number} */ speed) => {
    const step = unit ? (UNITS.findLast(([, millis]) => millis <= speed * unit) ?? UNITS[0])[1] / unit : 1;
    const power = 10 ** Math.floor(Math.log10(speed / step));
    return step * power * ([5, 2].find((factor) => factor * power * step <= speed * 1.2) ?? 1);
  };
  for (const speed of new Set(Array.from({ length: 13 }, (_, at) => round(usual * 2 ** (at - 4))))) {
    const words = `${clock.duration(speed)}${unit ? "" : speed === 1 ? " time unit" : " time units"} a second`;
    speeds.add(new Option(words, String(speed), false, speed === round(usual)));
  }
}

/** Goes to a time. If it `glides`, the marks travel to their new places. @param {number} time */
function show(time, glides = false) {
  now = clamp(time, start, end);
  for (const [id, { map, marks }] of views.entries()) {
    const before = map.run.done;
    const choice = chosen?.run === id ? chosen : null;
    map.run.seek(now);
    if (!glides || map.run.done !== before) marks.place(map.draw(choice?.node), glides && !calm.matches, choice?.customer);
  }
  update(byId("clock"), {}, clock.moment(now));
  update(slider, { "aria-valuetext": clock.moment(now) });
  slider.value = String((now - start) / span);
  byId("playhead").style.left = `${(100 * (now - start)) / span}%`;
  const latest = Math.max(...runs.map((run) => run.since));
  const news = runs.filter((run) => run.since === latest && run.news.length > 0).map(({ scene, news }) => {
    const more = news.length > 4 ? `; and ${figure(news.length - 4)} more` : "";
    return `${scene.name && `${scene.name}: `}${news.slice(0, 4).join("; ")}${more}.`;
  });
  update(byId("news"), {}, news.length > 0 ? `${clock.moment(latest, true)} – ${news.join(" ")}` : "");

  const run = runs[chosen?.run ?? 0];
  const [place, customer] = [run.places[chosen?.node ?? -1], run.customers.get(chosen?.customer ?? -1)];
  byId("details").hidden = !place && !customer;
  if (customer) showFacts(story(run, customer, clock));
  else if (place) showFacts(figures(run, place, clock));
  if (glides && lastFrame === null) {
    lastFrame = performance.now();
    requestAnimationFrame(frame);
  }
}

/** @param {number} millis */
function frame(millis) {
  // A tab that was hidden goes on where it was.
  const seconds = clamp((millis - (lastFrame ?? millis)) / 1000, 0, 0.25);
  if (isPlaying) show(now + seconds * Number(speeds.value), true);
  if (isPlaying && now >= end) play(false);
  const isMoving = views.map(({ marks }) => marks.glide(seconds)).includes(true);
  lastFrame = isPlaying || isMoving ? millis : null;
  if (lastFrame !== null) requestAnimationFrame(frame);
}

/** @param {boolean} on */
function play(on) {
  if (on && now >= end) show(start);
  isPlaying = on;
  update(byId("play"), {}, on ? "Pause" : "Play");
  update(byId("news"), { "aria-live": on ? "off" : "polite" });
  if (on) show(now, true);
}

/** Keeps the address that of the present moment, so that it can be passed on. */
function remember() {
  try {
    history.replaceState(null, "", isPlaying ? "#" : `#t=${now}`);
  } catch {
    // A browser refuses this in a sandboxed frame, or when a key repeats too fast.
  }
}

/** @param {number} time */
function pauseAt(time, glides = false) {
  play(false);
  show(time, glides);
  remember();
}

/** Obeys `#t=TIME`, and says whether there was one. */
function followAddress() {
  const text = /^#t=(.+)/.exec(location.hash)?.[1];
  if (text === undefined) return false;
  const time = Number(text);
  play(false);
  show(Number.isNaN(time) ? start : time);
  if (now !== time) update(byId("news"), {}, `The address asks for the time “${text}”, but this page has only those from ${start} to ${end}.`);
  return true;
}

/** @param {EventTarget | null} target */
function choose(target) {
  const element = target instanceof Element ? target.closest("[data-customer], [data-node]") : null;
  if (!element) return;
  const number = (/** @type {Element | null} */ owner, /** @type {string} */ name) => {
    return owner?.hasAttribute(name) ? Number(owner.getAttribute(name)) : undefined;
  };
  const run = number(element.closest("section"), "data-run") ?? chosen?.run ?? 0;
  chosen = { run, node: number(element, "data-node"), customer: number(element, "data-customer") };
  show(now);
}

const actions = {
  play() {
    play(!isPlaying);
    remember();
  },
  next: () => pauseAt(eventTimes.find((time) => time > now) ?? end, true),
  back: () => pauseAt(eventTimes.findLast((time) => time < now) ?? start),
  close() {
    chosen = null;
    show(now);
  },
};

/** @param {number} steps */
function changeSpeed(steps) {
  speeds.selectedIndex = clamp(speeds.selectedIndex + steps, 0, speeds.length - 1);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const target = /** @type {Element} */ (event.target);
  const presses = event.key === "Enter" || event.key === " ";
  if (event.ctrlKey || event.metaKey || event.altKey || target === speeds || (presses && target.matches("button"))) return;
  /** @type {Record<string, () => void>} */
  const keys = {
    " ": actions.play,
    Enter: () => choose(target),
    ArrowRight: event.shiftKey ? () => pauseAt(now + span / 50) : actions.next,
    ArrowLeft: event.shiftKey ? () => pauseAt(now - span / 50) : actions.back,
    Home: () => pauseAt(start),
    End: () => pauseAt(end),
    "+": () => changeSpeed(1),
    "=": () => changeSpeed(1),
    "-": () => changeSpeed(-1),
    Escape: actions.close,
  };
  if (!(event.key in keys)) return;
  event.preventDefault();
  keys[event.key]();
}

document.title = byId("title").textContent = page.title;
byId("description").textContent = page.description;
for (const scene of scenes) addHtml(byId("notes"), "p", `${scene.name && `${scene.name}: `}${notes(scene, end, clock)}`);
showStrips();
showSpeeds();
showLegend(looks, new Set(seen("signs")), seen("states"), scenes);
arrange();

for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
slider.addEventListener("input", () => pauseAt(slider.value === "1" ? end : start + Number(slider.value) * span));
// A mark may have moved on by the time that a click is complete.
byId("scenes").addEventListener("mousedown", (event) => choose(event.target));
for (const id of ["scenes", "facts"]) {
  byId(id).addEventListener("click", (event) => (id === "facts" || event.detail === 0) && choose(event.target));
}
addEventListener("keydown", onKey);
addEventListener("hashchange", followAddress);
// A phone changes its height as it scrolls, which is no reason to start again.
let laidOutFor = byId("scenes").clientWidth;
new ResizeObserver(() => {
  if (laidOutFor !== (laidOutFor = byId("scenes").clientWidth)) requestAnimationFrame(arrange);
}).observe(byId("scenes"));
if (!followAddress()) play(!calm.matches);
