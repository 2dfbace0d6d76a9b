"""One station's schedule: who does each task and when, and what that may get wrong. Times are in the line's ticks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from alb_ext.base.errors import quote
from alb_ext.base.times import show
from alb_ext.model.constraints import Breach
from alb_ext.model.timing import Timing
from alb_ext.model.view import LineView

Ticks = int | Fraction  # a start that a user gives need not be a whole number of them
_SIDE_WORDS = {"L": "on the left", "R": "on the right"}


class Schedule:
    """`tasks` are in the order in which they are handed out, which must keep precedence.

    A task that `crews` leaves out goes to whoever is free first. Unless `starts` has every task, each starts as early
    as it can.
    """

    def __init__(
        self,
        line: LineView,
        timing: Timing,
        tasks: Sequence[int],
        crews: Mapping[str, Sequence[str]] | None = None,
        starts: Mapping[str, Fraction] | None = None,
    ) -> None:
        self._line, self._timing = line, timing
        self._given: dict[int, Ticks] | None = None
        if starts is not None and all(line.tasks[task] in starts for task in tasks):
            given = self._given = {task: _whole_if_so(starts[line.tasks[task]] / timing.unit) for task in tasks}
            tasks = sorted(tasks, key=lambda task: (given[task], timing.times[task] > 0))
        self.tasks = list(tasks)
        here = set(tasks)
        self._before = {task: [each for each in line.predecessors[task] if each in here] for task in tasks}
        self.crews = self._with_every_task(crews or {})
        named = dict.fromkeys([*timing.operators, *(name for crew in self.crews.values() for name in crew)])
        lanes = {name: [task for task in tasks if name in self.crews[task]] for name in named}
        self.lanes = {name: own for name, own in lanes.items() if own}  # each operator's tasks, in order

    def _with_every_task(self, given: Mapping[str, Sequence[str]]) -> dict[int, tuple[str, ...]]:
        timing, crews = self._timing, {}
        working = {name for task in self.tasks for name in given.get(self._line.tasks[task], ())}
        busy = dict.fromkeys(timing.operators, 0)
        for task in self.tasks:
            crew = tuple(given.get(self._line.tasks[task], ()))
            if not crew and timing.sides[task] in _SIDE_WORDS:
                crew = (timing.sides[task],)
            elif not crew:  # nobody is called in unless the crew needs them
                crew = tuple(sorted(busy, key=lambda name: (name not in working, busy[name]))[: timing.crews[task]])
            crews[task] = crew
            working.update(crew)
            busy |= {name: busy[name] + timing.times[task] for name in crew if name in busy}
        return crews

    @cached_property
    def starts(self) -> Mapping[int, Ticks]:
        if self._given is not None:
            return self._given
        cycle = self._line.cycle_time
        at_the_cycle = cycle and self.earliest_starts(int(cycle / self._timing.unit))
        return at_the_cycle or self.earliest_starts(self.shortest_cycle()) or {}

    def _pass(self, first_starts: Mapping[str, int]) -> dict[int, int]:
        """Every start, if no operator begins before their time in `first_starts`."""
        timing, starts = self._timing, dict[int, int]()
        last: dict[str, int] = {}
        for task in self.tasks:
            start = max((starts[each] + timing.times[each] for each in self._before[task] if each in starts), default=0)
            for name in self.crews[task]:
                if (previous := last.get(name)) is None:
                    start = max(start, first_starts.get(name, 0))
                else:
                    start = max(start, starts[previous] + timing.times[previous] + timing.setup(previous, task))
                last[name] = task
            starts[task] = start
        return starts

    def _back_at_first(self, starts: Mapping[int, Ticks], tasks: list[int]) -> Ticks:
        """When an operator has done their last task, and has set up for their first again."""
        return starts[tasks[-1]] + self._timing.times[tasks[-1]] + self._timing.setup(tasks[-1], tasks[0], True)

    def earliest_starts(self, cycle: int) -> dict[int, int] | None:
        """None if the work does not fit. An operator whose return runs into the next cycle begins that much later."""
        starts = self._undelayed_starts
        for _ in self.lanes:  # no chain of delays passes through one operator's return twice
            if self._cycle_for(starts) <= cycle:
                return starts
            if self._last_end(starts) > cycle:  # which no delay can mend
                return None
            first_starts = {name: int(self._back_at_first(starts, own)) - cycle for name, own in self.lanes.items()}
            starts = self._pass(first_starts)
        return starts if self._cycle_for(starts) <= cycle else None

    @cached_property
    def _undelayed_starts(self) -> dict[int, int]:
        return self._pass({})

    def _last_end(self, starts: Mapping[int, Ticks]) -> Ticks:
        return max([0, *(start + self._timing.times[task] for task, start in starts.items())])

    def _cycle_for(self, starts: Mapping[int, Ticks]) -> Ticks:
        round_trips = (self._back_at_first(starts, own) - starts[own[0]] for own in self.lanes.values())
        return max([self._last_end(starts), *round_trips])

    def shortest_cycle(self) -> int:
        """That these operators can keep with their tasks in this order."""
        low, high = int(self._last_end(self._undelayed_starts)), int(self._cycle_for(self._undelayed_starts))
        if low == high or len(self.lanes) == 1 or not self.earliest_starts(high - 1):  # delays seldom help
            return high
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if self.earliest_starts(middle) else (middle + 1, high)
        return high

    @property
    def cycle_needed(self) -> Fraction:
        """With the starts as they are."""
        return self._cycle_for(self.starts) * self._timing.unit

    def busy_time(self, name: str) -> Fraction:
        """One operator's work and set-ups."""
        timing, tasks = self._timing, self.lanes[name]
        setups = sum(timing.setup(*pair) for pair in pairwise(tasks)) + timing.setup(tasks[-1], tasks[0], True)
        return (sum(timing.times[task] for task in tasks) + setups) * timing.unit

    @property
    def load(self) -> Fraction:
        return sum(map(self.busy_time, self.lanes), Fraction(0))

    def breaches(self, station: int, label: str) -> Iterator[Breach]:
        for task in self.tasks:
            for fault in (*self._crew_faults(task), *self._early_starts(task)):
                yield Breach(f"{self._name(task)}, at station {label}, {fault}", (station,), (self._line.tasks[task],))
        if (cycle := self._line.cycle_time) is not None and self.cycle_needed > cycle:
            cause = "with its waiting and set-ups" if self._timing.has_setups else "with its waiting"
            text = f"station {label} needs {show(self.cycle_needed)} as it is scheduled, {cause}"
            text += f", over the cycle time of {show(cycle)}"
            yield Breach(text, (station,))

    def _name(self, task: int) -> str:
        return f"task {quote(self._line.tasks[task])}"

    def _crew_faults(self, task: int) -> Iterator[str]:
        timing, crew = self._timing, self.crews[task]
        for name in (name for name in crew if name not in timing.operators):
            yield f"has the operator {quote(name)}, and a station has only {', '.join(timing.operators)}"
        if len(set(crew)) != timing.crews[task] or len(crew) != timing.crews[task]:
            yield f"needs a crew of {timing.crews[task]}, and has {len(set(crew))}"
        elif timing.sides[task] in _SIDE_WORDS and crew != (timing.sides[task],):
            yield f"must be {_SIDE_WORDS[timing.sides[task]]}"

    def _early_starts(self, task: int) -> Iterator[str]:
        timing, starts = self._timing, self.starts
        waits = [(each, 0, "its predecessor") for each in self._before[task]]
        for name in self.crews[task]:
            if at := self.lanes[name].index(task):
                previous = self.lanes[name][at - 1]
                waits.append((previous, timing.setup(previous, task), f"operator {name}'s"))
        for other, setup, whose in waits:
            if starts[task] < (ready := starts[other] + timing.times[other] + setup):
                ends = "and the set-up after it end" if setup else "ends"
                when = f"starts at {show(starts[task] * timing.unit)}"
                yield f"{when}, but {whose} {self._name(other)} {ends} at {show(ready * timing.unit)}"


def _whole_if_so(ticks: Fraction) -> Ticks:
    """A start such as a third comes back from a file with its last digit rounded."""
    nearest = round(ticks)
    return nearest if abs(ticks - nearest) * 10**13 <= ticks else ticks
