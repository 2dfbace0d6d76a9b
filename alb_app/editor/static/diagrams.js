// The precedence diagram, the U, and each model's load.

import { brief, byId, draw, fill, make, menu, table } from "./dom.js";
import { scenario, state } from "./store.js";

/** @typedef {import("./types.js").Assessment} Assessment */

const [WIDTH, HEIGHT, ACROSS, DOWN, MARGIN] = [46, 24, 80, 36, 14];
const MOST_ARCS = 5000;

/** @param {string} id */
function choose(id) {
  state.chosen = id;
  state.redraw();
}

/**
 * @param {string} id
 * @param {number} x
 * @param {number} y
 * @param {string} look
 */
function drawNode(id, x, y, look = id === state.chosen ? "lit" : "") {
  return draw(
    "g",
    { class: look, transform: `translate(${x} ${y})`, click: () => choose(id) },
    draw("title", {}, id),
    draw("rect", { width: WIDTH, height: HEIGHT, rx: 5 }),
    draw("text", { x: WIDTH / 2, y: 16 }, id.length > 6 ? `${id.slice(0, 5)}…` : id),
  );
}

/**
 * @param {string} label
 * @param {number} width
 * @param {number} height
 * @param {SVGElement[]} parts
 */
const plan = (label, width, height, parts) =>
  make(
    "div",
    { class: "plan", tabindex: 0, role: "img", "aria-label": label },
    draw("svg", { width, height }, ...parts),
  );

/**
 * Each task stands right of its predecessors, near their mean height.
 * @param {import("./types.js").Line} line
 */
function layOut({ ids, arcs, order }) {
  const before = ids.map(() => /** @type {number[]} */ ([]));
  for (const [first, second] of arcs) before[second].push(first);
  const [places, taken] = [ids.map(() => [0, 0]), new Set()];
  for (const task of order) {
    const column = Math.max(-1, ...before[task].map((each) => places[each][0])) + 1;
    let row = Math.floor(before[task].reduce((sum, each) => sum + places[each][1], 0) / (before[task].length || 1));
    while (taken.has(`${column} ${row}`)) row += 1;
    taken.add(`${column} ${row}`);
    places[task] = [column, row];
  }
  return places.map(([column, row]) => [MARGIN + column * ACROSS, MARGIN + row * DOWN]);
}

/** @param {import("./types.js").Line} line */
function drawPrecedence(line) {
  if (line.arcs.length > MOST_ARCS) return make("p", {}, "There are too many arcs to draw.");
  const [places, chosen] = [layOut(line), line.ids.indexOf(state.chosen)];
  const near = new Set(line.arcs.filter((arc) => arc.includes(chosen)).flat());
  const arcs = line.arcs.map((arc) => {
    const [[x1, y1], [x2, y2]] = arc.map((task) => [places[task][0], places[task][1] + HEIGHT / 2]);
    const bow = x2 - x1 > ACROSS && y1 === y2 ? DOWN * 0.7 : 0; // around the tasks in between
    const d = `M${x1 + WIDTH} ${y1}C${x1 + WIDTH + 20} ${y1 + bow} ${x2 - 20} ${y2 + bow} ${x2} ${y2}`;
    return draw("path", { d, class: arc.includes(chosen) && "lit" });
  });
  const nodes = line.ids.map((id, at) =>
    drawNode(id, places[at][0], places[at][1], at === chosen ? "lit" : near.has(at) ? "near" : "")
  );
  const [right, bottom] = [0, 1].map((axis) => Math.max(...places.map((place) => place[axis])));
  return plan("Precedence diagram", right + ACROSS, bottom + DOWN + MARGIN, [...arcs, ...nodes]);
}

/** @param {Assessment} found */
function drawU({ stations, returning, line }) {
  const [back, parts, inOrder] = [
    new Set(returning),
    /** @type {SVGElement[]} */ ([]),
    line.order.map((at) => line.ids[at]),
  ];
  let x = 50;
  for (const { label, tasks } of stations) {
    const own = inOrder.filter((id) => tasks.includes(id));
    const legs = [own.filter((id) => !back.has(id)), own.filter((id) => back.has(id)).reverse()];
    const width = Math.max(1, ...legs.map((leg) => leg.length)) * (WIDTH + 4) + 8;
    parts.push(draw("rect", { x, y: 10, width, height: 120, rx: 8, "fill-opacity": 0.5 }));
    parts.push(draw("text", { x: x + width / 2, y: 74, "font-weight": 600 }, label));
    legs.forEach((leg, side) =>
      parts.push(...leg.map((id, at) => drawNode(id, x + 6 + at * (WIDTH + 4), 18 + 80 * side)))
    );
    x += width + 8;
  }
  const ends = [draw("text", { x: 24, y: 22 }, "In →"), draw("text", { x: 24, y: 128 }, "← Out")];
  return plan("The U", x + 60, 140, [
    draw("path", { class: "lit", d: `M8 30H${x}a40 40 0 0 1 0 80H8` }),
    ...ends,
    ...parts,
  ]);
}

/** @param {Assessment} found */
function drawModels({ line, stations, modelLoads, operators, cycle }) {
  const rows = line.models.map((name, model) => {
    const loads = modelLoads.map((each, at) => each[model] / (operators[at] || 1));
    const cells = loads.map((load) =>
      make(
        "td",
        { class: "bar", style: { "--share": `${(100 * load) / cycle}%` } },
        brief(load) + (load > cycle ? " ▲" : ""),
      )
    );
    return make("tr", {}, make("th", {}, name), ...cells);
  });
  return table("Each model's load", ["Station", ...stations.map((station) => station.label)], rows);
}

export function drawDiagrams() {
  const found = state.assessment;
  if (!found) return fill(byId("diagrams"), []);
  const tasks = [["", "Choose a task"], ...scenario().tasks.map((task) => [task.id, `${task.id} ${task.description}`])];
  const models = [make("h2", {}, "Each model's load (▲ is above the cycle time)"), drawModels(found)];
  fill(byId("diagrams"), [
    make("h2", { class: "row" }, "Precedence, from left to right", menu("Chosen task", tasks, state.chosen, choose)),
    drawPrecedence(found.line),
    ...(found.line.isU ? [make("h2", {}, "The U"), drawU(found)] : []),
    ...(found.line.models.length ? models : []),
  ]);
}
