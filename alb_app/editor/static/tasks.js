// The table of tasks, with the rules that name them.

import { byId, fill, make, say, table, target } from "./dom.js";
import { change, scenario, state } from "./store.js";

/**
 * @typedef {import("./types.js").Field} Field
 * @typedef {import("./types.js").Scenario} Scenario
 */

const PAGE = 100;
/** @type {Field[]} */
const LINKS = ["predecessors", "together", "apart"];
let [layout, page] = ["", 0];

/** Each column's key and heading. The key of one of the scenario's own is "value 1" and so on. */
function columns() {
  const { columns: own, settings } = scenario();
  const hasModels = own.some((column) => column.kind === "model");
  return [
    ["id", "Task"],
    ["description", "Description"],
    ...(hasModels ? [] : [["time", "Time"]]),
    ...own.map((column, at) => [`value ${at + 1}`, column.name]),
    ...(settings.confidence ? [["spread", settings.spread === "variance" ? "Variance" : "Standard deviation"]] : []),
    ["predecessors", "Predecessors"],
    ["today", "Today's station"],
    ["allowed", "Allowed stations"],
    ["together", "Together with"],
    ["apart", "Apart from"],
  ];
}

/** @param {string} key */
const valueIndex = (key) => (key.startsWith("value") ? Number(key.slice(6)) - 1 : -1);

/**
 * Wherever it is named. An empty name takes it out.
 * @param {Scenario} own
 * @param {string} old
 * @param {string} name
 */
function rename(own, old, name) {
  const renamed = (/** @type {string[]} */ ids) => ids.map((id) => (id === old ? name : id)).filter(Boolean);
  for (const task of own.tasks) {
    for (const field of LINKS) {
      const ids = task[field].split(task[field].includes(";") || old.includes(",") ? ";" : ",").map((id) => id.trim());
      if (ids.includes(old)) task[field] = renamed(ids).join("; ");
    }
  }
  for (const station of own.stations) station.tasks = renamed(station.tasks);
  own.pins = renamed(own.pins);
}

/**
 * @param {number} row
 * @param {string} key
 * @param {HTMLInputElement} input
 */
function edit(row, key, input) {
  const [task, text] = [scenario().tasks[row], input.value.trim()];
  if (key === "id" && (!text || scenario().tasks.some((other) => other !== task && other.id === text))) {
    input.value = task.id;
    return say("Each task needs a name of its own.");
  }
  change((own) => {
    if (key === "id") rename(own, task.id, text);
    if (valueIndex(key) < 0) task[/** @type {Field} */ (key)] = text;
    else task.values = own.columns.map((_, at) => (at === valueIndex(key) ? text : task.values[at] ?? ""));
  });
}

/** @param {number} at */
const removeColumn = (at) =>
  change((own) => [own.columns, ...own.tasks.map((task) => task.values)].forEach((list) => list.splice(at, 1)));

/** @param {number} row */
function drawRow(row) {
  const cells = columns().map(([key, heading]) => {
    const attributes = {
      class: key,
      size: 6,
      "data-place": `row ${row + 1}, ${key}`,
      "aria-label": `${heading}, row ${row + 1}`,
    };
    return make(
      "td",
      {},
      make("input", { ...attributes, change: (/** @type {Event} */ event) => edit(row, key, target(event)) }),
    );
  });
  const click = () => change((own) => rename(own, own.tasks.splice(row, 1)[0].id, ""));
  return make(
    "tr",
    {},
    ...cells,
    make("td", {}, make("button", { "aria-label": `Delete row ${row + 1}`, click }, "×")),
  );
}

/** The cells are built anew only if the layout has changed, so that typing is not lost. */
export function drawTasks() {
  const { tasks } = scenario();
  const pages = Math.ceil(tasks.length / PAGE);
  page = Math.max(Math.min(page, pages - 1), 0);
  const rows = [...tasks.keys()].slice(page * PAGE, (page + 1) * PAGE);
  if (layout !== (layout = JSON.stringify([columns(), page, tasks.length]))) {
    const head = columns().map(([key, heading]) => {
      const click = () => removeColumn(valueIndex(key));
      return make(
        "span",
        {},
        heading,
        valueIndex(key) >= 0 && make("button", { "aria-label": `Delete ${heading}`, click }, "×"),
      );
    });
    fill(byId("task-table"), [table("Tasks", [...head, ""], rows.map(drawRow))]);
    fill(
      byId("page"),
      [...Array(pages).keys()].map((at) =>
        make("option", { value: at, selected: at === page }, `Rows from ${at * PAGE + 1}`)
      ),
    );
    byId("page").hidden = pages < 2;
  }
  const [keys, inputs] = [columns().map(([key]) => key), byId("task-table").querySelectorAll("input")];
  inputs.forEach((input, at) => {
    const [task, key] = [tasks[rows[Math.floor(at / keys.length)]], keys[at % keys.length]];
    const text = task.values[valueIndex(key)] ?? task[/** @type {Field} */ (key)] ?? "";
    if (input.dataset.shown !== text) input.value = input.dataset.shown = text;
  });
}

/** @param {Scenario} own */
function addTask(own) {
  let number = own.tasks.length + 1;
  while (own.tasks.some((task) => task.id === String(number))) number += 1;
  const blank = { description: "", predecessors: "", today: "", allowed: "", together: "", apart: "", spread: "" };
  own.tasks.push({ ...blank, id: String(number), time: "0", values: [] });
  page = own.tasks.length;
}

function addColumn() {
  const [name, kind] = [byId("column-name").value.trim(), byId("column-kind").value];
  if (!name || scenario().columns.some((column) => column.name === name)) {
    return say("Give the column a name of its own.");
  }
  byId("column-name").value = "";
  change((own) => {
    for (const task of own.tasks) {
      task.values = [...own.columns.map((_, at) => task.values[at] ?? ""), kind === "model" ? task.time : ""];
    }
    own.columns.push({ name, kind, number: kind === "total" ? "1000" : "1" });
  });
}

export function setUpTasks() {
  byId("add-task").onclick = async () => {
    await change(addTask);
    /** @type {HTMLElement|null} */ (byId("task-table").querySelector("tr:last-child .description"))?.focus();
  };
  byId("add-column").onclick = addColumn;
  byId("page").onchange = () => {
    page = Number(byId("page").value);
    state.redraw();
  };
}
