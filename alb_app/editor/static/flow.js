// What the line on screen really gives, by simulation.

import { byId, fill, keepingFocus, make, target } from "./dom.js";
import { ask } from "./server.js";
import { question, state } from "./store.js";

/**
 * @typedef {{message?: string, measures: string[][], sentences: string[], states: string[],
 *   stations: [string, number[]][]}} Simulated
 */

let [places, asked] = [0, 0];

/** @type {(more?: object) => Promise<Simulated>} */
export const simulate = (more = {}) => ask("simulate", question({ ...more, buffer: places }));

/** @param {() => unknown} redraw */
export function drawPlaces(redraw) {
  const change = (/** @type {Event} */ event) => {
    places = Math.min(Math.max(Math.round(Number(target(event).value)) || 0, 0), 1000);
    redraw();
  };
  const field = make("input", { type: "number", min: 0, max: 1000, value: places, "data-key": "places", change });
  return make("label", {}, "Buffer places after every station ", field);
}

/** @param {Simulated} found */
function drawStates({ states, stations }) {
  const bars = stations.map(([label, shares]) => {
    const words = states.map((name, at) => `${name} ${(100 * shares[at]).toFixed(1)}%`).join(", ");
    const parts = states.map((name, at) => {
      const percent = 100 * shares[at];
      return make("i", { class: name, style: { height: `${percent}%` } }, percent > 6 && `${Math.round(percent)}%`);
    });
    const bar = make("div", { role: "img", "aria-label": `Station ${label}: ${words}`, title: words }, ...parts);
    return make("div", {}, bar, label);
  });
  const key = states.map((name) => make("span", {}, make("i", { class: name }), name));
  const chart = { class: "states", tabindex: 0, role: "region", "aria-label": "How each station spends its time" };
  return [make("div", chart, ...bars), make("div", { class: "row states-key" }, ...key)];
}

/** @param {string[]} measure */
const drawMeasure = ([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, value));

export async function drawFlow() {
  if (state.isDown) return fill(byId("flow"), []);
  const turn = ++asked;
  const found = await simulate();
  if (turn !== asked) return;
  const parts = found.message ? [make("p", {}, found.message)] : [
    make("dl", { class: "flow-measures" }, ...found.measures.map(drawMeasure)),
    ...drawStates(found),
    ...found.sentences.map((text) => make("p", { class: "quiet" }, text)),
  ];
  keepingFocus(() => fill(byId("flow"), [drawPlaces(drawFlow), ...parts]));
}
