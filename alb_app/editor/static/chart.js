// The chart: a stack of tasks for each station, with an axis, and an overview of a long line.

import { all, brief, byId, fill, iconButton, make, menu, target } from "./dom.js";
import { drawPeople } from "./staffing.js";
import { change, changeOnServer, state } from "./store.js";

/**
 * @typedef {import("./types.js").Assessment} Assessment
 * @typedef {import("./blocks.js").Block} Block
 */

const FEW_STATIONS = 16;
/** @type {string[]} All that each station shows; so a drop redraws only those that changed. */
let drawn = [];
let scale = "";

/** @param {number} share of the cycle, which says how much text a block has room for */
function sizeOf(share) {
  const limits = { sliver: 0.045, thin: 0.08, low: 0.2, fair: 0.3 };
  return Object.entries(limits).find(([, limit]) => share < limit)?.[0] ?? "";
}

/**
 * @param {Block} block
 * @param {number} [share] of the cycle, where it is in a station
 */
export function drawBlock({ id, description, time, hue, looks, part = "" }, share = 1) {
  const title = `${id} ${description}: ${brief(time)}${part}${looks.replaceAll(" ", ", ")}`;
  const attributes = {
    class: `task${looks} ${sizeOf(share)}${hue === null ? " blank" : ""}`,
    "data-task": id,
    "data-key": `task ${id}`,
    "aria-label": title,
    title,
    style: { "--share": share, "--hue": hue ?? 0 },
  };
  const words = [make("b", {}, id), make("i", {}, `(${brief(time)}${part})`), make("small", {}, description)];
  return make("button", attributes, ...words);
}

/**
 * One operator's schedule, from the bottom up.
 * @param {import("./types.js").Lane} lane
 * @param {Block[]} blocks
 * @param {number} cycle
 */
function drawLane({ name, steps }, blocks, cycle) {
  const pause = (/** @type {string} */ look, /** @type {number} */ time) =>
    time > 1e-9 * cycle &&
    make("div", { class: look, title: `${look}: ${brief(time)}`, style: { "--share": time / cycle } });
  let ready = 0;
  const parts = steps.flatMap(({ id, start, setup }) => {
    const block = blocks.find((each) => each.id === id);
    if (!block) return [];
    const waiting = pause("waiting", start - ready);
    ready = start + block.time + setup;
    const drawnBlock = drawBlock({ ...block, part: `, at ${brief(start)}` }, block.time / cycle);
    return [waiting, drawnBlock, pause("set-up", setup)];
  });
  return make("div", { class: "lane", "data-operator": name }, ...parts);
}

/**
 * @param {{at: number, label: string, blocks: Block[], load: number, margin: number, operators: number, most: number,
 *   cycle: number, isBroken: boolean, lanes: import("./types.js").Lane[], span: number, turns: number,
 *   posts: string[], standing: Record<string, string>, present: string[]}} station
 */
function drawStation(station) {
  const { at, label, blocks, load, margin, operators, most, cycle, isBroken, lanes, span, turns } = station;
  const counts = [...Array(most).keys()].map((k) => [String(k + 1), `${k + 1}×`]);
  const staff = (/** @type {string} */ count) => change((own) => (own.stations[at].operators = Number(count)));
  const close = () => change((own) => own.stations.splice(at, 1));
  const insert = () => change((own) => own.stations.splice(at, 0, { label: "", tasks: [], operators: null }));
  const rename = (/** @type {Event} */ event) => {
    drawn[at] = "";
    changeOnServer("rename station", at, target(event).value);
  };
  const element = byId("chart").children[at] ??
    byId("chart").appendChild(make("div", { class: "station", "data-station": at, role: "group" }));
  element.classList.toggle("broken", isBroken);
  element.setAttribute("aria-label", `Station ${label}`);
  const stack = lanes.length
    ? lanes.map((lane) => drawLane(lane, blocks, cycle * turns))
    : blocks.map((block) => drawBlock(block, block.time / operators / cycle));
  element.setAttribute("data-lanes", String(lanes.length));
  /** @type {HTMLElement} */ (element).style.setProperty("--lanes", String(lanes.length || 1));
  if (margin) stack.push(make("div", { class: "margin", style: { "--share": margin / operators / cycle } }));
  fill(element, [
    make("div", { class: lanes.length ? "stack lanes" : "stack" }, ...stack),
    lanes.length > 1 && make("div", { class: "lane-names" }, ...lanes.map(({ name }) => make("span", {}, name))),
    make("input", { class: "name", value: label, "aria-label": `Name of station ${label}`, change: rename }),
    make("div", { class: "load" }, operators ? brief(span || load / operators) : "empty"),
    ...(station.present.length ? drawPeople(station) : []),
    make(
      "div",
      { class: "row" },
      iconButton("+", `Insert before station ${label}`, insert),
      most > 1 && menu(`Operators at station ${label}`, counts, String(operators), staff),
      iconButton("×", `Close station ${label}`, close),
    ),
  ]);
}

/**
 * @param {number} highest the time at the top of the chart
 * @param {string} unit
 */
function drawAxis(highest, unit) {
  const power = 10 ** Math.floor(Math.log10(highest / 6));
  const step = power * ([1, 2, 5].find((factor) => highest / (power * factor) <= 8) ?? 10);
  const ticks = [...Array(Math.floor((0.97 * highest) / step) + 1).keys()].map((at) =>
    make("span", { style: { bottom: `${(100 * at * step) / highest}%` } }, `${brief(at * step)} ${unit}`)
  );
  fill(byId("axis"), ticks);
}

/**
 * @param {number[]} heights of the stations, as shares of the chart's
 * @param {number[]} broken
 */
function drawOverview(heights, broken) {
  const canvas = /** @type {HTMLCanvasElement} */ (document.getElementById("overview"));
  const [pen, style, isBroken] = [canvas.getContext("2d"), getComputedStyle(canvas), new Set(broken)];
  if (!pen) return;
  const width = canvas.width / heights.length;
  const [bad, good] = [style.getPropertyValue("--bad"), style.getPropertyValue("--quiet")];
  pen.clearRect(0, 0, canvas.width, canvas.height);
  heights.forEach((height, at) => {
    pen.fillStyle = isBroken.has(at) ? bad : good;
    const shown = isBroken.has(at) ? canvas.height : height * canvas.height;
    pen.fillRect(at * width, canvas.height - shown, Math.max(0.8 * width, 1), shown);
  });
}

/** @param {number} at */
export function scrollToStation(at) {
  byId("chart").children[at]?.scrollIntoView({ inline: "center", block: "nearest" });
}

/**
 * @param {Assessment} found
 * @param {Map<string, Block>} blocks
 */
export function drawChart({ stations, loads, margins, operators, turns, cycle, broken, line, plans }, blocks) {
  const needs = loads.map((load, at) => (plans[at]?.span || load / turns[at]) + margins[at] / turns[at]);
  const paces = needs.map((need) => need / (cycle || 1));
  const present = line.people.filter((each) => each.isPresent).map((each) => each.name);
  const [chart, isMany] = [byId("chart"), stations.length > FEW_STATIONS];
  // In cycles. Many stations keep room for an overload, since a new scale would lay them all out again.
  const top = Math.max(isMany ? 1.5 : 1.1, Math.ceil(4 * Math.max(...paces) - 1e-9) / 4);
  drawn = stations.map(({ label, tasks, people = {}, shares = {} }, at) => {
    const plan = plans[at];
    const own = tasks.flatMap((id) => blocks.get(id) ?? []).map((block) => {
      const part = Object.hasOwn(shares, block.id) ? `, ${shares[block.id]} of ${line.bundle}` : "";
      return plan ? { ...block, time: plan.times[block.id], part } : block;
    });
    const lanes = line.laneNames.map((name) => plan.lanes.find((lane) => lane.name === name) ?? { name, steps: [] });
    const posts = line.laneNames.length > 1 ? line.laneNames : [...Array(turns[at]).keys()].map((k) => String(k + 1));
    const staffing = { lanes, span: plan?.span ?? 0, turns: turns[at], posts, standing: people, present };
    const numbers = { load: loads[at], margin: margins[at] ?? 0, operators: operators[at], cycle: cycle || 1 };
    const station = { at, label, blocks: own, isBroken: broken.includes(at), most: line.mostOperators, ...numbers };
    const key = JSON.stringify([station, staffing]);
    if (key !== drawn[at]) drawStation({ ...station, ...staffing });
    return key;
  });
  while (chart.children.length > stations.length) chart.lastChild?.remove();
  chart.classList.toggle("many", isMany);
  chart.style.setProperty("--cycle", `${100 / top}%`);
  chart.classList.toggle("unpaced", !cycle);
  byId("figure").hidden = !stations.length;
  for (const element of all(".for-many")) element.hidden = !isMany;
  if (scale !== (scale = `${top * cycle} ${line.unit}`)) drawAxis(top * (cycle || 1), line.unit);
  if (isMany) drawOverview(paces.map((pace) => pace / top), broken);
}

export function setUpChart() {
  byId("zoom").oninput = () => byId("chart").style.setProperty("--width", `${byId("zoom").value}px`);
  byId("overview").onclick = (event) => {
    const count = state.assessment?.stations.length ?? 0;
    scrollToStation(Math.floor((count * event.offsetX) / byId("overview").clientWidth));
  };
}
