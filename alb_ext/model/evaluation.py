"""What a station needs. This is the one definition, and `solvers/combined/_evaluator.pyx` is its compiled twin.

The steps are: each task's time by person, then the station's share of it, then set-ups and waiting, then each model,
and then the margin for variation. A machine that runs on by itself may need longer still.
Each step changes nothing where its rule is absent.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from operator import add
from typing import TYPE_CHECKING, NamedTuple

from alb_ext.model.constraints.station import MARGIN_GRACE
from alb_ext.model.plan import Station, Work
from alb_ext.model.timetable import Job, Ticks, Timetable

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

MEAN = -1  # in place of a model's number: the weighted mean of the models, or the only one


class Round(NamedTuple):
    """All of a station's work on one unit of one model, in ticks."""

    load: Ticks  # the work and the set-ups of everyone who works on the unit
    span: Ticks  # from one unit to the next; with one operator, that is the load
    deviation: float  # the standard deviation of that, in the line's own time
    machine: Fraction | int  # the longest that a task and its machine take, with any margin; in the line's own time


class Evaluation:
    """What one settled station needs. Tasks that the line does not have are passed over."""

    def __init__(self, line: LineView, station: Station) -> None:
        self.line, self.station = line, station
        self.work = list({work.task: work for work in station.work if work.task in line.index}.values())
        self.tasks = [line.index[work.task] for work in self.work]
        self._unit, self._standard = line.exact_ticks.unit, line.exact_ticks.times
        if line.timing:
            self._unit, self._standard = line.timing.unit, line.timing.times
        # How many do a whole round each, on the units that they take in turn.
        self.turns = 1 if line.works_side_by_side else max(len(station.operators), 1)
        self._z = line.variation.z if line.variation else 0.0
        self._rounds: dict[int, list[Round]] = {}

    # What the station needs

    @property
    def pace(self) -> Fraction:
        """The shortest cycle time that it can keep."""
        return max(map(self._pace_of, self._limited_models))

    def overloaded_models(self, cycle_time: Fraction) -> Iterator[int]:
        """The mean, and each model whose own load has a limit, if it needs a longer cycle."""
        for model in self._limited_models:
            if not self._plainly_fits(model, cycle_time) and self._pace_of(model) > cycle_time:
                yield model

    @property
    def _limited_models(self) -> range:
        return range(MEAN, len(self.line.limited_models))

    def _factor(self, model: int) -> Fraction | int:
        """How many cycle times the station has for a round of this model."""
        return self.turns if model == MEAN else self.turns * (self.line.peak or 1)

    def _pace_of(self, model: int) -> Fraction:
        return _mean_over_units(list(map(self._need, self._rounds_of(model)))) / self._factor(model)

    def _need(self, own: Round) -> Fraction:
        need = own.span * self._unit + self._exact_margin(own.deviation)
        return Fraction(own.machine) if own.machine > need else need

    def _exact_margin(self, deviation: float) -> Fraction | int:
        return Fraction(self._z * deviation * (1 - MARGIN_GRACE)) if deviation else 0

    def _plainly_fits(self, model: int, cycle_time: Fraction) -> bool:
        """Floats settle nearly every station, far sooner than fractions."""
        room = float(cycle_time) * self.turns * (1 if model == MEAN else float(self.line.peak or 1)) * (1 - 1e-9)
        unit = self._unit.denominator
        return all(
            each.span / unit + self._z * each.deviation < room and each.machine < room
            for each in self._rounds_of(model)
        )

    def load(self, model: int = MEAN) -> Fraction:
        """The work and the set-ups on one unit."""
        return _mean_over_units([each.load * self._unit for each in self._rounds_of(model)])

    def span(self, model: int = MEAN) -> Fraction:
        """How long a unit keeps those who work on it, with their waiting."""
        return _mean_over_units([each.span * self._unit for each in self._rounds_of(model)])

    def margin(self, model: int = MEAN) -> float:
        """Of people who take turns, the first one's."""
        return self._z * self._rounds_of(model)[0].deviation

    def machine_cycle(self, model: int = MEAN) -> Fraction:
        """How long a unit keeps the slowest machine, with its task; 0 where no machine runs by itself."""
        return _mean_over_units([Fraction(each.machine) for each in self._rounds_of(model)])

    def least_chance(self, cycle_time: float) -> float:
        """That a unit is finished in the time that the station has for it, for the model that is worst off."""
        chances = []
        for model in range(len(self.line.model_names)) or [MEAN]:
            rounds = self._rounds_of(model)
            needs = list(map(self._need, rounds))
            for own, need in zip(rounds, needs, strict=True):  # of people in turn, the quicker have less time
                room = cycle_time * self.turns * (need / mean if (mean := _mean_over_units(needs)) else 1)
                spare = room * (1 + 1e-9) - own.span * self._unit
                chance = math.erfc(-spare / own.deviation / math.sqrt(2)) / 2 if own.deviation else float(spare >= 0)
                chances.append(chance)
        return min(chances)

    def _rounds_of(self, model: int) -> list[Round]:
        """One for each person who takes turns."""
        if model not in self._rounds:
            self._rounds[model] = [self._round(model, turn) for turn in range(self.turns if self.line.people else 1)]
        return self._rounds[model]

    def _round(self, model: int, turn: int) -> Round:
        timing, is_first = self.line.timing, (model, turn) == (MEAN, 0)
        if is_first and timing and self.given_starts is not None:
            load, span = self.timetable.load, self.timetable.cycle_for(self.given_starts)
        elif self.line.works_side_by_side:
            timetable = self.timetable if is_first else self._timetable(model, self._times(model, turn))
            load, span = timetable.load, timetable.shortest_cycle
        else:
            load = span = sum(self._times(model, turn))
            if timing:
                done = [task for task in self.tasks if not self._is_skipped(model, task)]
                load = span = load + sum(timing.setups_before(done))
        variances = self._variances(model, turn)
        return Round(load, span, self._deviation(sum(variances)), self._machine(model, turn, variances))

    # Each task's time

    def times(self, model: int = MEAN) -> list[Fraction]:
        """Of people who take turns, the times are the first one's, brought to the station's mean load."""
        times = [time * self._unit for time in self._times(model, 0)]
        if len(self._rounds_of(model)) > 1 and not self.line.timing and (first := sum(times)):
            return [time * self.load(model) / first for time in times]
        return times

    def _times(self, model: int, turn: int) -> list[Ticks]:
        line = self.line
        times: list[Ticks] = [self._standard[task] for task in self.tasks]
        if model != MEAN:
            ticks = line.model_times[model]
            whole, rest = divmod(self._unit.denominator, ticks.unit.denominator)
            scale = Fraction(self._unit.denominator, ticks.unit.denominator) if rest else whole
            times = [ticks.times[task] * scale for task in self.tasks]
        if line.people:
            for at, task in enumerate(self.tasks):
                own = self._own_time(at, turn)
                times[at] = own / self._unit if model == MEAN else times[at] * _ratio(own, line.times[task])
        if line.bundle > 1:
            times = [time * self._part(work) for time, work in zip(times, self.work, strict=True)]
        return times

    def _own_time(self, at: int, turn: int) -> Fraction:
        """A crew goes at the pace of its slowest member. The standard time stands in for one who cannot do the task."""
        task, operators = self.tasks[at], self.station.operators
        names = [each.person for each in operators[turn : turn + 1]]
        if self.line.works_side_by_side:
            names = self.station.people_on(self.work[at])
        times = (self.line.people[name].times[task] for name in names if name in self.line.people)
        return max((time for time in times if time is not None), default=self.line.times[task])

    def _part(self, work: Work) -> Ticks:
        return Fraction(work.units, self.line.bundle) if work.units else 1

    def _is_skipped(self, model: int, task: int) -> bool:
        return model != MEAN and not self.line.model_times[model].times[task]

    def _machine(self, model: int, turn: int, variances: list[Ticks]) -> Fraction | int:
        if self.line.machine_times is None:
            return 0
        ticks = self.line.machine_times.mean if model == MEAN else self.line.machine_times.whole
        times, needs = self._times(model, turn), list[Fraction]()
        for at, task in enumerate(self.tasks):
            if ticks.times[task] and not self._is_skipped(model, task):
                need = times[at] * self._unit + ticks.times[task] * ticks.unit * self._part(self.work[at])
                needs.append(need + self._exact_margin(self._deviation(variances[at] if variances else 0)))
        return max(needs, default=0)

    def _deviation(self, variance: Ticks) -> float:
        variation = self.line.variation
        return math.sqrt(variance / variation.variances.unit.denominator) if variation else 0.0

    def _variances(self, model: int, turn: int) -> list[Ticks]:
        """A deviation scales with the person's time, and a part of a task brings that part of its variance."""
        line, variation = self.line, self.line.variation
        if variation is None:
            return []
        variances: list[Ticks] = [variation.variances.times[task] for task in self.tasks]
        if model != MEAN:
            times = line.model_times[model].times
            variances = [variance if times[task] else 0 for variance, task in zip(variances, self.tasks, strict=True)]
        if line.people:
            for at, task in enumerate(self.tasks):
                variances[at] *= _ratio(self._own_time(at, turn), line.times[task]) ** 2
        if line.bundle > 1:
            variances = [variance * self._part(work) for variance, work in zip(variances, self.work, strict=True)]
        return variances

    # Set-ups and waiting

    @cached_property
    def timetable(self) -> Timetable:
        """Of the mean times, and of the first of those who take turns. Only a line with schedules has one."""
        return self._timetable(MEAN, self._times(MEAN, 0))

    def timetable_of(self, model: int) -> Timetable:
        return self._timetable(model, self._times(model, 0))

    def _timetable(self, model: int, times: list[Ticks]) -> Timetable:
        """On a U-line, an arc orders two tasks only if they are on the same leg."""
        assert self.line.timing is not None
        legs = {task: work.leg for task, work in zip(self.tasks, self.work, strict=True)}
        jobs = []
        for task, work, time in zip(self.tasks, self.work, times, strict=True):
            after = [each for each in self.line.predecessors[task] if legs.get(each) == work.leg]
            crew = () if self._is_skipped(model, task) else work.crew or ("1",)
            jobs.append(Job(task, time, crew, after))
        return Timetable(self.line.timing, jobs)

    @cached_property
    def given_starts(self) -> dict[int, Ticks] | None:
        """In ticks, if the plan has one for every task."""
        if self.work and self.work[0].start is None:
            return None
        starts = {
            task: work.start / self._unit
            for task, work in zip(self.tasks, self.work, strict=True)
            if work.start is not None
        }
        if len(starts) < len(self.tasks):
            return None
        return {task: self._snapped(task, start) for task, start in starts.items()}

    def _snapped(self, task: int, start: Fraction) -> Ticks:
        """A start such as a third comes back from a file with its last digit rounded."""
        if start.denominator == 1:
            return start.numerator
        for exact in (self._earliest_starts[task], round(start)):
            if abs(start - exact) * 10**13 <= start:
                return exact
        return start

    @cached_property
    def _earliest_starts(self) -> dict[int, Ticks]:
        if not self.line.works_side_by_side:  # one task follows another, and the first set-up is the return
            times, setups = self._times(MEAN, 0), self.line.timing.setups_before(self.tasks) if self.line.timing else []
            return dict(zip(self.tasks, accumulate(map(add, times, setups[1:]), initial=0), strict=False))
        cycle = (self.line.cycle_time or 0) / self._unit
        return self.timetable.earliest_starts(max(cycle, self.timetable.shortest_cycle))

    @property
    def starts(self) -> dict[int, Ticks]:
        """In ticks: those of the plan, or else the earliest."""
        return self._earliest_starts if self.given_starts is None else self.given_starts

    def in_time(self, ticks: Ticks) -> Fraction:
        return Fraction(ticks, self._unit.denominator)


def _mean_over_units(times: list[Fraction]) -> Fraction:
    """Of people who take units in turn, the quicker makes more of them. So it is the harmonic mean."""
    if len(times) == 1:
        return times[0]
    return len(times) / sum((1 / time for time in times), Fraction(0)) if all(times) else Fraction(0)


def _ratio(own: Fraction, standard: Fraction) -> Ticks:
    return own / standard if standard else 1
