// Starts the page, and redraws the view that is shown.

import { setUpChart } from "./chart.js";
import { drawComparison } from "./compare.js";
import { drawDiagrams } from "./diagrams.js";
import { all, byId, keepingFocus, make, say, target } from "./dom.js";
import { setUpDragging } from "./drag.js";
import { drawFaults } from "./faults.js";
import { drawFlow } from "./flow.js";
import { drawLine, setUpLine } from "./line.js";
import { drawPeople } from "./people.js";
import { drawProjects } from "./projects.js";
import { ask, post, watchServer } from "./server.js";
import { drawSettings, setUpSettings } from "./settings.js";
import { keepReading, setUpSheet, showReading } from "./sheet.js";
import { drawSolver, setUpSolver } from "./solving.js";
import { setUpStaffing } from "./staffing.js";
import {
  change, isAllKept, keepAgain, open, question, redo, refresh, scenario, settled, show, state, undo,
} from "./store.js";
import { drawTasks, resumeTyping, setUpTasks } from "./tasks.js";

/** @type {Record<string, () => unknown>} */
const VIEWS = {
  tasks: drawTasks,
  people: drawPeople,
  line: drawLine,
  diagrams: drawDiagrams,
  flow: drawFlow,
  compare: drawComparison,
};
const DOWN = "alb has stopped, so nothing here is checked or kept. Press Save project, and run alb edit again.";

function redraw() {
  for (const button of all("[data-view]")) {
    const isShown = button.dataset.view === state.view;
    byId(button.dataset.view ?? "").hidden = !isShown;
    if (isShown) button.setAttribute("aria-current", "page");
    else button.removeAttribute("aria-current");
  }
  byId("banner").textContent = state.isDown ? DOWN : state.notKept || state.notice;
  if (state.view === "sheet") drawProjects();
  if (!scenario()) return;
  document.body.classList.add("has-line");
  if (document.activeElement !== byId("name")) byId("name").value = state.project.name;
  byId("undo").disabled = !state.past.length;
  byId("redo").disabled = !state.future.length;
  drawSettings();
  drawSolver();
  VIEWS[state.view]?.();
  drawFaults();
}

/**
 * @param {Blob} content
 * @param {string} ending
 */
function download(content, ending) {
  const href = URL.createObjectURL(content);
  make("a", { href, download: state.project.name + ending }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function exportLine() {
  const suffix = byId("format").value;
  say("Exporting…", true);
  await settled();
  download(await (await post("export", question({ suffix }))).blob(), `-balance.${suffix}`);
  say("");
}

/** @param {KeyboardEvent} event */
function undoByKey(event) {
  const key = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || target(event).type === "text") return;
  event.preventDefault();
  (key === "y" || event.shiftKey ? redo : undo)();
}

/** @param {boolean} isDown */
function serverChanged(isDown) {
  Object.assign(state, { isDown, assessment: null, solving: "" });
  state.redraw();
  if (!isDown && scenario()) refresh();
}

state.redraw = () => keepingFocus(redraw);
addEventListener("unhandledrejection", (event) => say(event.reason.message));
addEventListener("keydown", undoByKey);
addEventListener("beforeunload", (event) => scenario() && !isAllKept() && event.preventDefault());
for (const button of all("[data-view]")) button.onclick = () => show(button.dataset.view ?? "");
byId("undo").onclick = undo;
byId("redo").onclick = redo;
byId("export").onclick = exportLine;
byId("name").onchange = () => change(() => (state.project.name = byId("name").value.trim() || "line"), true);
byId("save").onclick = () => {
  const file = { format: "alb project", format_version: start.formatVersion, ...state.project };
  download(new Blob([JSON.stringify(file)]), ".alb.json");
};
for (const setUp of [setUpSheet, setUpTasks, setUpSettings, setUpSolver, setUpLine, setUpChart]) setUp();
setUpDragging();
setUpStaffing();

const start = await ask("start");
Object.assign(state, { form: start.form, limits: start.limits });
watchServer(serverChanged, keepAgain);
if (start.seconds) {
  byId("seconds").prepend(make("option", { value: start.seconds, selected: true }, `${start.seconds} s`));
}
byId("empty").onclick = () => {
  state.view = "tasks";
  open({ name: "New line", active: 0, scenarios: [structuredClone(start.empty)] });
};
// After a reload, this tab goes on with its own project.
const [, own] = /^#([0-9a-f]{16})$/.exec(location.hash) ?? [];
const kept = (own && (await ask("load", { id: own }).catch(() => null))) || start.kept;
if (kept) {
  state.view = "line";
  if (start.reading) keepReading(start.reading);
  await open(kept.project, kept.id, kept.revision);
  say("This is your work as you left it. Your other projects are under Open.");
  resumeTyping();
} else if (start.reading) await showReading(start.reading, true, start.id);
else show("sheet");
