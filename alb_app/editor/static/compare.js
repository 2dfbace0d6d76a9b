// The scenarios, side by side.

import { byId, fill, keepingFocus, make, table, target } from "./dom.js";
import { drawPlaces, simulate } from "./flow.js";
import { ask } from "./server.js";
import { freeName } from "./settings.js";
import { change, question, state } from "./store.js";

/** @typedef {import("./types.js").Assessment|null} Found */

/**
 * @param {import("./types.js").Assessment} found
 * @param {number} top
 */
function drawBars(found, top) {
  const bars = found.loads.map((load, at) => {
    const height = `${(100 * load) / (found.operators[at] || 1) / top}%`;
    return make("i", { class: found.broken.includes(at) && "broken", style: { height } });
  });
  return make("div", { class: "mini" }, ...bars);
}

/** @param {number} at */
function drawName(at) {
  const { project } = state;
  const rename = (/** @type {Event} */ event) => change(() => {
      project.scenarios[at].name = "";
      project.scenarios[at].name = freeName(target(event).value.trim() || "Scenario");
    }, true);
  const remove = () =>
    change(() => {
      project.scenarios.splice(at, 1);
      if (project.active >= at) project.active = Math.max(project.active - 1, 0);
    });
  const label = `Name of scenario ${at + 1}`;
  const name = make("input", {
    value: project.scenarios[at].name,
    size: 16,
    "aria-label": label,
    "data-key": label,
    change: rename,
  });
  return make(
    "span",
    {},
    name,
    project.scenarios.length > 1 && make("button", { "aria-label": `Delete scenario ${at + 1}`, click: remove }, "×"),
  );
}

/** @param {Found} found */
function status(found) {
  if (!found) return "Has errors";
  if (!found.hasPace) return "Has no pace";
  if (found.breachCount) return `Breaches: ${found.breachCount}`;
  return found.verdict?.isProven ? "Proven optimal" : "Keeps its rules";
}

/** @type {(name: string, cells: import("./dom.js").Child[]) => HTMLElement} */
const row = (name, cells) => make("tr", {}, make("th", {}, name), ...cells.map((cell) => make("td", {}, cell)));

/** @param {string[]} texts */
const list = (texts) => (texts.length ? make("ul", {}, ...texts.map((text) => make("li", {}, text))) : "–");

/** @param {object} more */
async function assess(more) {
  const answer = await ask("assess", question(more)).catch(() => ({}));
  return answer.line ? answer : null;
}

let showsSimulation = false;

/**
 * Every scenario is simulated with the same seed.
 * @param {object[]} asked
 */
async function simulatedRows(asked) {
  const found = await Promise.all(asked.map(simulate));
  const names = new Set(found.flatMap((each) => each.measures?.map(([name]) => name) ?? []));
  const valueIn = (/** @type {import("./flow.js").Simulated} */ each, /** @type {string} */ name) =>
    each.measures?.find(([own]) => own === name)?.[1] ?? "–";
  const rowOf = (/** @type {string} */ name) =>
    row(`Simulated: ${name.toLowerCase()}`, found.map((each) => valueIn(each, name)));
  const rows = [...names].map(rowOf);
  return found.some((each) => each.message) ? [...rows, row("Not simulated", found.map((each) => each.message))] : rows;
}

function drawSimulating() {
  const click = () => {
    showsSimulation = true;
    drawComparison();
  };
  return showsSimulation ? drawPlaces(drawComparison) : make("button", { click }, "Compare by simulation");
}

export async function drawComparison() {
  if (state.isDown) return fill(byId("compare"), []);
  const scenarios = [...state.project.scenarios];
  const hasToday = Boolean(state.assessment?.moves);
  const asked = [...(hasToday ? [{ is_today: true }] : []), ...scenarios.map((scenario) => ({ scenario }))];
  /** @type {Found[]} */
  const answers = await Promise.all(asked.map(assess));
  const simulated = showsSimulation ? await simulatedRows(asked) : [];
  if (scenarios.length !== state.project.scenarios.length) return;
  const facts = answers.map((found) => new Map(found?.measures.map(([name, value]) => [name.split(" (")[0], value])));
  const names = [...new Set(facts.flatMap((each) => [...each.keys()]))].filter((name) => name !== "Moves");
  const loads = answers.flatMap((found) => found?.loads.map((load, at) => load / (found.operators[at] || 1)) ?? []);
  const rules = answers.map((found) => found?.line.rules ?? []);
  const differs = (/** @type {string} */ rule) => rules.some((own, at) => answers[at] && !own.includes(rule));
  const off = answers.map((found) => found?.line.cautions.filter((each) => each.switch).map((each) => each.text) ?? []);
  const rows = [
    row("Loads", answers.map((found) => found && drawBars(found, Math.max(...loads)))),
    row("Status", answers.map(status)),
    ...names.map((name) => row(name, facts.map((each) => each.get(name) ?? "–"))),
    ...simulated,
    row("Moves from today", answers.map((found) => String(found?.moves?.length ?? "–"))),
    row("Rules that differ", rules.map((own) => list(own.filter(differs)))),
    row("Switched off", off.map(list)),
    row("Pinned tasks", [...(hasToday ? ["–"] : []), ...scenarios.map((each) => each.pins.join(", ") || "–")]),
  ];
  const head = ["", ...(hasToday ? ["Today's line"] : []), ...scenarios.map((_, at) => drawName(at))];
  const hint = scenarios.length < 2 &&
    make("p", { class: "quiet" }, "Press Copy on the left to try another scenario beside this one.");
  keepingFocus(() => fill(byId("compare"), [hint, table("Scenarios", head, rows), drawSimulating()]));
}
