"""From text such as "3" or "2..5" to the places along a line that it names."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from alb_ext.base.errors import quote
from alb_ext.model.validation import MAX_TASKS

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

_SPAN = re.compile(r"(.+?)\s*(?:\.\.+|…)\s*(.+)|(\d+)\s*(?:[-–]|to)\s*(\d+)")


def is_span(text: str) -> bool:
    return _SPAN.fullmatch(text[:200]) is not None


def places_named(text: str, line: LineView) -> list[range]:
    """Counted from 0. Raises ValueError for a station that does not exist."""
    if line.is_rebalancing:
        return _todays_places(text, line)
    return _numbered_places(text, line)


def _ends(part: str) -> tuple[str, str]:
    span = _SPAN.fullmatch(part[:200])
    return (span[1] or span[3], span[2] or span[4]) if span else (part, part)


def _numbered_places(part: str, line: LineView) -> list[range]:
    ends = _ends(part)
    if not all(end.isdecimal() and len(end) < 9 and 1 <= int(end) <= MAX_TASKS for end in ends):
        hint = "; today's stations go by their labels only with --rebalance" if part in line.today else ""
        raise ValueError(
            f"unknown station {quote(part)}: stations are numbered from 1 to {MAX_TASKS:,}, as in 3, 2..5 or 1, 4{hint}"
        )
    if int(ends[0]) > int(ends[1]):
        raise ValueError(f"the stations {quote(part)} must go from low to high")
    return [range(int(ends[0]) - 1, int(ends[1]))]


def _todays_places(part: str, line: LineView) -> list[range]:
    first, last = (part, part) if part in line.today else _ends(part)
    if first in line.today and last in line.today and line.today[first] <= line.today[last]:
        return [range(line.today[first], line.today[last] + 1)]
    if first.isdecimal() and last.isdecimal() and len(part) < 30:
        numbered = [(int(label), place) for label, place in line.today.items() if label.isdecimal() and len(label) < 30]
        if found := [range(place, place + 1) for number, place in numbered if int(first) <= number <= int(last)]:
            return found
    known = ", ".join(list(line.today)[:30]) + (", ..." if len(line.today) > 30 else "")
    raise ValueError(f"unknown station {quote(part)}: today's stations are {known}")
