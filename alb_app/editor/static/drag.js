// Holding a task and putting it down, by pointer or by keys. The server says which stations can take it.

import { all, byId, make, say, target } from "./dom.js";
import { ask } from "./server.js";
import { change, question, scenario, state } from "./store.js";

/** @typedef {{operator: string, beside: string, isAfter: boolean}} Spot */

const SLACK = 5; // pixels that a click may move
const EDGE = 20; // pixels from the end of the chart, within which a held task scrolls it

/** @type {{id: string, aim: number, objections: string[], asking: AbortController, spot?: Spot|null}|null} */
let held = null;

/**
 * @param {string} id
 * @param {number} to
 */
export function move(id, to) {
  if (!scenario().stations[to] || scenario().stations[to].tasks.includes(id)) return;
  return change((own) => {
    for (const station of own.stations) station.tasks = station.tasks.filter((each) => each !== id);
    own.stations[to].tasks.push(id);
  });
}

/**
 * To an operator, and to a place in the order: just before or after another task, or else last.
 * @param {string} id
 * @param {number} to
 * @param {Spot} spot
 */
function schedule(id, to, { operator, beside, isAfter }) {
  if (beside === id) return;
  return change((own) => {
    for (const station of own.stations) station.tasks = station.tasks.filter((each) => each !== id);
    const station = own.stations[to];
    const place = beside ? station.tasks.indexOf(beside) + Number(isAfter) : station.tasks.length;
    station.tasks.splice(place, 0, id);
    station.crews = { ...station.crews, [id]: [operator] };
  });
}

/**
 * @param {number} x
 * @param {number} y
 * @returns {Spot|null}
 */
function spotAt(x, y) {
  const under = document.elementFromPoint(x, y);
  const operator = under?.closest(".lane")?.getAttribute("data-operator");
  if (!under || !operator) return null;
  const lane = [...(under.closest(".lane")?.querySelectorAll(".task") ?? [])];
  const task = lane.find((each) => y > each.getBoundingClientRect().top);
  const { top = 0, bottom = 0 } = task?.getBoundingClientRect() ?? {};
  return { operator, beside: task?.getAttribute("data-task") ?? "", isAfter: y < (top + bottom) / 2 };
}

/** @param {string} id */
async function lift(id) {
  unmark();
  const at = scenario().stations.findIndex((station) => station.tasks.includes(id));
  const own = (held = { id, aim: at, objections: /** @type {string[]} */ ([]), asking: new AbortController() });
  all(`[data-task="${CSS.escape(id)}"]`)[0]?.classList.add("held");
  own.objections = await ask("targets", question({ task: id }), own.asking.signal).catch(() => []);
  if (held !== own) return;
  own.objections.forEach((why, place) =>
    place !== at && byId("chart").children[place]?.classList.add(why ? "shut" : "open")
  );
  aim(own.aim);
}

/** @param {number} at */
function aim(at) {
  if (!held) return;
  held.aim = at;
  all(".aimed")[0]?.classList.remove("aimed");
  byId("chart").children[at]?.classList.add("aimed");
  const [station, why] = [scenario().stations[at], held.objections[at]];
  const isAnswered = station && why !== undefined && !station.tasks.includes(held.id);
  const words = !isAnswered
    ? ""
    : why
    ? `Not at station ${station.label}. The breach would be: ${why}`
    : `Station ${station.label} can take it`;
  const ghost = document.getElementById("ghost");
  if (ghost) ghost.textContent = words || `Task ${held.id}`;
  else say(words, true);
}

/** @param {boolean} isDropped */
async function release(isDropped) {
  if (!held) return;
  const { id, aim: at, asking, spot } = held;
  held = null;
  asking.abort();
  const ghost = document.getElementById("ghost");
  say("");
  try {
    if (isDropped) await (spot ? schedule(id, at, spot) : move(id, at));
  } finally { // with the answer, so that the chart is painted once
    ghost?.remove();
    if (!held) unmark();
  }
}

function unmark() {
  for (const element of all(".held, .open, .shut, .aimed")) element.classList.remove("held", "open", "shut", "aimed");
}

/** @param {Event} event */
const taskOf = (event) => target(event).closest(".task")?.getAttribute("data-task");

/** @param {PointerEvent} start */
function press(start) {
  const id = taskOf(start);
  if (!id || start.button) return;
  release(false);
  const listening = new AbortController();
  const options = { signal: listening.signal };
  const follow = (/** @type {PointerEvent} */ { clientX: x, clientY: y }) => {
    if (!held && Math.hypot(x - start.clientX, y - start.clientY) < SLACK) return;
    if (!held) {
      state.chosen = id;
      document.getElementById("ghost")?.remove();
      document.body.append(make("div", { id: "ghost" }));
      lift(id);
    }
    Object.assign(byId("ghost").style, { left: `${Math.min(x + 12, innerWidth - 330)}px`, top: `${y + 16}px` });
    const { left, right } = byId("chart").getBoundingClientRect();
    if (x < left + EDGE || x > right - EDGE) byId("chart").scrollBy(x < left + EDGE ? -EDGE : EDGE, 0);
    if (held) held.spot = spotAt(x, y);
    aim(Number(document.elementFromPoint(x, y)?.closest(".station")?.getAttribute("data-station") ?? -1));
  };
  const end = (/** @type {Event} */ event) => {
    if (event instanceof KeyboardEvent && event.key !== "Escape") return;
    listening.abort();
    release(event.type === "pointerup");
  };
  addEventListener("pointermove", follow, options);
  for (const type of ["pointerup", "pointercancel", "keydown"]) addEventListener(type, end, options);
}

/** @param {KeyboardEvent} event */
function key(event) {
  const [id, step] = [taskOf(event), { ArrowLeft: -1, ArrowRight: 1 }[event.key]];
  if (id && step) {
    state.chosen = id;
    if (!held) lift(id);
    aim(Math.min(Math.max((held?.aim ?? 0) + step, 0), scenario().stations.length - 1));
    all(".aimed")[0]?.scrollIntoView({ block: "nearest", inline: "nearest" });
  } else if (held && ["Enter", " ", "Escape"].includes(event.key)) release(event.key !== "Escape");
  else return;
  event.preventDefault();
}

export function setUpDragging() {
  const line = byId("line");
  line.addEventListener("pointerdown", press);
  line.addEventListener("keydown", key);
  line.addEventListener("focusout", () => document.getElementById("ghost") || release(false));
  line.addEventListener("click", (event) => {
    const id = taskOf(event);
    if (!id) return;
    state.chosen = id;
    state.redraw();
  });
}
