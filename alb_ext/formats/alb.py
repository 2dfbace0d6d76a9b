"""The tagged .alb format of Otto, Otto and Scholl (2013)."""

import re

from alb_ext.base.errors import quote
from alb_ext.base.times import exact_text
from alb_ext.formats.draft import Draft
from alb_ext.formats.text import decimal, number_id, numbered_lines, pair
from alb_ext.model.line import Line, view

_COUNT, _CYCLE, _TIMES, _ARCS = "number of tasks", "cycle time", "task times", "precedence relations"
_IGNORED = ("order strength", "number of stations")


def recognises(text: str) -> bool:
    return bool(re.search(rf"(?i)(^|[\r\n])[ \t]*<({_COUNT}|{_TIMES})>[ \t]*[\r\n]", text[:100_000]))


def parse(text: str, draft: Draft) -> None:
    draft.notes.append("Format: .alb.")
    section = ""
    seen: set[str] = set()
    values: dict[str, tuple[str, str]] = {}
    for place, content in numbered_lines(text):
        if content.startswith("<") and content.endswith(">"):
            section = " ".join(content[1:-1].lower().split())
            if section in seen:
                draft.complain(place, f"the section {quote(content)} is repeated")
            elif section not in (_COUNT, _CYCLE, _TIMES, _ARCS, "end", *_IGNORED):
                draft.complain(place, f"the section {quote(content)} is not part of the simple balancing problem")
            seen.add(section)
        elif section in (_COUNT, _CYCLE):
            if values.setdefault(section, (place, content))[0] != place:
                draft.complain(place, f"<{section}> holds more than one value")
        elif section == _TIMES:
            _add_task(draft, place, content)
        elif section == _ARCS:
            _add_arc(draft, place, content)
    if "end" not in seen:
        draft.complain("", "the <end> mark is missing, so the file may have been cut short")
    _use_values(draft, values)


def _use_values(draft: Draft, values: dict[str, tuple[str, str]]) -> None:
    """Those of the sections that hold just one, each with its place."""
    if _CYCLE in values:
        place, content = values[_CYCLE]
        draft.cycle_time = decimal(draft, place, content)
    place, count = values.get(_COUNT, ("", ""))
    if not count:
        draft.complain("", f"<{_COUNT}> is missing")
    elif number_id(count) != str(len(draft.tasks)):
        draft.complain(place, f"the file declares {quote(count)} tasks, but gives times for {len(draft.tasks)}")


def _add_task(draft: Draft, place: str, content: str) -> None:
    fields = content.replace(":", " ").split(maxsplit=2)
    if len(fields) == 2:
        draft.add_task(number_id(fields[0]), decimal(draft, place, fields[1]), place)
    else:
        draft.complain(place, f"expected a task and its time, such as '3 120', not {quote(content)}")


def _add_arc(draft: Draft, place: str, content: str) -> None:
    if arc := pair(content):
        draft.add_arc(*arc, place)
    else:
        draft.complain(place, f"expected two tasks, such as 3,7, not {quote(content)}")


def to_text(line: Line) -> str:
    """The format numbers its tasks, so the ids become 1, 2, ... in the line's order."""
    rows = [f"<{_COUNT}>", str(line.task_count), ""]
    if (cycle := view(line).cycle_time) is not None:
        rows += [f"<{_CYCLE}>", exact_text(cycle), ""]
    rows += ["<order strength>", f"{line.order_strength:.3f}", "", f"<{_TIMES}>"]
    rows += [f"{number} {exact_text(time)}" for number, time in enumerate(view(line).times, 1)]
    rows += ["", f"<{_ARCS}>", *(f"{before + 1},{after + 1}" for before, after in view(line).arcs), "", "<end>", ""]
    return "\n".join(rows)
