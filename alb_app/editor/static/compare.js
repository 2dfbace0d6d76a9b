// The scenarios, side by side.

import { byId, fill, keepingFocus, make, table, target } from "./dom.js";
import { ask } from "./server.js";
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
  const rename = (/** @type {Event} */ event) => change(() => (project.scenarios[at].name = target(event).value));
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

export async function drawComparison() {
  const scenarios = [...state.project.scenarios];
  /** @type {Found[]} */
  const answers = await Promise.all(
    scenarios.map((scenario) => ask("assess", question({ scenario })).catch(() => null)),
  );
  if (scenarios.length !== state.project.scenarios.length) return;
  const facts = answers.map((found) =>
    new Map(found?.measures.map(([name, value]) => [name.replace(/ \(.*/, ""), value]))
  );
  const top = Math.max(
    ...answers.flatMap((found) => found?.loads.map((load, at) => load / (found.operators[at] || 1)) ?? []),
  );
  const status = (/** @type {Found} */ found) =>
    !found
      ? "Has errors"
      : found.breachCount
      ? `Breaches: ${found.breachCount}`
      : found.verdict?.isProven
      ? "Proven optimal"
      : "Keeps every rule";
  /** @type {(name: string, cells: import("./dom.js").Child[]) => HTMLElement} */
  const row = (name, cells) => make("tr", {}, make("th", {}, name), ...cells.map((cell) => make("td", {}, cell)));
  const rows = [
    row("Loads", answers.map((found) => found && drawBars(found, top))),
    row("Status", answers.map(status)),
    row("Pinned tasks", scenarios.map((each) => String(each.pins.length))),
    row("Rules switched off", scenarios.map((each) => String(Object.keys(each.off).length))),
    ...[...new Set(facts.flatMap((each) => [...each.keys()]))].map((name) =>
      row(name, facts.map((each) => each.get(name) ?? "–"))
    ),
  ];
  const hint = scenarios.length < 2 &&
    make("p", { class: "quiet" }, "Press Copy on the left to try another scenario beside this one.");
  keepingFocus(() =>
    fill(byId("compare"), [hint, table("Scenarios", ["", ...scenarios.map((_, at) => drawName(at))], rows)])
  );
}
