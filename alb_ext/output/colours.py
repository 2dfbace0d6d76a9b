"""Colouring tasks by a column of the user's, with each value's share of the work."""

from collections import Counter
from typing import Any, NamedTuple

from alb_ext.base.text import printable
from alb_ext.formats.tables.vocabulary import fold
from alb_ext.model.line import Line, view
from alb_ext.output.style import COLOURS, tint

_GREY, _PALE = "#c9ced6", "#eceef1"
# Lean's three classes have colours that engineers know: green, amber and red.
_VALUE_CLASSES = {
    "#8fcb9b": ("va", "value added", "value adding", "value add"),
    "#f3d58a": ("nnva", "bnva", "enva", "rnva", "nvan", "sva", "bva", "necessary", "necessary nva", "incidental"),
    "#eba09a": ("nva", "non value added", "non value adding", "waste", "muda"),
}


class Share(NamedTuple):
    label: str
    share: float  # of the total time
    colour: Any

    def __str__(self) -> str:
        return f"{printable(self.label, 24)} ({self.share:.0%})"


class Colouring(NamedTuple):
    column: str
    of_task: dict[str, Any]
    shares: list[Share]


def colouring_of(line: Line) -> Colouring | None:
    """The largest classes get a colour each, and the rest share one."""
    if (categories := view(line).categories) is None:
        return None
    column, class_of = categories
    times: dict[str, float] = Counter()  # type: ignore[assignment]
    for task, time in line.times.items():
        times[class_of.get(task, "")] += time / (line.total_time or 1)
    named = sorted(filter(None, times), key=lambda name: -times[name])
    known = {name: colour for colour, words in _VALUE_CLASSES.items() for name in named if fold(name) in words}
    if len(set(known.values())) == len(named):
        colours: dict[str, Any] = dict(known)
    else:
        colours = {name: tint(at, 0.55) for at, name in enumerate(named[: len(COLOURS)])}
    shares = [Share(name, times[name], colour) for name, colour in colours.items()]
    if others := [name for name in named if name not in colours]:
        shares.append(Share(f"{len(others)} others", sum(times[name] for name in others), _GREY))
    if "" in times:
        shares.append(Share("blank", times[""], _PALE))
    of_task = {task: colours.get(class_of[task], _GREY) if task in class_of else _PALE for task in line.tasks}
    return Colouring(column, of_task, shares)
