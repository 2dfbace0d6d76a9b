// The precedence diagram, the U, and each model's load.

import { blocksOf, HUES } from "./blocks.js";
import { brief, byId, draw, fill, keepingFocus, make, menu, table } from "./dom.js";
import { ask } from "./server.js";
import { question, state } from "./store.js";

/** @typedef {import("./types.js").Assessment} Assessment */

const [WIDTH, HEIGHT, MARGIN] = [46, 24, 14];
const MOST_DESCRIBED = 150; // tasks

/** @type {(text: string, most: number) => string} */
const cut = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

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
    draw("text", { x: WIDTH / 2, y: 16 }, cut(id, 6)),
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
 * The server lays it out, as it does for an export.
 * @param {Assessment} found
 * @param {[number[], number[], number[][]]|null} layout each node's layer and height, and each arc's nodes
 */
function drawPrecedence(found, layout) {
  if (!layout) return make("p", {}, "There are too many tasks or arcs to draw.");
  const [layers, heights, paths] = layout;
  const [{ ids }, { blocks }] = [found.line, blocksOf(found)];
  const isDescribed = ids.length <= MOST_DESCRIBED && [...blocks.values()].some((block) => block.description);
  const [width, height] = isDescribed ? [118, 46] : [74, 32];
  const lowest = Math.min(...heights);
  const x = (/** @type {number} */ node) => MARGIN + layers[node] * (width + 30);
  const y = (/** @type {number} */ node) => MARGIN + (heights[node] - lowest) * (height + 14) + height / 2;
  const chosen = ids.indexOf(state.chosen);
  const arcs = paths.map((path) => {
    const [first, last] = [path[0], path[path.length - 1]];
    const bends = path.slice(1, -1).map((node) => `L${x(node)} ${y(node)}h${width}`).join("");
    const d = `M${x(first) + width} ${y(first)}${bends}L${x(last) - 6} ${y(last)}h6m-5 -3l5 3l-5 3`;
    return draw("path", { d, class: (first === chosen || last === chosen) && "lit" });
  });
  const stationOf = new Map(found.stations.flatMap(({ tasks }, at) => tasks.map((id) => [id, at])));
  const nodes = [...blocks.values()].map(({ id, description, time }, node) => {
    const at = stationOf.get(id) ?? -1;
    const place = at < 0 ? "" : `${cut(found.stations[at].label, 6)} · `;
    const lines = [cut(id, 10), ...(isDescribed ? [cut(description, 19)] : []), place + brief(time)];
    const transform = `translate(${x(node)} ${y(node) - height / 2})`;
    return draw(
      "g",
      { class: node === chosen && "lit", transform, click: () => choose(id) },
      draw("title", {}, `${id} ${description}`),
      draw("rect", { width, height, rx: 5, class: at >= 0 && "placed", style: { "--hue": HUES[at % HUES.length] } }),
      ...lines.map((text, row) => draw("text", { x: width / 2, y: 13 + 14 * row, class: row > 0 && "small" }, text)),
    );
  });
  const [right, bottom] = [x, y].map((place) => Math.max(...layers.map((_, node) => place(node))));
  return plan("Precedence diagram", right + width + MARGIN, bottom + height, [...arcs, ...nodes]);
}

/** @param {Assessment} found */
function drawU({ stations, returning }) {
  const [back, parts] = [new Set(returning), /** @type {SVGElement[]} */ ([])];
  let x = 50;
  for (const { label, tasks } of stations) {
    const legs = [tasks.filter((id) => !back.has(id)), tasks.filter((id) => back.has(id)).reverse()];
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
function drawModels({ line, stations, modelLoads, turns, cycle }) {
  const rows = line.models.map((name, model) => {
    const loads = modelLoads.map((each, at) => each[model] / turns[at]);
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

export async function drawDiagrams() {
  const found = state.assessment;
  if (!found) return fill(byId("diagrams"), []);
  const layout = await ask("diagram", question());
  if (found !== state.assessment) return;
  const named = [...blocksOf(found).blocks.values()].map(({ id, description }) => [id, `${id} ${description}`]);
  const choice = menu("Chosen task", [["", "Choose a task"], ...named], state.chosen, choose);
  const models = [make("h2", {}, "Each model's load (▲ is above the cycle time)"), drawModels(found)];
  keepingFocus(() =>
    fill(byId("diagrams"), [
      make("h2", { class: "row" }, "Precedence. Each task shows its station and its time", choice),
      drawPrecedence(found, layout),
      ...(found.line.isU ? [make("h2", {}, "The U"), drawU(found)] : []),
      ...(found.line.models.length ? models : []),
    ])
  );
  document.querySelector(".plan g.lit")?.scrollIntoView({ block: "nearest", inline: "center" });
}
