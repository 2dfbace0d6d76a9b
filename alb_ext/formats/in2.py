"""Scholl's .IN2 format (1993): the task count, a time on each line, and arcs up to the end mark -1,-1."""

import re
from itertools import islice

from alb_ext.base.errors import InputError, quote
from alb_ext.formats.advice import OWN_SYNTAX, SIMPLEST
from alb_ext.formats.draft import Draft
from alb_ext.formats.text import numbered_lines, pair
from alb_ext.model.validation import MAX_TASKS

_TIME = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?")
_FEW_SLIPS = 2  # with more, and a wrong count, the file is likely something else


def recognises(text: str) -> bool:
    first = [content for _, content in islice(numbered_lines(text[:100_000]), 2)]
    return len(first) == 2 and first[0].isdecimal() and bool(_TIME.fullmatch(first[1]))


def may_be_a_list(text: str) -> bool:
    """Without any arcs, the numbers may all be times."""
    return not re.search(r"\d\s*[,; \t]\s*-?\d", text.replace("\r", "\n").replace("\n", "|"))


def has_its_count(text: str) -> bool:
    first, *rest = text.split()
    return first == str(len(rest))


def parse(text: str, draft: Draft) -> None:
    draft.notes.append("Format: .IN2.")
    lines = numbered_lines(text)
    count_place, count = next(lines)
    if len(count) > 20 or int(count) > MAX_TASKS:
        raise InputError(f"{draft.at(count_place)}the file declares {quote(count)} tasks; the limit is {MAX_TASKS:,}")
    for place, content in lines:
        arc = pair(content)
        if arc == ("-1", "-1"):
            break
        if arc:
            draft.add_arc(*arc, place)
        elif draft.arcs:
            draft.complain(place, f"expected two tasks, such as 3,7, or the end mark -1,-1, not {quote(content)}")
        else:
            draft.add_task(str(len(draft.tasks) + 1), content, place)
    if int(count) != len(draft.tasks):
        found = f"the file declares {int(count)} tasks, but gives {len(draft.tasks)} times"
        if len(draft.problems) > _FEW_SLIPS:
            raise InputError([draft.at(count_place) + found + ", if it is an .IN2 file", OWN_SYNTAX, *SIMPLEST])
        raise InputError([draft.at(count_place) + found, *draft.problems])
