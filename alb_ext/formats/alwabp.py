"""The worker-assignment format of Chaves et al. (2007): a count, a row of times for each task, and arcs."""

import re
from itertools import islice

from alb_ext.base.errors import quote
from alb_ext.formats.draft import Draft
from alb_ext.formats.text import numbered_lines, pair
from alb_ext.model.rules.people import Person

_ROW = re.compile(r"(?i)(?:\d+(?:\.\d+)?|inf)(?:[ \t]+(?:\d+(?:\.\d+)?|inf))+")


def recognises(text: str) -> bool:
    """Rows that begin 1, 2, 3 are a list of ids and times, and not this."""
    lines = [content for _, content in islice(numbered_lines(text[:100_000]), 6)]
    if len(lines) < 2 or not lines[0].isdecimal() or len(lines[0]) > 5:
        return False
    rows = lines[1 : 1 + int(lines[0])]
    if not rows or not all(map(_ROW.fullmatch, rows)) or len({len(row.split()) for row in rows}) > 1:
        return False
    return [row.split()[0] for row in rows] not in ([str(at + first) for at in range(len(rows))] for first in (0, 1))


def parse(text: str, draft: Draft) -> None:
    draft.notes.append("Format: times by person, as in the ALWABP benchmark. A task's own time is the best of them.")
    lines = numbered_lines(text)
    count_place, count = next(lines)
    times: list[dict[str, str]] = []
    for number, (place, content) in enumerate(islice(lines, int(count)), 1):
        cells = content.split()
        times = times or [{} for _ in cells]
        if len(cells) != len(times) or not _ROW.fullmatch(content):
            draft.complain(place, f"expected {len(times)} times, each a number or Inf, not {quote(content)}")
            cells = ["0"] * len(times)
        able = {person: cell for person, cell in enumerate(cells) if cell.lower() != "inf"}
        for person, cell in able.items():
            times[person][str(number)] = cell
        draft.add_task(str(number), min(able.values(), key=float, default="0"), place)
    if len(draft.tasks) < int(count):
        draft.complain(count_place, f"the file declares {int(count)} tasks, but gives times for {len(draft.tasks)}")
    for place, content in lines:
        if (arc := pair(content)) == ("-1", "-1"):
            break
        if arc:
            draft.add_arc(*arc, place)
        else:
            draft.complain(place, f"expected two tasks, such as 3 7, or the end mark -1 -1, not {quote(content)}")
    if rest := next(lines, None):
        draft.notes.append(f"Not used: what follows the end mark, from {rest[0]}.")
    draft.rules += [Person(f"P{number:02}", own) for number, own in enumerate(times, 1)]
