// The side panel: scenarios, the pace, and the rules of the whole line.

import { all, byId, fill, make, target } from "./dom.js";
import { change, scenario, state } from "./store.js";

/** @type {Record<string, (name: string) => string>} */
const LIMIT_WORDS = {
  kinds: (name) => `Kinds of ${name} per station`,
  total: (name) => `Most ${name} per station`,
  model: (name) => `Share of ${name}`,
};
let limits = "";

export function drawSettings() {
  const { settings, columns, off } = scenario();
  const names = state.project.scenarios.map((each, at) =>
    make("option", { value: at, selected: each === scenario() }, each.name)
  );
  const shown = byId("scenario").children;
  if (names.length !== shown.length || names.some((name, at) => !name.isEqualNode(shown[at]))) {
    fill(byId("scenario"), names);
  }
  for (const input of all("[data-setting]")) {
    const value = settings[input.dataset.setting ?? ""];
    if (typeof value === "boolean") input.checked = value;
    else if (input.dataset.shown !== value) input.value = input.dataset.shown = value;
  }
  for (const label of all("[data-pace]")) label.hidden = label.dataset.pace !== settings.pace;
  byId("peak").hidden = !columns.some((column) => column.kind === "model");
  byId("max-moves").hidden = !settings.rebalance;
  if (limits !== (limits = JSON.stringify(columns))) fill(byId("limits"), columns.map(drawLimit));
  const switches = Object.entries(off).map(([key, words]) => {
    const click = () => change((own) => delete own.off[key]);
    return make("label", {}, words, make("button", { click }, "On"));
  });
  fill(byId("off"), [switches.length > 0 && make("h2", {}, "Switched off"), ...switches]);
}

/**
 * @param {import("./types.js").Column} column
 * @param {number} at
 */
function drawLimit(column, at) {
  const place = `column ${at + 1}`;
  const edit = (/** @type {Event} */ event) => change((own) => (own.columns[at].number = target(event).value));
  const input = make("input", { value: column.number, "data-place": place, "data-key": place, change: edit });
  return make("label", {}, LIMIT_WORDS[column.kind](column.name), input);
}

export function setUpSettings() {
  for (const input of all("[data-setting]")) {
    const name = input.dataset.setting ?? "";
    input.dataset.place = `setting ${name}`;
    input.onchange = () =>
      change((own) => (own.settings[name] = input.type === "checkbox" ? input.checked : input.value));
  }
  byId("scenario").onchange = () => change(() => (state.project.active = Number(byId("scenario").value)));
  byId("copy").onclick = () =>
    change((own) => {
      const { scenarios } = state.project;
      state.project.active = scenarios.push({ ...structuredClone(own), name: `Scenario ${scenarios.length + 1}` }) - 1;
    });
}
