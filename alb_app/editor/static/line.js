// The line: its measures and verdict, the chart, the chosen task, the breaches and the moves.

import { blocksOf, colourColumn } from "./blocks.js";
import { drawBlock, drawChart, scrollToStation } from "./chart.js";
import { all, brief, byId, fill, make, menu, say } from "./dom.js";
import { move } from "./drag.js";
import { drawStaffing } from "./staffing.js";
import { change, changeOnServer, scenario, state } from "./store.js";

/** @typedef {import("./types.js").Assessment} Assessment */

const MOST_MOVES_LISTED = 200;
let [listed, coloured] = ["", ""];

const chosenStation = () => scenario().stations.findIndex((station) => station.tasks.includes(state.chosen));

/** @param {import("./blocks.js").Block|undefined} block */
function drawChosen(block) {
  const { stations, pins } = scenario();
  const [at, labels] = [chosenStation(), stations.map((station) => station.label)];
  if (listed !== (listed = JSON.stringify(labels))) {
    const options = labels.map((label, place) => make("option", { value: place }, `Station ${label}`));
    fill(byId("place"), [make("option", { value: -1, disabled: true }, "No station"), ...options]);
  }
  byId("hint").hidden = Boolean(block);
  byId("place").hidden = !block;
  byId("place").value = String(at);
  for (const id of ["pin", "earlier", "later"]) byId(id).hidden = at < 0;
  byId("pin").textContent = pins.includes(state.chosen) ? "Unpin" : "Pin here";
  fill(byId("task"), block ? [make("b", {}, block.id), ` ${block.description} · ${brief(block.time)}`] : []);
  for (const each of all(".task[aria-pressed]")) each.removeAttribute("aria-pressed");
  all(`[data-task="${CSS.escape(state.chosen)}"]`)[0]?.setAttribute("aria-pressed", "true");
}

/** @param {number} step */
async function reorder(step) {
  const at = chosenStation();
  const tasks = [...scenario().stations[at].tasks];
  const { crews = {} } = scenario().stations[at];
  const own = tasks.filter((id) => !crews[id]?.length || crews[id].some((name) => crews[state.chosen].includes(name)));
  const to = tasks.indexOf(own[own.indexOf(state.chosen) + step]); // past the operator's own next task
  if (to < 0) return;
  tasks.splice(to, 0, ...tasks.splice(tasks.indexOf(state.chosen), 1));
  await change(({ stations }) => (stations[at].tasks = tasks));
  if (scenario().stations[at].tasks[to] !== state.chosen) say("The precedence does not allow that order.");
}

/** Each search goes on from the task that is chosen. */
function search() {
  const words = byId("search").value.trim().toLowerCase();
  if (!state.assessment || !words) return;
  const blocks = [...blocksOf(state.assessment).blocks.values()];
  const exact = blocks.filter(({ id }) => id.toLowerCase() === words);
  const near = blocks.filter(({ id, description }) => `${id} ${description}`.toLowerCase().includes(words));
  const hits = exact.length ? exact : near;
  if (!hits.length) return say("No task has that in its name or description.");
  state.chosen = hits[(hits.findIndex(({ id }) => id === state.chosen) + 1) % hits.length].id;
  state.redraw();
  scrollToStation(chosenStation());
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
    const count = `${breachCount} ${breachCount > 1 ? "breaches" : "breach"}`;
    return [`${count} of the rules. Repair mends the line with the fewest moves.`, "broken"];
  }
  if (verdict) return [verdict.text, verdict.isProven ? "proven" : ""];
  const isAnyOff = state.assessment?.line.cautions.some((caution) => caution.switch);
  return [`This line keeps every rule${isAnyOff ? " that is switched on" : ""}. Solve looks for a better one.`, ""];
}

function drawColourMenu() {
  const [{ headers }, column] = [scenario(), colourColumn()];
  if (coloured === (coloured = JSON.stringify([headers, column]))) return;
  const choose = (/** @type {string} */ header) => change((own) => (own.options.colour_by = header), true);
  const choices = [["", "Colour by…"], ...headers.map((header) => [header, `Colour by ${header}`])];
  fill(byId("colours"), [menu("Colour by", choices, headers[column] ?? "", choose)]);
}

/**
 * @param {Assessment} found
 * @param {{text: string, hue: number}[]} colours
 */
function drawLegend({ cycle, line, margins, moves }, colours) {
  const notes = [
    cycle > 0 && "Dashed: the cycle time. In brackets: a task's time.",
    line.laneNames.length
      ? "Under each station: when it is done. Dotted: waiting. Striped: a set-up."
      : `Under each station: its load${line.mostOperators > 1 ? " for each operator" : ""}.`,
    margins.some(Boolean) && "Striped, on top: the margin for variation.",
    line.isU && "Hatched: the return leg.",
    moves?.length && "→ marks a task that has moved.",
  ];
  const swatches = colours.slice(0, 24).map(({ text, hue }) =>
    make("span", {}, make("i", { style: { "--hue": hue } }), text)
  );
  fill(byId("legend"), [make("span", {}, notes.filter(Boolean).join(" ")), ...swatches]);
}

/** @param {Assessment} found */
function drawLists({ stations, breaches, breachCount, moves, line }) {
  const noun = line.people.length ? "" : "station ";
  const items = breaches.map(({ text, stations: [at] }) =>
    make("li", {}, text, at !== undefined && make("button", { click: () => scrollToStation(at) }, "Show"))
  );
  if (breachCount > items.length) items.push(make("li", {}, `and ${breachCount - items.length} more`));
  fill(byId("breaches"), stations.length ? items : []);
  byId("moves").hidden = !moves?.length;
  const steps = (moves ?? []).slice(0, MOST_MOVES_LISTED).map(([task, from, to]) =>
    make("li", {}, from ? `Task ${task}: from ${noun}${from} to ${noun}${to}` : `Task ${task}: new, at ${noun}${to}`)
  );
  fill(byId("move-count"), [`Moves from today's line: ${moves?.length}`]);
  fill(byId("move-list"), steps);
}

export function drawLine() {
  const found = state.assessment;
  byId("line").hidden = !found;
  if (!found) return;
  const { blocks, legend } = blocksOf(found);
  const placed = new Set(found.stations.flatMap((station) => station.tasks));
  const loose = [...blocks.values()].filter((block) => !placed.has(block.id)).map((block) => drawBlock(block));
  const measures = found.measures.map(([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, value)));
  fill(byId("measures"), measures);
  [byId("verdict").textContent, byId("verdict").className] = verdictOf(found);
  fill(byId("tray"), [loose.length > 0 && "In no station: ", ...loose]);
  byId("make-today").disabled = !placed.size || found.moves?.length === 0;
  drawChart(found, blocks);
  drawChosen(blocks.get(state.chosen));
  drawStaffing(found, chosenStation());
  drawColourMenu();
  drawLegend(found, legend);
  drawLists(found);
}

export function setUpLine() {
  byId("add-station").onclick = () => change((own) => own.stations.push({ label: "", tasks: [], operators: null }));
  byId("make-today").onclick = () => changeOnServer("make today");
  byId("place").onchange = () => move(state.chosen, Number(byId("place").value));
  byId("earlier").onclick = () => reorder(-1);
  byId("later").onclick = () => reorder(1);
  byId("search").onkeydown = (event) => void (event.key === "Enter" && search());
  byId("pin").onclick = () =>
    change((own) => {
      const others = own.pins.filter((id) => id !== state.chosen);
      own.pins = others.length < own.pins.length ? others : [...others, state.chosen];
    });
}
