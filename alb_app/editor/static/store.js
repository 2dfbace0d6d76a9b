// The project, its history, and what the server says of it.

import { say } from "./dom.js";
import { ask, post, Refusal } from "./server.js";

/** @typedef {import("./types.js").Scenario} Scenario */

const MOST_UNDOS = 200;

export const state = {
  /** @type {import("./types.js").Project} */ project: { name: "", active: 0, scenarios: [] },
  /** @type {import("./types.js").Assessment|null} */ assessment: null,
  /** @type {import("./types.js").Problem[]} */ problems: [],
  /** @type {import("./types.js").ClashPart[]} */ clash: [],
  /** @type {string[]} */ past: [],
  /** @type {string[]} */ future: [],
  view: "sheet",
  chosen: "", // the id of a task
  solving: "", // the name of the solve that is running
  progress: "",
  redraw: () => {},
};

export const scenario = () => state.project.scenarios[state.project.active];

export const question = (more = {}) => ({ scenario: scenario(), name: state.project.name, ...more });

/** @param {string} view */
export function show(view) {
  state.view = view;
  state.redraw();
}

/**
 * The user's own change, which can be undone.
 * @param {(scenario: Scenario) => void} edit
 */
export function change(edit) {
  remember();
  abandonSolve();
  edit(scenario());
  return refresh();
}

export function remember() {
  if (scenario()) state.past = [...state.past.slice(-MOST_UNDOS), JSON.stringify(state.project)];
  state.future = [];
  state.clash = [];
}

/** Its answer would be to a question that is no longer asked. */
function abandonSolve() {
  if (state.solving) post(`stop?solve=${state.solving}`);
  state.solving = "";
}

/**
 * @param {string[]} from
 * @param {string[]} to
 */
function travel(from, to) {
  const project = from.pop();
  if (!project) return;
  abandonSolve();
  to.push(JSON.stringify(state.project));
  Object.assign(state, { project: JSON.parse(project), clash: [] });
  refresh();
}

export const undo = () => travel(state.past, state.future);
export const redo = () => travel(state.future, state.past);

let asked = 0;

export async function refresh() {
  const own = ++asked;
  try {
    const assessment = await ask("assess", question());
    if (own !== asked) return;
    Object.assign(state, { assessment, problems: [] });
    scenario().stations = assessment.stations;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (own === asked) Object.assign(state, { assessment: null, problems: error.problems });
  }
  state.redraw();
  keep();
}

let keeping = Promise.resolve();

/** One at a time, so that the newest is written last. */
function keep() {
  const own = asked;
  keeping = keeping.then(async () => {
    if (own === asked) await post("keep", state.project).catch((error) => say(`Not kept: ${error.message}`, true));
  });
}
