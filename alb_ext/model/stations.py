"""A station as a plan of ordered work, with what there is to say about it, whoever shows it."""

from dataclasses import dataclass
from typing import NamedTuple

from alb_ext.model.arrangement import Arrangement
from alb_ext.model.constraints import DistinctLimit
from alb_ext.model.line import Line, view


class Work(NamedTuple):
    """One task in a station's plan."""

    task: str
    start: float  # from the start of the station's work on a unit
    time: float
    is_returning: bool  # on the return leg of a U-line


@dataclass(frozen=True)
class StationPlan:
    """Each of its operators does all the `work`, in that order, on the units that they take in turn."""

    label: str
    operators: int
    work: tuple[Work, ...]
    load: float
    margin: float  # kept free for variation
    model_loads: dict[str, float]
    distinct: dict[str, list[str]]  # by column, such as the machines that it needs
    totals: dict[str, float]

    @property
    def tasks(self) -> list[str]:
        return [each.task for each in self.work]

    @property
    def outward(self) -> list[str]:
        return [each.task for each in self.work if not each.is_returning]

    @property
    def back(self) -> list[str]:
        return [each.task for each in self.work if each.is_returning]

    @property
    def operator_load(self) -> float:
        return self.load / self.operators if self.operators else 0.0

    @property
    def pace(self) -> float:
        """The time that each operator needs for a unit, with the margin."""
        return (self.load + self.margin) / self.operators if self.operators else 0.0


def plans_of(line: Line, arrangement: Arrangement) -> list[StationPlan]:
    fields, arrangement = view(line), arrangement.in_working_order(line)
    placement, legs = arrangement.placement(line), arrangement.legs(line)
    models = {model.name: fields.in_ticks(model.times) for model in fields.models}
    return [
        StationPlan(
            label=label,
            operators=operators,
            work=_work(line, [line.tasks[task] for task in tasks], legs),
            load=float(fields.load(tasks)),
            margin=fields.variation.margin(tasks) if fields.variation else 0.0,
            model_loads={name: float(times.total(tasks)) for name, times in models.items()},
            distinct={each.name: each.values_at(fields, tasks) for each in fields.constraints_of(DistinctLimit)},
            totals={each.name: float(each.amounts.total(tasks)) for each in fields.station_sums},
        )
        for label, tasks, operators in zip(arrangement.labels, placement.stations, placement.operators, strict=True)
    ]


def _work(line: Line, tasks: list[str], returning: frozenset[str]) -> tuple[Work, ...]:
    work, start, times = [], 0.0, line.times
    for task in tasks:
        work.append(Work(task, start, times[task], task in returning))
        start += times[task]
    return tuple(work)
