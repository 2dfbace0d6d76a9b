// Starts the page, and redraws the view that is shown.

import { drawLine, setUpLine } from "./chart.js";
import { drawComparison } from "./compare.js";
import { drawDiagrams } from "./diagrams.js";
import { all, byId, keepingFocus, make, say, target } from "./dom.js";
import { setUpDragging } from "./drag.js";
import { drawFaults } from "./faults.js";
import { ask, post } from "./server.js";
import { drawSettings, setUpSettings } from "./settings.js";
import { keepReading, setUpSheet, showReading } from "./sheet.js";
import { drawSolver, setUpSolver } from "./solving.js";
import { question, redo, refresh, scenario, show, state, undo } from "./store.js";
import { drawTasks, setUpTasks } from "./tasks.js";

/** @type {Record<string, () => unknown>} */
const VIEWS = { tasks: drawTasks, line: drawLine, diagrams: drawDiagrams, compare: drawComparison };

function redraw() {
  for (const button of all("[data-view]")) {
    const isShown = button.dataset.view === state.view;
    byId(button.dataset.view ?? "").hidden = !isShown;
    if (isShown) button.setAttribute("aria-current", "page");
    else button.removeAttribute("aria-current");
  }
  if (!scenario()) return;
  document.body.classList.add("has-line");
  byId("name").textContent = state.project.name;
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
  download(await (await post("export", question({ suffix }))).blob(), `-balance.${suffix}`);
  say("");
}

state.redraw = () => keepingFocus(redraw);
addEventListener("unhandledrejection", (event) => say(event.reason.message));
addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || target(event).type === "text") return;
  event.preventDefault();
  (key === "y" || event.shiftKey ? redo : undo)();
});
for (const button of all("[data-view]")) button.onclick = () => show(button.dataset.view ?? "");
byId("undo").onclick = undo;
byId("redo").onclick = redo;
byId("export").onclick = exportLine;
byId("save").onclick = () => download(new Blob([JSON.stringify(state.project, null, 1)]), ".alb.json");
for (const setUp of [setUpSheet, setUpTasks, setUpSettings, setUpSolver, setUpLine, setUpDragging]) setUp();

const { kept, reading } = await ask("start");
if (kept) {
  Object.assign(state, { project: kept, view: "line" });
  if (reading) keepReading(reading);
  await refresh();
  say("This is your work as you left it. Open starts afresh.");
} else if (reading) await showReading(reading, true);
else show("sheet");
