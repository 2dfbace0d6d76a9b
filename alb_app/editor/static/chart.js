// The line: a stack of tasks for each station, its measures and its breaches.

import { all, brief, byId, fill, make, menu } from "./dom.js";
import { move } from "./drag.js";
import { change, scenario, state } from "./store.js";

/** @typedef {import("./types.js").Assessment} Assessment */
/** @typedef {{id: string, description: string, time: number, hue: number, looks: string}} Block */

const HUES = [214, 36, 150, 320, 186, 8, 265, 76];
const FEW_STATIONS = 18;
/** @type {string[]} All that each station shows; so a drop redraws only those that changed. */
let drawn = [];

/** @param {number} share How much text a block has room for. */
const sizeOf = (
  share,
) => (share < 0.04 ? " sliver" : share < 0.07 ? " thin" : share < 0.16 ? " low" : share < 0.26 ? " fair" : "");

/**
 * @param {Assessment} found
 * @param {string[]} kinds
 */
function blocksOf({ line, returning }, kinds) {
  const [pins, back] = [new Set(scenario().pins), new Set(returning)];
  /** @type {Map<string, Block>} in working order */
  const blocks = new Map();
  for (const at of line.order) {
    const id = line.ids[at];
    const hue = HUES[Math.max(kinds.indexOf(line.kinds[at]), 0) % HUES.length];
    const looks = (pins.has(id) ? " pinned" : "") + (back.has(id) ? " returning" : "");
    blocks.set(id, { id, description: scenario().tasks[at]?.description ?? "", time: line.times[at], hue, looks });
  }
  return blocks;
}

/**
 * @param {Block} block
 * @param {number} [share] of the cycle, where it is in a station
 */
function drawBlock({ id, description, time, hue, looks }, share = 1) {
  const title = `${id} ${description}: ${brief(time)}${looks.replaceAll(" ", ", ")}`;
  const attributes = {
    class: `task${looks}${sizeOf(share)}`,
    "data-task": id,
    "data-key": `task ${id}`,
    "aria-label": title,
    title,
  };
  return make(
    "button",
    { ...attributes, style: { "--share": share, "--hue": hue } },
    make("b", {}, id),
    make("small", {}, description),
  );
}

/**
 * @param {{at: number, label: string, blocks: Block[], load: number, operators: number, most: number, cycle: number,
 *   isBroken: boolean}} station
 */
function drawStation({ at, label, blocks, load, operators, most, cycle, isBroken }) {
  const counts = [...Array(most).keys()].map((k) => [String(k + 1), `${k + 1}×`]);
  const staff = (/** @type {string} */ count) => change((own) => (own.stations[at].operators = Number(count)));
  const close = () => change((own) => own.stations.splice(at, 1));
  const element = byId("chart").children[at] ??
    byId("chart").appendChild(make("div", { class: "station", "data-station": at, role: "group" }));
  element.classList.toggle("broken", isBroken);
  element.setAttribute("aria-label", `Station ${label}`);
  fill(element, [
    make("div", { class: "stack" }, ...blocks.map((block) => drawBlock(block, block.time / operators / cycle))),
    make("strong", {}, label),
    make("div", { class: "load" }, operators ? brief(load / operators) : "empty"),
    make(
      "div",
      { class: "row" },
      most > 1 && menu(`Operators at station ${label}`, counts, String(operators), staff),
      make("button", { "aria-label": `Close station ${label}`, title: "Close this station", click: close }, "×"),
    ),
  ]);
}

/**
 * @param {Assessment} found
 * @param {Map<string, Block>} blocks
 */
function drawStations({ stations, loads, operators, cycle, broken, line }, blocks) {
  const fullest = Math.max(...loads.map((load, at) => load / (operators[at] || 1)));
  const isMany = stations.length > FEW_STATIONS;
  // In cycles. Many stations keep room for an overload, since a new scale would lay them all out again.
  const top = Math.max(isMany ? 1.5 : 1.1, Math.ceil((4 * fullest) / (cycle || 1) - 1e-9) / 4);
  const [rank, chart] = [new Map([...blocks.keys()].map((id, at) => [id, at])), byId("chart")];
  drawn = stations.map(({ label, tasks }, at) => {
    const own = [...tasks].sort((a, b) => (rank.get(a) ?? 0) - (rank.get(b) ?? 0)).flatMap((id) =>
      blocks.get(id) ?? []
    );
    const numbers = { load: loads[at], operators: operators[at], most: line.mostOperators, cycle: cycle || 1 };
    const station = { at, label, blocks: own, isBroken: broken.includes(at), ...numbers };
    const key = JSON.stringify(station);
    if (key !== drawn[at]) drawStation(station);
    return key;
  });
  while (chart.children.length > stations.length) chart.lastChild?.remove();
  chart.classList.toggle("many", isMany);
  chart.style.setProperty("--cycle", `${100 / top}%`);
  chart.classList.toggle("unpaced", !cycle);
}

let listed = "";

/** @param {Block|undefined} block */
function drawChosen(block) {
  const { stations, pins } = scenario();
  const at = stations.findIndex((station) => block && station.tasks.includes(block.id));
  const labels = stations.map((station) => station.label);
  if (listed !== JSON.stringify(labels)) {
    listed = JSON.stringify(labels);
    const options = labels.map((label, place) => make("option", { value: place }, `Station ${label}`));
    fill(byId("place"), [make("option", { value: -1, disabled: true }, "No station"), ...options]);
  }
  byId("hint").hidden = Boolean(block);
  byId("place").hidden = !block;
  byId("place").value = String(at);
  byId("pin").hidden = at < 0;
  byId("pin").textContent = pins.includes(state.chosen) ? "Unpin" : "Pin here";
  fill(byId("task"), block ? [make("b", {}, block.id), ` ${block.description} · ${brief(block.time)}`] : []);
}

export function setUpLine() {
  byId("add-station").onclick = () => change((own) => own.stations.push({ label: "", tasks: [], operators: null }));
  byId("place").onchange = () => move(state.chosen, Number(byId("place").value));
  byId("pin").onclick = () =>
    change((own) => {
      const others = own.pins.filter((id) => id !== state.chosen);
      own.pins = others.length < own.pins.length ? others : [...others, state.chosen];
    });
}

/**
 * @param {Assessment} found
 * @returns {[string, string]} the words, and their look
 */
function verdictOf({ verdict, breachCount, hasPace, stations }) {
  if (state.solving) return [state.progress, ""];
  if (!hasPace) return ["Set the pace on the left, then press Solve.", ""];
  if (!stations.length) return ["Press Solve, or add stations and drag the tasks in.", ""];
  if (breachCount) {
    return [
      `${breachCount} breach${breachCount > 1 ? "es" : ""} of the rules. Repair mends the line with few moves.`,
      "broken",
    ];
  }
  if (verdict) return [verdict.text, verdict.isProven ? "proven" : ""];
  return ["This line keeps every rule. Solve looks for a better one.", ""];
}

export function drawLine() {
  const found = state.assessment;
  byId("line").hidden = !found;
  if (!found) return;
  const kinds = [...new Set(found.line.kinds)].filter(Boolean);
  const blocks = blocksOf(found, kinds);
  const placed = new Set(found.stations.flatMap((station) => station.tasks));
  const loose = [...blocks.values()].filter((block) => !placed.has(block.id)).map((block) => drawBlock(block));
  fill(
    byId("measures"),
    found.measures.slice(0, 7).map(([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, value))),
  );
  [byId("verdict").textContent, byId("verdict").className] = verdictOf(found);
  fill(byId("tray"), [loose.length > 0 && "In no station: ", ...loose]);
  drawStations(found, blocks);
  drawChosen(blocks.get(state.chosen));
  for (const block of all(".task[aria-pressed]")) block.removeAttribute("aria-pressed");
  all(`[data-task="${CSS.escape(state.chosen)}"]`)[0]?.setAttribute("aria-pressed", "true");
  fill(byId("legend"), [
    found.cycle > 0 &&
    make(
      "span",
      {},
      `Dashed: the cycle time. Figures: the load${found.line.mostOperators > 1 ? " of each operator" : ""}.`,
    ),
    found.line.isU && make("span", {}, "Hatched: the return leg."),
    ...kinds.slice(0, 16).map((kind, at) =>
      make("span", {}, make("i", { style: { "--hue": HUES[at % HUES.length] } }), kind)
    ),
  ]);
  fill(byId("breaches"), found.stations.length ? found.breaches.map((breach) => make("li", {}, breach.text)) : []);
}
