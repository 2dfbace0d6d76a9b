// Solve, Repair and Stop.

import { brief, byId, say } from "./dom.js";
import { follow, post } from "./server.js";
import { question, refresh, remember, scenario, settled, show, state } from "./store.js";

/** @param {boolean} repair */
export async function solve(repair) {
  await settled();
  const name = (state.solving = Math.random().toString(36).slice(2));
  let isRemembered = false;
  Object.assign(state, { clash: [], progress: "Searching…" });
  show("line");
  try {
    const request = question({ solve: name, repair, seconds: Number(byId("seconds").value) });
    for await (const news of follow("solve", request)) {
      if (state.solving !== name) continue;
      if (news.isDone) state.solving = "";
      if (news.stations) {
        if (!isRemembered) remember(); // one solve is one step to undo
        isRemembered = true;
        scenario().stations = news.stations;
        await refresh();
      }
      if ("bound" in news) showProgress(news.best, news.bound);
      if (news.clash?.length) state.clash = news.clash;
      else if (news.message) say(news.message);
    }
  } finally {
    if (state.solving === name) state.solving = "";
    state.redraw();
  }
}

/**
 * @param {number|null} best
 * @param {number} bound
 */
function showProgress(best, bound) {
  const what = state.assessment?.line.hasCycleTime ? "operators" : "cycle time";
  const found = best === null ? "No line yet" : `Best ${what} so far: ${brief(best)}`;
  byId("verdict").textContent = state.progress = `Searching… ${found}. No line can do better than ${brief(bound)}.`;
}

/** It is said again until the solve ends, since it may get there before the solve itself. */
async function stop() {
  for (const name = state.solving; name && state.solving === name;) {
    await post(`stop?solve=${name}`);
    await new Promise((resolve) => setTimeout(resolve, 300));
  }
}

export function drawSolver() {
  const hadFocus = ["solve", "repair", "stop"].includes(document.activeElement?.id ?? "");
  byId("stop").hidden = !state.solving;
  byId("solve").hidden = byId("repair").hidden = Boolean(state.solving);
  byId("solve").disabled = byId("repair").disabled = state.isDown;
  if (hadFocus) byId(state.solving ? "stop" : "solve").focus();
}

export function setUpSolver() {
  byId("solve").onclick = () => solve(false);
  byId("repair").onclick = () => solve(true);
  byId("stop").onclick = stop;
}
