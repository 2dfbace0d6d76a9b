// The grid of tasks. Every column of the sheet is here, with its role above it.

import { all, byId, fill, iconButton, make, say, table, target } from "./dom.js";
import { dropRole, roleMenu, setRole, useOf } from "./options.js";
import { change, changeOnServer, columnOf, scenario, show, state } from "./store.js";

/** @typedef {import("./types.js").Scenario} Scenario */

const PAGE = 100;
const TYPED = "typed cell"; // in the session's storage, so that a reload does not lose it
let [layout, page, sorted] = ["", 0, ""];

/** The last column of the grid, which is not one of the table's. */
const stationColumn = () => scenario().headers.length;

/** @param {number} row */
const idOf = (row) => scenario().rows[row]?.[columnOf("id_column")]?.trim() ?? "";

/** @param {number} column */
const useAt = (column) =>
  useOf(scenario().options, scenario().headers[column]) || state.assessment?.line.uses[column] || "";

/** @returns {(row: number, column: number) => string} */
function cellReader() {
  const labels = new Map(scenario().stations.flatMap(({ label, tasks }) => tasks.map((id) => [id, label])));
  return (row, column) => (column === stationColumn() ? labels.get(idOf(row)) : scenario().rows[row][column]) ?? "";
}

/**
 * @param {Scenario} own
 * @param {number} row
 * @param {number} column
 * @param {string} text
 */
function put(own, row, column, text) {
  if (column < stationColumn()) {
    own.rows[row] = own.headers.map((_, at) => (at === column ? text : own.rows[row][at] ?? ""));
    return;
  }
  const id = idOf(row);
  for (const station of own.stations) station.tasks = station.tasks.filter((each) => each !== id);
  if (!text || !id) return;
  if (!own.stations.some(({ label }) => label === text)) {
    const later = own.stations.findIndex(({ label }) => Number(label) > Number(text));
    own.stations.splice(later < 0 ? own.stations.length : later, 0, { label: text, tasks: [], operators: null });
  }
  own.stations.find(({ label }) => label === text)?.tasks.push(id);
}

/**
 * @param {number} row
 * @param {number} column
 * @param {HTMLInputElement} input
 */
function edit(row, column, input) {
  const text = input.value.trim();
  sessionStorage.removeItem(TYPED);
  delete input.dataset.shown;
  if (column !== columnOf("id_column")) {
    return change((own) => put(own, row, column, text), column === columnOf("description_column"));
  }
  return changeOnServer("rename task", row, text);
}

/** @param {Scenario} own */
function newRow(own) {
  const taken = new Set(own.rows.map((_, row) => idOf(row)));
  let number = own.rows.length + 1;
  while (taken.has(String(number))) number += 1;
  return own.headers.map((_, at) => (at === columnOf("id_column") ? String(number) : ""));
}

/** @param {number} row */
async function insertRow(row) {
  const changing = change((own) => own.rows.splice(row, 0, newRow(own)));
  goToCell(row, Math.max(columnOf("description_column"), 0));
  await changing;
}

/**
 * @param {number} row
 * @param {number} column
 */
export function goToCell(row, column) {
  page = Math.floor(row / PAGE);
  const find = () => all(`[data-cell="${row} ${column}"]`)[0];
  if (state.view !== "tasks" || !find() || layoutNow() !== layout) show("tasks");
  find()?.focus();
  find()?.select();
}

/** @param {Event} event */
const cellOf = (event) => target(event).dataset.cell?.split(" ").map(Number);

/** @param {KeyboardEvent} event */
function moveByKey(event) {
  const [cell, { selectionStart: start, selectionEnd: end, value }] = [cellOf(event), target(event)];
  if (!cell) return;
  const isWhole = start === 0 && end === value.length;
  /** @type {Record<string, false|number[]>} */
  const steps = {
    ArrowUp: [-1, 0],
    ArrowDown: [1, 0],
    Enter: [event.shiftKey ? -1 : 1, 0],
    ArrowLeft: !event.shiftKey && (isWhole || end === 0) && [0, -1],
    ArrowRight: !event.shiftKey && (isWhole || start === value.length) && [0, 1],
  };
  const step = steps[event.key];
  if (!step || event.isComposing) return;
  const [row, column] = [cell[0] + step[0], cell[1] + step[1]];
  if (row < 0 || row >= scenario().rows.length || column < 0 || column > stationColumn()) return;
  event.preventDefault();
  target(event).blur();
  goToCell(row, column);
}

/**
 * Cells as a spreadsheet copies them: between tabs, and in quotes if they hold a line break.
 * @param {string} text
 */
function copiedCells(text) {
  const rows = [/** @type {string[]} */ ([])];
  const lines = text.replace(/\r/g, "").replace(/\n?$/, "\n");
  for (const [, quoted, plain, end] of lines.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))([\t\n])/g)) {
    rows[rows.length - 1].push((quoted?.replaceAll('""', '"') ?? plain).trim());
    if (end === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}

/** @param {ClipboardEvent} event */
function pasteBlock(event) {
  const [cell, block] = [cellOf(event), copiedCells(event.clipboardData?.getData("text/plain") ?? "")];
  if (!cell || block.flat().length < 2) return;
  event.preventDefault();
  const [top, left] = cell;
  if (block.some((cells) => left + cells.length > stationColumn() + 1)) {
    return say("Those cells are wider than the grid. Add a column first.");
  }
  change((own) =>
    block.forEach((cells, down) => {
      if (top + down >= own.rows.length) own.rows.push(newRow(own));
      cells.forEach((text, across) => put(own, top + down, left + across, text));
    })
  );
}

/**
 * A second click turns the order round.
 * @param {number} column
 */
function sortBy(column) {
  const today = scenario().rows.map((cells) => cells[columnOf("station_column")] ?? "");
  if (columnOf("id_column") < 0 || today.some((label) => !/^\d*$/.test(label.trim()) && !/\d/.test(label))) {
    return say("The rows cannot be sorted: their order names the tasks, or is the order of today's stations.");
  }
  const [cell, sign] = [cellReader(), sorted === `${column}` ? -1 : 1];
  sorted = sign > 0 ? `${column}` : "";
  const compare = (/** @type {string} */ a, /** @type {string} */ b) =>
    Number(a) - Number(b) || a.localeCompare(b, undefined, { numeric: true });
  const order = [...scenario().rows.keys()].sort((a, b) => sign * compare(cell(a, column), cell(b, column)));
  change((own) => (own.rows = order.map((row) => own.rows[row])));
}

/**
 * @param {string} header
 * @param {number} column
 */
function drawHeader(header, column) {
  const name = make("button", { class: "plain", title: "Sort by this", click: () => sortBy(column) }, header);
  if (column === stationColumn()) return name;
  const remove = () =>
    change((own) => {
      dropRole(own.options, [header], "");
      for (const cells of [own.headers, ...own.rows]) cells.splice(column, 1);
    });
  const offered = state.form.filter((option) => option.group !== "finding");
  const role = roleMenu(header, useAt(column), offered, (option) =>
    change((own) => setRole(own.options, [header], useAt(column), option)));
  const cross = make("button", { class: "plain", "aria-label": `Delete column ${header}`, click: remove }, "×");
  return make("div", {}, make("div", { class: "row" }, name, cross), role);
}

/**
 * @param {number} row
 * @param {string[]} headers
 */
function drawRow(row, headers) {
  const cells = headers.map((header, column) => {
    const place = `${row} ${column}`;
    const input = make("input", {
      class: column === columnOf("description_column") && "description",
      size: 6,
      "data-cell": place,
      "data-key": `cell ${place}`,
      "aria-label": `${header}, row ${row + 1}`,
      change: (/** @type {Event} */ event) => edit(row, column, target(event)),
    });
    return make("td", {}, input);
  });
  const insert = iconButton("+", `Insert above row ${row + 1}`, () => insertRow(row));
  const remove = iconButton("×", `Delete row ${row + 1}`, () => changeOnServer("delete task", row));
  return make("tr", {}, ...cells, make("td", {}, insert), make("td", {}, remove));
}

function layoutNow() {
  const { headers, rows } = scenario();
  return JSON.stringify([headers, page, rows.length]);
}

let heads = "";

/** The cells are built anew only if the layout has changed, so that typing is not lost. */
export function drawTasks() {
  const { headers, rows } = scenario();
  const pages = Math.ceil(rows.length / PAGE);
  page = Math.max(Math.min(page, pages - 1), 0);
  const shown = [...headers, "On screen at"];
  if (layout !== (layout = layoutNow())) {
    const own = [...rows.keys()].slice(page * PAGE, (page + 1) * PAGE);
    fill(byId("task-table"), [table("Tasks", [...shown, "", ""], own.map((row) => drawRow(row, shown)))]);
    const name = (/** @type {number} */ at) => `Rows from ${at * PAGE + 1}`;
    const numbers = [...Array(pages).keys()];
    fill(byId("page"), numbers.map((at) => make("option", { value: at, selected: at === page }, name(at))));
    byId("page").hidden = pages < 2;
    heads = "";
  }
  if (heads !== (heads = JSON.stringify(headers.map((_, column) => useAt(column))))) {
    all("#task-table th").forEach((cell, column) => fill(cell, [drawHeader(shown[column], column)]));
  }
  const cell = cellReader();
  for (const input of all("[data-cell]")) {
    const [row, column] = (input.dataset.cell ?? "").split(" ").map(Number);
    if (input.dataset.shown !== cell(row, column)) input.value = input.dataset.shown = cell(row, column);
  }
}

function addColumn() {
  const name = byId("column-name").value.trim();
  if (!name || scenario().headers.includes(name)) return say("Give the column a name of its own.");
  byId("column-name").value = "";
  change((own) => own.headers.push(name));
}

/** Takes up what was being typed when the page was last loaded. */
export function resumeTyping() {
  const typed = JSON.parse(sessionStorage.getItem(TYPED) ?? "null");
  if (typed?.id !== state.kept.id || !scenario().rows[typed.cell[0]]) return;
  goToCell(typed.cell[0], typed.cell[1]);
  const input = /** @type {HTMLInputElement} */ (document.activeElement);
  input.value = typed.text;
  edit(typed.cell[0], typed.cell[1], input);
}

export function setUpTasks() {
  byId("add-task").onclick = () => insertRow(scenario().rows.length);
  byId("add-column").onclick = addColumn;
  byId("task-table").addEventListener("keydown", moveByKey);
  byId("task-table").addEventListener("paste", pasteBlock);
  byId("task-table").addEventListener("input", (event) => {
    const typed = { id: state.kept.id, cell: cellOf(event), text: target(event).value };
    if (typed.cell) sessionStorage.setItem(TYPED, JSON.stringify(typed));
  });
  byId("page").onchange = () => {
    page = Number(byId("page").value);
    state.redraw();
  };
}
