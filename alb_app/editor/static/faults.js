// Errors and clashing rules: listed, and lit where they were written.

import { all, byId, fill, make } from "./dom.js";
import { solve } from "./solving.js";
import { change, scenario, state } from "./store.js";

/** @param {string} place */
function placeWords(place) {
  const [, row] = /^row (\d+)/.exec(place) ?? [];
  const label = all("aside [data-place]").find((input) => input.dataset.place === place)?.closest("label")?.firstChild;
  const words = row ? `Task ${scenario().tasks[Number(row) - 1]?.id}` : label?.textContent?.trim();
  return words ? `${words}: ` : "";
}

/** @param {import("./types.js").ClashPart} part */
function drawClashPart(part) {
  const click = async () => {
    await change((
      own,
    ) => (part.pin ? (own.pins = own.pins.filter((id) => id !== part.pin)) : (own.off[part.key] = part.words)));
    solve(false);
  };
  return make(
    "li",
    {},
    part.text,
    (part.key || part.pin) && make("button", { click }, part.pin ? "Unpin" : "Switch off"),
  );
}

export function drawFaults() {
  const problems = state.view === "sheet" ? [] : state.problems;
  fill(byId("problems"), problems.slice(0, 8).map((each) => make("li", {}, placeWords(each.place) + each.text)));
  byId("clash").hidden = state.view === "sheet";
  const heading = state.clash.length > 0 &&
    make("li", {}, make("b", {}, "No line can keep all of these. Switch one off, or change it."));
  fill(byId("clash"), [heading, ...state.clash.map(drawClashPart)]);
  const texts = new Map([...state.problems, ...state.clash].map((each) => [each.place, each.text]));
  for (const input of all("[data-place]")) {
    input.title = texts.get(input.dataset.place ?? "") ?? "";
    input.setAttribute("aria-invalid", String(input.title !== ""));
  }
}
