// The projects that are kept, and the earlier states of the open one.

import { byId, fill, iconButton, make, say, table } from "./dom.js";
import { ask } from "./server.js";
import { change, open, scenario, show, state } from "./store.js";

/**
 * @typedef {{id: string, revision: number, time: number, name: string, scenarios: number, tasks: number,
 *   stations: number}} Entry
 */

/**
 * @param {string} label
 * @param {Entry[]} entries
 * @param {(entry: Entry) => HTMLElement} action
 */
function list(label, entries, action) {
  const rows = entries.map((entry) => {
    const changed = new Date(1000 * entry.time).toLocaleString();
    const facts = [entry.name, changed, entry.scenarios, entry.tasks, entry.stations];
    return make("tr", {}, ...facts.map((fact) => make("td", {}, String(fact))), make("td", {}, action(entry)));
  });
  const head = ["Name", "Changed", "Scenarios", "Tasks", "Stations", ""];
  return rows.length > 0 && make("div", {}, make("h2", {}, label), table(label, head, rows));
}

/** @param {Entry} entry */
async function reopen({ id }) {
  const kept = await ask("load", { id });
  await open(kept.project, kept.id, kept.revision);
  show("line");
}

/** @param {Entry} entry */
async function goBack({ revision }) {
  const kept = await ask("load", { id: state.kept.id, revision });
  await change(() => (state.project = kept.project));
  say("This is the earlier state. The later ones are still kept.");
  show("line");
}

export async function drawProjects() {
  if (state.isDown) return;
  const [recent, states] = await Promise.all([ask("recent"), scenario() ? ask("history", state.kept) : []]);
  fill(byId("projects"), [
    list("Your projects", recent, (entry) => iconButton("Open", `Open ${entry.name}`, () => reopen(entry))),
    list("Earlier states of this project", states.slice(1), (entry) =>
      make("button", { click: () => goBack(entry) }, "Go back")),
  ]);
}
