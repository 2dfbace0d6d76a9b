// How each task looks in the chart and in the diagrams.

import { columnOf, scenario, state } from "./store.js";

/**
 * @typedef {{id: string, description: string, time: number, hue: number|null, looks: string, part?: string}} Block
 */

export const HUES = [214, 36, 150, 320, 186, 8, 265, 76, 110, 345, 55, 240];

/** The column that colours the tasks: the user's choice, or else the first whose values are limited at a station. */
export function colourColumn() {
  const limited = Object.entries(state.assessment?.line.uses ?? {}).find(([, use]) => use === "kinds");
  return columnOf("colour_by") >= 0 ? columnOf("colour_by") : Number(limited?.[0] ?? -1);
}

/**
 * A task with no value in that column has no colour.
 * @param {import("./types.js").Assessment} found
 */
export function blocksOf({ line, returning, moves }) {
  const { rows, pins } = scenario();
  const marks = Object.entries({ pinned: pins, returning, moved: (moves ?? []).map(([id]) => id) });
  const marked = marks.map(([look, ids]) => ({ look, ids: new Set(ids) }));
  const [colours, descriptions] = [colourColumn(), columnOf("description_column")];
  /** @type {Map<string, {text: string, hue: number}>} */
  const legend = new Map();
  /** @type {Map<string, Block>} */
  const blocks = new Map();
  line.ids.forEach((id, at) => {
    const cells = rows[line.rows[at]] ?? [];
    const text = cells[colours]?.trim() ?? "";
    const key = text.toLowerCase().replace(/\.$/, "");
    if (key && !legend.has(key)) legend.set(key, { text, hue: HUES[legend.size % HUES.length] });
    const hue = colours < 0 ? HUES[0] : legend.get(key)?.hue ?? null;
    const looks = marked.map(({ look, ids }) => (ids.has(id) ? ` ${look}` : "")).join("");
    blocks.set(id, { id, description: cells[descriptions] ?? "", time: line.times[at], hue, looks });
  });
  return { blocks, legend: [...legend.values()] };
}
