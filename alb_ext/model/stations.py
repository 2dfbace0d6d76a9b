"""A station as a plan of ordered work, with what there is to say about it, whoever shows it."""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from alb_ext.model import staffing
from alb_ext.model.arrangement import Arrangement
from alb_ext.model.constraints import DistinctLimit
from alb_ext.model.line import Line, view
from alb_ext.model.scheduling import Schedule
from alb_ext.model.team import Team
from alb_ext.model.timing import Timing


class Work(NamedTuple):
    """One task in a station's plan."""

    task: str
    start: float  # from the start of the station's work on a unit
    time: float  # that it takes here: in this person's hands, and for this station's share of it
    is_returning: bool = False  # on the return leg of a U-line
    units: int = 0  # of a bundle, if the task is shared
    crew: tuple[str, ...] = ()  # its operators, on a line with schedules


class Lane(NamedTuple):
    """One operator's part of a schedule."""

    operator: str
    work: tuple[Work, ...]
    setups: tuple[float, ...]  # after each task; the last is the return to the first


@dataclass(frozen=True)
class StationPlan:
    """Without `lanes`, each operator does all the `work`, in that order, on the units that they take in turn."""

    label: str
    operators: int
    work: tuple[Work, ...]
    load: float
    margin: float  # kept free for variation
    model_loads: dict[str, float]
    distinct: dict[str, list[str]]  # by column, such as the machines that it needs
    totals: dict[str, float]
    person: str = ""
    lanes: tuple[Lane, ...] = ()
    span: float = 0.0  # the cycle time that its schedule needs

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
        if self.lanes:
            return self.span
        return (self.load + self.margin) / self.operators if self.operators else 0.0


def plans_of(line: Line, arrangement: Arrangement) -> list[StationPlan]:
    fields, arrangement = view(line), arrangement.in_working_order(line)
    placement, legs = arrangement.placement(line), arrangement.legs(line)
    models = {model.name: fields.in_ticks(model.times) for model in fields.models}
    plans = [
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
    if fields.team:
        return _staffed(line, arrangement, plans, fields.team)
    if fields.timing:
        return [_scheduled(line, *pair, fields.timing) for pair in zip(plans, arrangement.schedules(line), strict=True)]
    return plans


def _staffed(line: Line, arrangement: Arrangement, plans: list[StationPlan], team: Team) -> list[StationPlan]:
    names, units = staffing.names_in(arrangement), staffing.units_in(arrangement, team)
    staffed = []
    for at, times in enumerate(staffing.times_in(view(line), arrangement, team)):
        starts = accumulate(times.values(), initial=Fraction(0))
        work = tuple(
            Work(task, float(start), float(time), units=0 if units[at][task] == team.bundle else units[at][task])
            for (task, time), start in zip(times.items(), starts, strict=False)
        )
        # The models' own loads would be in standard times, and so are left out.
        staffed.append(replace(plans[at], work=work, load=float(sum(times.values())), person=names[at], model_loads={}))
    return staffed


def _scheduled(line: Line, plan: StationPlan, schedule: Schedule, timing: Timing) -> StationPlan:
    def time(ticks: int | Fraction) -> float:
        return float(ticks * timing.unit)

    work = {
        task: Work(line.tasks[task], time(schedule.starts[task]), time(timing.times[task]), crew=schedule.crews[task])
        for task in schedule.tasks
    }
    lanes = []
    for name, tasks in schedule.lanes.items():
        setups = [*(timing.setup(*pair) for pair in pairwise(tasks)), timing.setup(tasks[-1], tasks[0], True)]
        lanes.append(Lane(name, tuple(work[task] for task in tasks), tuple(map(time, setups))))
    load, span = float(schedule.load), float(schedule.cycle_needed)
    return replace(plan, work=tuple(work.values()), load=load, lanes=tuple(lanes), span=span, model_loads={})


def _work(line: Line, tasks: list[str], returning: frozenset[str]) -> tuple[Work, ...]:
    work, start, times = [], 0.0, line.times
    for task in tasks:
        work.append(Work(task, start, times[task], task in returning))
        start += times[task]
    return tuple(work)
