// People at stations, and the chosen task's operator and units.

import { byId, fill, make, menu, target } from "./dom.js";
import { change, scenario, state } from "./store.js";

/**
 * Whoever stood there takes the other's place.
 * @param {string} name
 * @param {number} at
 * @param {string} operator
 */
function stand(name, at, operator) {
  const before = scenario().stations[at]?.people?.[operator] ?? "";
  if (!scenario().stations[at] || before === name) return;
  change(({ stations }) => {
    for (const { people = {} } of name ? stations : []) {
      for (const post of Object.keys(people).filter((each) => people[each] === name)) people[post] = before;
    }
    stations[at].people = { ...stations[at].people, [operator]: name };
  });
}

/** @param {string} name */
const drawChip = (name) => make("span", { class: "person", "data-person": name, title: "Drag to a station" }, name);

/**
 * A place for a person, for each of the station's operators.
 * @param {{at: number, label: string, posts: string[], standing: Record<string, string>, present: string[]}} station
 */
export function drawPeople({ at, label, posts, standing, present }) {
  return posts.map((operator) => {
    const person = standing[operator] ?? "";
    const names = [["", "Nobody"], ...[...new Set([...present, person])].filter(Boolean).map((name) => [name])];
    const title = `Person at station ${label}${posts.length > 1 ? `, operator ${operator}` : ""}`;
    const choice = menu(title, names, person, (name) => stand(name, at, operator));
    const chip = person ? drawChip(person) : make("span", {}, "nobody");
    return make("div", { class: "post", "data-post": operator }, posts.length > 1 && `${operator}: `, chip, choice);
  });
}

/**
 * The station keeps so many units, and the next one takes the rest.
 * @param {number} at
 * @param {number} units
 * @param {number} bundle
 */
function share(at, units, bundle) {
  const id = state.chosen;
  if (!Number.isInteger(units) || units < 1 || units > bundle) return state.redraw();
  change(({ stations }) => {
    for (const station of stations.slice(at + 1)) station.tasks = station.tasks.filter((each) => each !== id);
    if (units === bundle) return;
    stations[at + 1] ??= { label: "", tasks: [], operators: null };
    const [own, next] = [stations[at], stations[at + 1]];
    next.tasks.unshift(id);
    own.shares = { ...own.shares, [id]: units };
    next.shares = { ...next.shares, [id]: bundle - units };
  });
}

/**
 * On a bundle line: so many of the chosen task's units go from one station to another, which may be a new one.
 * @param {number} from
 * @param {number} to
 * @param {number} units
 * @param {number} bundle
 */
function give(from, to, units, bundle) {
  const id = state.chosen;
  const held = (/** @type {number} */ at) =>
    scenario().stations[at]?.tasks.includes(id) ? (scenario().stations[at].shares?.[id] ?? bundle) : 0;
  if (!Number.isInteger(units) || units < 1 || units > held(from) || from === to) return state.redraw();
  const after = [[from, held(from) - units], [to, held(to) + units]];
  change(({ stations }) => {
    for (const [at, count] of after) {
      const station = (stations[at] ??= { label: "", tasks: [], operators: null });
      station.tasks = count ? [...new Set([...station.tasks, id])] : station.tasks.filter((each) => each !== id);
      station.shares = { ...station.shares, [id]: count };
    }
  });
}

/**
 * @param {import("./types.js").Assessment} found
 */
function drawGiving({ line, stations }) {
  const names = stations.map(({ label, people = {} }, at) => [`${at}`, `${label} ${Object.values(people)}`.trim()]);
  const holders = names.filter((_, at) => stations[at].tasks.includes(state.chosen));
  const from = menu("Station that gives units", holders, holders[0][0], () => {});
  const units = make("input", { type: "number", min: 1, max: line.bundle, value: 1, "aria-label": "Units to give" });
  const takers = [["", "…"], ...names, [`${stations.length}`, "a new station"]];
  const valueOf = (/** @type {Element} */ field) => Number(/** @type {HTMLInputElement} */ (field).value);
  const hand = (/** @type {string} */ to) => to && give(valueOf(from), Number(to), valueOf(units), line.bundle);
  return make("span", {}, "From ", from, " give ", units, " units to ", menu("Station that takes units", takers, "", hand));
}

/**
 * @param {import("./types.js").Assessment} found
 * @param {number} at the chosen task's station
 */
export function drawStaffing(found, at) {
  const { line, stations } = found;
  const standing = new Set(stations.flatMap((station) => Object.values(station.people ?? {})));
  const spare = line.people.filter(({ name, isPresent }) => isPresent && !standing.has(name));
  fill(byId("bench"), [spare.length > 0 && "At no station: ", ...spare.map(({ name }) => drawChip(name))]);
  const [station, id] = [stations[at], state.chosen];
  if (!station) return fill(byId("staffing"), []);
  const handTo = (/** @type {string} */ name) =>
    change((own) => (own.stations[at].crews = { ...station.crews, [id]: [name] }));
  const operators = line.laneNames.map((name) => [name, `Operator ${name}`]);
  const units = {
    type: "number",
    min: 1,
    max: line.bundle,
    value: station.shares?.[id] ?? line.bundle,
    title: "The next station takes the rest",
    "data-key": "units",
    change: (/** @type {Event} */ event) => share(at, Number(target(event).value), line.bundle),
  };
  fill(byId("staffing"), [
    operators.length > 1 && menu("Operator of the chosen task", operators, station.crews?.[id]?.[0] ?? "", handTo),
    line.bundle > 1 && (line.carriesBundles ? drawGiving(found) : make("label", {}, "Units here ", make("input", units))),
  ]);
}

/** @param {PointerEvent} start */
function press(start) {
  const name = target(start).closest(".person")?.getAttribute("data-person");
  if (!name || start.button) return;
  const [listening, ghost] = [new AbortController(), make("div", { id: "ghost", hidden: true }, name)];
  const options = { signal: listening.signal };
  document.body.append(ghost);
  addEventListener("pointermove", ({ clientX, clientY }) => {
    ghost.hidden = false;
    Object.assign(ghost.style, { left: `${clientX + 12}px`, top: `${clientY + 16}px` });
  }, options);
  const end = (/** @type {Event} */ event) => {
    if (event instanceof KeyboardEvent && event.key !== "Escape") return;
    listening.abort();
    ghost.remove();
    if (!(event instanceof PointerEvent) || event.type !== "pointerup") return;
    const under = document.elementFromPoint(event.clientX, event.clientY);
    const station = under?.closest(".station");
    const operator = under?.closest(".lane")?.getAttribute("data-operator") ??
      (under?.closest(".post") ?? station?.querySelector(".post"))?.getAttribute("data-post");
    if (station && operator) stand(name, Number(station.getAttribute("data-station")), operator);
  };
  for (const type of ["pointerup", "pointercancel", "keydown"]) addEventListener(type, end, options);
}

export function setUpStaffing() {
  byId("line").addEventListener("pointerdown", press);
}
