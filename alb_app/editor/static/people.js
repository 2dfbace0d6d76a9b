// Who is present, and who can do what: the skill grid. Other second tables are edited here too.

import { byId, fill, iconButton, make, table, target } from "./dom.js";
import { declared } from "./options.js";
import { change, columnOf, scenario, state } from "./store.js";

const MOST_CELLS = 6000; // that a grid shows

let drawn = "";
/** @type {string[]} */
let known = []; // the people of the last line that could be read, so that a fault does not hide their ticks

/** @type {(text: string) => string} */
const loose = (text) => text.trim().toLowerCase();

/** @param {string} name */
function drawTick(name) {
  const absent = () => [scenario().options.absent ?? []].flat().map(String);
  const tick = (/** @type {Event} */ event) =>
    change((own) => {
      const others = absent().filter((each) => loose(each) !== loose(name));
      own.options.absent = target(event).checked ? others : [...others, name];
    });
  const checked = !absent().some((each) => loose(each) === loose(name));
  const input = make("input", { type: "checkbox", checked, change: tick, "data-key": `present ${name}` });
  return make("label", { class: "row" }, input, name);
}

/**
 * @param {string} label
 * @param {() => string[]} cells the row that holds it, as it is when asked
 * @param {number} column
 */
function drawCell(label, cells, column) {
  const edit = (/** @type {Event} */ event) => {
    const row = cells();
    const changing = change(() => {
      while (row.length < column) row.push("");
      row[column] = target(event).value.trim();
    });
    drawn = layoutNow(); // it is on the screen already, and a redrawing would lose what is typed next
    return changing;
  };
  const attributes = { value: cells()[column] ?? "", size: 9, "aria-label": label, "data-key": label, change: edit };
  return make("td", {}, make("input", attributes));
}

/** @param {string} name of the option that the table stands for */
function drawTable(name) {
  const [rows, label] = [() => scenario().tables[name], declared(name)?.label ?? name];
  const columns = [...Array(Math.max(...rows().map((cells) => cells.length), 1)).keys()];
  const shown = [...rows().keys()].slice(0, Math.max(MOST_CELLS / columns.length, 2));
  const body = shown.map((row) => {
    const cell = (/** @type {number} */ column) =>
      drawCell(`${label}, row ${row + 1}, column ${column + 1}`, () => rows()[row], column);
    const remove = iconButton("×", `Delete row ${row + 1} of ${label}`, () => change(() => rows().splice(row, 1)));
    return make("tr", {}, ...columns.map(cell), make("td", {}, row > 0 && remove));
  });
  const button = (/** @type {string} */ text, /** @type {() => unknown} */ edit) =>
    make("button", { click: () => change(edit) }, text);
  const buttons = [
    button("Add row", () => rows().push([])),
    button("Add column", () => rows()[0]?.push(...Array(columns.length + 1 - rows()[0].length).fill(""))),
    button("Remove table", () => delete scenario().tables[name]),
  ];
  return [
    make("h2", {}, label),
    make("div", { class: "row" }, ...buttons),
    table(label, [], body),
    shown.length < rows().length && make("p", {}, `All rows are read; the first ${shown.length} are shown.`),
  ];
}

/** @param {string[]} names of the columns of the task table that hold people's times */
function drawTimes(names) {
  const { headers, rows } = scenario();
  const shown = [...rows.keys()].slice(0, MOST_CELLS / names.length);
  const body = shown.map((row) => {
    const [id, description] = ["id_column", "description_column"].map((each) => rows[row][columnOf(each)] ?? "");
    const cells = names.map((name) =>
      drawCell(`Time of ${name} at task ${id}`, () => scenario().rows[row], headers.indexOf(name))
    );
    return make("tr", {}, make("th", {}, `${id} ${description}`), ...cells);
  });
  return [
    make("h2", {}, "Each person's times"),
    make("p", { class: "quiet" }, "A blank or a dash says that they cannot do the task."),
    table("Each person's times", ["Task", ...names], body),
    shown.length < rows.length && make("p", {}, "The other rows are under Tasks."),
  ];
}

function drawStart() {
  const start = () =>
    change((own) => {
      const column = columnOf("skill_column") >= 0 ? columnOf("skill_column") : columnOf("id_column");
      const skills = [...new Set(own.rows.map((cells) => cells[column]?.trim()))].filter(Boolean);
      own.tables.staff = [["Person", ...skills], ["P01", ...skills.map(() => "100%")]];
    });
  const help = "A skill table has a row for each person, and a column for each task. A cell holds their efficiency, " +
    "such as 85%, or stays empty if they cannot do it. To go by machines, first give that column the role " +
    "“Skills needed”, under Tasks.";
  return [make("p", {}, help), make("button", { click: start }, "Add a skill table")];
}

function layoutNow() {
  const { tables, options, rows, headers } = scenario();
  return JSON.stringify([tables, options.absent, options.staff_times && [options.staff_times, headers, rows]]);
}

export function drawPeople() {
  const { tables, options, headers } = scenario();
  const names = [options.staff_times ?? []].flat().filter((name) => headers.includes(name));
  known = state.assessment?.line.people.map(({ name }) => name) ?? known;
  if (!byId("present")) fill(byId("people"), ["present", "grids"].map((id) => make("div", { id })));
  const everyone = [...new Set([...known, ...[options.absent ?? []].flat()])];
  const ticks = make("div", { class: "row controls" }, ...everyone.map(drawTick));
  fill(byId("present"), everyone.length ? [make("h2", {}, "Present today"), ticks] : []);
  if (drawn === (drawn = layoutNow())) return;
  fill(byId("grids"), [
    ...(names.length ? drawTimes(names) : tables.staff ? [] : drawStart()),
    ...Object.keys(tables).flatMap(drawTable),
  ]);
}
