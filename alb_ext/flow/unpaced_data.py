"""A balance as the simulator's arrays.

A job is a task at its station. A variant of a station is a model or, where named people take units in turn, a person
and a model. Each table has a job's values in a row, one for each variant. Times are in cycles of the balance.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from alb_ext.flow.chance import Chance
from alb_ext.model.evaluation import MEAN, Evaluation
from alb_ext.model.plan import Plan, Station
from alb_ext.model.view import LineView

DISTRIBUTIONS = ("gamma", "lognormal", "normal")
_FIXED, _EXPONENTIAL, _GAMMA, _WIDE_GAMMA, _LOGNORMAL, _NORMAL = range(6)
_MOST_SEATS = 10
_JOB = np.dtype(
    [(name, np.intc) for name in ("law", "first_value", "crew", "first_wait", "last_wait")]
    + [(name, np.float32) for name in ("take_rate", "mtbf", "mttr")]
)
_STAGE = np.dtype(
    [(name, np.intc) for name in ("first_job", "last_job", "variant_count", "first_variant", "copies", "seat_count")]
    + [(name, np.intc) for name in ("first_copy", "first_seat", "first_past", "past_count", "is_plain")]
)


class UnpacedData:
    def __init__(self, line: LineView, plan: Plan, chance: Chance, distribution: str, order: Sequence[int]) -> None:
        self._line, self._chance, self._distribution = line, chance, distribution
        self._models = range(len(line.model_names)) or [MEAN]
        self.unit = float(max(Evaluation(line, station).pace for station in plan)) or 1.0
        self._jobs: list[tuple[float, ...]] = []
        self._tables: dict[str, list[float]] = {
            name: [] for name in ("means", "deviations", "machines", "setups", "fixed")
        }
        self._waits: list[int] = []
        self._stages = np.array([self._stage(station) for station in plan], _STAGE)
        self.jobs, self.waits, self.order = (
            np.array(self._jobs, _JOB),
            np.array(self._waits, np.intc),
            np.array(order, np.intc),
        )
        tables = (np.array(table, np.float32) for table in self._tables.values())
        self.means, self.deviations, self.machine_times, self.setups, self.fixed_times = tables
        shares = [model.share for model in line.models] or [1]
        self.thresholds = np.array([Fraction(share, sum(shares)) for share in accumulate(shares)], np.float32)
        self.copies = self._stages["copies"]

    def stages_with(self, buffers: Sequence[int]) -> NDArray[np.void]:
        stages = self._stages.copy()
        stages["past_count"] = [1, *(places + 1 for places in buffers)]
        for first, count in (("first_copy", "copies"), ("first_seat", "seat_count"), ("first_past", "past_count")):
            stages[first] = np.cumsum(stages[count]) - stages[count]
        return stages

    @property
    def is_random(self) -> bool:
        draws_models = len(self.thresholds) > 1 and not len(self.order)
        return draws_models or bool(
            (self.jobs["law"] != _FIXED).any() or (self.jobs["take_rate"] < 1).any() or self.jobs["mtbf"].any()
        )

    @property
    def cycles_between_failures(self) -> float:
        """The mean cycles between two of the rarest failures that cost enough to matter; 0 if there are none."""
        work = np.add.reduceat(self.means + self.machine_times, self.jobs["first_value"])
        work *= self.jobs["take_rate"] / np.diff([*self.jobs["first_value"], len(self.means)])
        cycles = self.jobs["mtbf"] / np.maximum(work, 1e-20)
        return float(cycles[(self.jobs["mtbf"] > 0) & (self.jobs["mttr"] > 1e-4 * cycles)].max(initial=0))

    def _stage(self, station: Station) -> tuple[int, ...]:
        line, first_job, first_variant = self._line, len(self._jobs), len(self._tables["fixed"])
        whole = Evaluation(line, station)
        by_person = [whole]
        if line.people and whole.turns > 1:
            by_person = [Evaluation(line, station._replace(operators=(each,))) for each in station.operators]
        variants = [(own, model) for own in by_person for model in self._models]
        means = np.array([own.times(model) for own, model in variants], float).reshape(len(variants), -1)
        seats = [operator.name for operator in station.operators] if line.works_side_by_side else []
        setups = [own.load(model) - sum(own.times(model)) if line.timing else 0 for own, model in variants]
        self._tables["fixed"] += [0 if seats else float(time) / self.unit for time in setups]
        slowness = np.repeat([_slowness(own) for own in by_person], len(self._models), axis=0)
        timetables = [own.timetable_of(model) for own, model in variants if seats]
        for at, task in enumerate(whole.tasks):
            first_wait = len(self._waits)
            self._waits += (
                [first_job + whole.tasks.index(each) for each in timetables[0].jobs[at].after] if seats else []
            )
            crew = sum(1 << seat for seat, name in enumerate(seats) if name in whole.work[at].crew)
            if seats:
                for name in [*seats, *[""] * (_MOST_SEATS - len(seats))]:
                    ticks = [timetable.setups.get(name, {}).get(task) for timetable in timetables]
                    self._tables["setups"] += [
                        -1 if each is None else whole.in_time(each) / self.unit for each in ticks
                    ]
            self._add_job(task, means[:, at], slowness[:, at], crew, first_wait)
        own = np.array(self._jobs[first_job:], _JOB)
        has_extras = seats or any(setups) or own["mtbf"].any() or (own["take_rate"] < 1).any() or line.machine_times
        is_plain = len(own) == whole.turns == 1 and not has_extras
        return (first_job, len(self._jobs), len(variants), first_variant, whole.turns, len(seats), 0, 0, 0, 0, is_plain)

    def _add_job(
        self, task: int, means: NDArray[np.float64], slowness: NDArray[np.float64], crew: int, first_wait: int
    ) -> None:
        line, chance, name, tables = self._line, self._chance, self._line.tasks[task], self._tables
        deviations, is_done = chance.deviations.get(name, 0) * slowness, means > 0
        machine = float(line.machine_times.whole.total([task])) if line.machine_times else 0
        failures = (chance.mtbf.get(name, 0) / self.unit, chance.mttr.get(name, 0) / self.unit)
        law = self._law(means[is_done], deviations[is_done])
        rate = float(line.take_rates.get(name, 1))
        self._jobs.append((law, len(tables["means"]), crew, first_wait, len(self._waits), rate, *failures))
        tables["means"] += list(means / self.unit)
        tables["deviations"] += list(deviations / self.unit)
        tables["machines"] += list((is_done | (not line.models)) * machine / self.unit)

    def _law(self, means: NDArray[np.float64], deviations: NDArray[np.float64]) -> int:
        if not deviations.any():
            return _FIXED
        if self._distribution != "gamma":
            return _LOGNORMAL if self._distribution == "lognormal" else _NORMAL
        if np.allclose(deviations, means, rtol=1e-9, atol=0):
            return _EXPONENTIAL
        return _WIDE_GAMMA if (deviations > 0.999 * means).any() else _GAMMA


def _slowness(evaluation: Evaluation) -> list[float]:
    """A deviation grows with the person's time."""
    standard = [evaluation.line.times[task] for task in evaluation.tasks]
    return [float(own / time) if time else 1.0 for own, time in zip(evaluation.times(), standard, strict=True)]
