// Opening a file: the sheet as the reader saw it, with each column's role.

import { all, byId, fill, make, menu, say, table, target } from "./dom.js";
import { ask } from "./server.js";
import { solve } from "./solving.js";
import { change, scenario, show, state } from "./store.js";

/**
 * @typedef {import("./types.js").Reading} Reading
 * @typedef {import("./types.js").Sheet} Sheet
 */

const SHOWN_ROWS = 200;
/** By the reader's word for a role: its name here, its option, and the first value of an option that takes several. */
const ROLES = new Map([
  ["ids", ["Task id", "id_column"]],
  ["descriptions", ["Description", "description_column"]],
  ["times", ["Time", "time_column"]],
  ["predecessors", ["Predecessors", "predecessor_column"]],
  ["successors", ["Successors", "successor_column"]],
  ["current stations", ["Today's station", "station_column"]],
  ["allowed stations", ["Allowed stations", "allowed_column"]],
  ["tasks that go together", ["Together with", "together_column"]],
  ["tasks that stay apart", ["Apart from", "apart_column"]],
  ["kinds", ["Machine, zone or skill", "max_kinds", "1"]],
  ["totals", ["Amount with a limit", "max_total", "1000"]],
  ["models' times", ["A model's time", "model", "1"]],
  ["standard deviations", ["Standard deviation", "deviation_column"]],
  ["variances", ["Variance", "variance_column"]],
  ["the rating", ["Rating", "rating_column"]],
  ["the allowance", ["Allowance", "allowance_column"]],
  ["the frequency", ["Frequency", "frequency_column"]],
]);
const TAKES_NONE = /^(id|description|predecessor|successor|station|allowed|together|apart)_/;

/** @type {Reading} */
let reading = { problems: [] };

/**
 * @param {number} column
 * @returns {string}
 */
const letter = (column) =>
  (column >= 26 ? letter(Math.floor(column / 26) - 1) : "") + String.fromCharCode(65 + (column % 26));

/**
 * @param {Reading} found
 * @param {boolean} isUsedAtOnce
 */
export async function showReading(found, isUsedAtOnce) {
  keepReading(found);
  if (found.project && (isUsedAtOnce || !found.sheet)) await use();
  else show("sheet");
}

/** @param {Reading} found */
export function keepReading(found) {
  reading = found;
  drawReading();
}

async function use() {
  Object.assign(state, { view: "line", chosen: "" });
  await change(() => (state.project = structuredClone(reading.project)));
  if (reading.cautions?.length) say("Some columns that may be rules are not used. See them under Open.");
  if (!state.assessment?.hasPace) all("[data-setting=cycle_time]")[0].focus();
  else if (!scenario().stations.length) solve(false);
}

/**
 * @param {string} name
 * @param {Blob} content
 */
async function open(name, content, options = {}) {
  if (content.size > 30e6) return say(`${name} is too large to be a line.`);
  const data = await new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split("base64,").pop());
    reader.readAsDataURL(content);
  });
  await showReading(await ask("read", { name, data, options }), false);
}

/** @param {(options: Record<string, any>) => void} edit */
async function reread(edit) {
  const upload = structuredClone(reading.upload);
  edit(upload.options);
  await showReading(await ask("read", upload), false);
}

/**
 * @param {Sheet} sheet
 * @param {number} column
 * @param {string} role
 */
function setRole(sheet, column, role) {
  const names = [letter(column), sheet.rows[sheet.uses.indexOf("header")]?.[column]];
  return reread((options) => {
    const [, old, wasSeveral] = ROLES.get(sheet.roles[column]) ?? [];
    if (old && wasSeveral) { for (const name of names) delete options[old]?.[name]; }
    else if (old && TAKES_NONE.test(old)) options[old] = "none";
    else if (old) delete options[old];
    const [, option, first] = ROLES.get(role) ?? [];
    if (option) options[option] = first ? { ...options[option], [names[0]]: first } : names[0];
    if (option === "model") delete options.time_column;
    if (option === "time_column") delete options.model;
    if (option === "predecessor_column") delete options.successor_column;
    if (option === "successor_column") delete options.predecessor_column;
    if (/^(deviation|variance)/.test(old ?? "")) delete options.confidence;
    if (/^(deviation|variance)/.test(option ?? "")) options.confidence ??= "0.95";
  });
}

/**
 * The mended cells are read as pasted text.
 * @param {Sheet} sheet
 */
function readMended(sheet) {
  const lines = sheet.rows.map((cells) => cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join("\t"));
  const { sheet: _, ...options } = reading.upload?.options ?? {};
  return open(reading.upload?.name ?? "", new Blob([lines.join("\n")]), options);
}

/**
 * @param {Sheet} sheet
 * @param {number} row
 * @param {number} column
 */
function drawCell(sheet, row, column) {
  const [text, place] = [sheet.rows[row][column] ?? "", letter(column) + sheet.numbers[row]];
  const problem = reading.problems.find((each) => each.place === place);
  if (!problem || !sheet.isWhole) return make("td", { class: problem && "invalid", title: problem?.text }, text);
  const mend = (/** @type {Event} */ event) => {
    sheet.rows[row][column] = target(event).value;
    readMended(sheet);
  };
  const attributes = { value: text, title: problem.text, "aria-label": `Cell ${place}`, "aria-invalid": "true" };
  return make("td", {}, make("input", { ...attributes, change: mend }));
}

/** @param {Sheet} sheet */
function drawSheet(sheet) {
  const choices = [["", "Not used"], ...[...ROLES].map(([role, [name]]) => [role, name])];
  const menus = sheet.roles.map((role, column) => {
    const own = role && !ROLES.has(role) ? [...choices, [role]] : choices;
    return menu(`Role of column ${letter(column)}`, own, role, (value) => setRole(sheet, column, value));
  });
  const faulty = new Set(reading.problems.map((problem) => problem.place.replace(/\D/g, "")));
  const shown = [...sheet.rows.keys()].filter((row) => row < SHOWN_ROWS || faulty.has(sheet.numbers[row]));
  const rows = shown.map((row) => {
    const cells = sheet.roles.map((_, column) => drawCell(sheet, row, column));
    return make("tr", { class: sheet.uses[row] || "unused" }, make("th", {}, sheet.numbers[row]), ...cells);
  });
  return table("The sheet", ["Row", ...menus], rows);
}

/**
 * @param {string} label
 * @param {string} option
 * @param {string[][]} choices
 */
function optionMenu(label, option, choices, chosen = String(reading.upload?.options[option] ?? "")) {
  const choose = (/** @type {string} */ value) =>
    reread((options) => (value ? (options[option] = value) : delete options[option]));
  return make("label", {}, `${label} `, menu(label, choices, chosen, choose));
}

function drawReading() {
  const { sheet, problems, notes = [] } = reading;
  const controls = sheet && [
    make("button", { class: "primary", disabled: !reading.project, click: use }, "Use this sheet"),
    sheet.names.length > 1 && optionMenu("Sheet", "sheet", sheet.names.map((name) => [name]), sheet.name),
    optionMenu("Decimal mark", "decimal", [["", "as found"], ["point"], ["comma"]]),
    optionMenu("Precedence", "in_order", [["", "as the sheet says"], ["yes", "the order of the rows"]]),
  ];
  fill(byId("reading"), [
    controls && make("div", { class: "row" }, ...controls),
    make("ul", { class: "faults" }, ...problems.map((problem) => make("li", {}, problem.text))),
    make("p", { class: "quiet" }, notes.join(" ")),
    sheet && drawSheet(sheet),
    sheet && sheet.rows.length > SHOWN_ROWS && make("p", {}, `All rows are read; the first ${SHOWN_ROWS} are shown.`),
  ]);
}

export function setUpSheet() {
  const openFirst = (/** @type {FileList|null|undefined} */ files) => files?.[0] && open(files[0].name, files[0]);
  byId("file").addEventListener("change", async () => {
    await openFirst(byId("file").files);
    byId("file").value = "";
  });
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    openFirst(event.dataTransfer?.files);
  });
  document.addEventListener("paste", (event) => {
    const text = event.clipboardData?.getData("text/plain");
    if (text && target(event).type !== "text") open("pasted cells", new Blob([text]));
  });
  for (const button of all("[data-example]")) {
    button.onclick = async () => showReading(await ask(`example?name=${button.dataset.example}`), true);
  }
}
