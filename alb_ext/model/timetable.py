"""When each task of one station starts, given who does it and in which order. Times are in ticks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from alb_ext.model.timing import Timing

Ticks = int | Fraction  # a person's time, or a start that a user gives, need not be a whole number of them


class Job(NamedTuple):
    task: int
    time: Ticks
    crew: tuple[str, ...]  # empty for a task that the model skips, which takes no time and needs no set-up
    after: Sequence[int]  # its predecessors at this station


class Timetable:
    """`jobs` are in the order in which they are handed out."""

    def __init__(self, timing: Timing, jobs: Sequence[Job]) -> None:
        self.jobs = jobs
        self.times = {job.task: job.time for job in jobs}
        self.lanes: dict[str, list[int]] = {name: [] for name in timing.operators}  # each operator's tasks, in order
        for job in jobs:
            for name in job.crew:
                self.lanes.setdefault(name, []).append(job.task)
        self.lanes = {name: tasks for name, tasks in self.lanes.items() if tasks}
        # For each operator, the set-up before each task. That before the first is the return from the last.
        self.setups = {
            name: dict(zip(tasks, timing.setups_before(tasks), strict=True)) for name, tasks in self.lanes.items()
        }

    def busy_time(self, name: str) -> Ticks:
        """One operator's work and set-ups."""
        return sum(self.times[task] + setup for task, setup in self.setups[name].items())

    @property
    def load(self) -> Ticks:
        return sum(map(self.busy_time, self.lanes))

    def cycle_for(self, starts: Mapping[int, Ticks]) -> Ticks:
        """The cycle time that these starts need."""
        round_trips = (self._back_at_first(name, starts) - starts[own[0]] for name, own in self.lanes.items())
        return max([self._last_end(starts), *round_trips])

    @cached_property
    def shortest_cycle(self) -> Ticks:
        """The shortest cycle that any choice of starts allows.

        An operator whose return runs into the next cycle may begin that much later.
        """
        if len(self.lanes) <= 1:
            return self.load
        starts = self._starts(dict.fromkeys(self.lanes, 0))
        if (cycle := self.cycle_for(starts)) == self._last_end(starts):
            return cycle
        # A chain of waits that leads from one operator's first task to another's return spans one cycle.
        chains = [self._chains_from(name) for name in self.lanes]
        return _greatest_cycle_mean(chains)

    def earliest_starts(self, cycle: Ticks) -> dict[int, Ticks]:
        """Each task's earliest start, at a cycle that is no shorter than `shortest_cycle`."""
        starts = self._starts(dict.fromkeys(self.lanes, 0))
        for _ in self.lanes:  # no chain of delays passes through one operator's return twice
            if self.cycle_for(starts) <= cycle:
                break
            starts = self._starts({name: max(self._back_at_first(name, starts) - cycle, 0) for name in self.lanes})
        return {job.task: starts.get(job.task, 0) for job in self.jobs}

    def _starts(self, first_starts: Mapping[str, Ticks]) -> dict[int, Ticks]:
        """Of all the tasks that wait, directly or not, for the first task of one of these operators."""
        starts: dict[int, Ticks] = {}
        last: dict[str, int] = {}
        for task, _, crew, after in self.jobs:
            waits = [starts[each] + self.times[each] for each in after if each in starts]
            for name in crew:
                if name not in last and name in first_starts:
                    waits.append(first_starts[name])
                elif (previous := last.get(name, -1)) in starts:
                    waits.append(starts[previous] + self.times[previous] + self.setups[name][task])
                last[name] = task
            if waits:
                starts[task] = max(waits)
        return starts

    def _last_end(self, starts: Mapping[int, Ticks]) -> Ticks:
        return max([0, *(start + self.times[task] for task, start in starts.items())])

    def _back_at_first(self, name: str, starts: Mapping[int, Ticks]) -> Ticks:
        """When an operator has done their last task, and has set up for their first again."""
        tasks = self.lanes[name]
        return starts[tasks[-1]] + self.times[tasks[-1]] + self.setups[name][tasks[0]]

    def _chains_from(self, name: str) -> list[Ticks]:
        """The longest from this operator's first start to each operator's next one. All work ends within the cycle."""
        starts = self._starts({name: 0})
        end = self._last_end(starts)
        return [
            max(self._back_at_first(other, starts), end) if tasks[-1] in starts else end
            for other, tasks in self.lanes.items()
        ]


def _greatest_cycle_mean(lengths: list[list[Ticks]]) -> Fraction:
    """Of a complete directed graph, by Karp's theorem (1978)."""
    size = len(lengths)
    nodes = range(size)
    longest: list[list[Ticks]] = [[0] * size]  # of the walks with so many arcs that end at each node
    for _ in nodes:
        longest.append([max(longest[-1][start] + lengths[start][end] for start in nodes) for end in nodes])
    return max(min(Fraction(longest[size][end] - longest[arcs][end], size - arcs) for arcs in nodes) for end in nodes)
