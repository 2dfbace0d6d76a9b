"""What there is to say about each station of a plan, whoever shows it."""

from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from alb_ext.model.constraints import DistinctLimit
from alb_ext.model.evaluation import Evaluation
from alb_ext.model.line import Line, view
from alb_ext.model.plan import RETURN, Plan


class TimedWork(NamedTuple):
    task: str
    start: float  # from the start of the station's work on a unit
    time: float  # that it takes here: in this person's hands, and for this station's share of it
    is_returning: bool = False  # on the return leg of a U-line
    units: int = 0  # of a bundle, if the task is shared
    crew: tuple[str, ...] = ()  # its operators, where they work side by side


class Lane(NamedTuple):
    """One operator's part of a schedule."""

    operator: str
    work: tuple[TimedWork, ...]
    setups: tuple[float, ...]  # after each task; the last is the return to the first
    person: str = ""


@dataclass(frozen=True)
class StationSummary:
    """Without `lanes`, each operator does all the `work`, in that order, on the units that they take in turn."""

    label: str
    operators: int
    turns: int  # how many take units in turn; 1 where they work side by side
    people: list[str]
    work: tuple[TimedWork, ...]
    lanes: tuple[Lane, ...]
    load: float
    margin: float  # kept free for variation
    span: float  # from one unit to the next, without the margin
    machine_cycle: float  # the longest that a task and its machine take, over `turns`; 0 without machine time
    least_chance: float  # of finishing a unit in time; 1 unless times vary
    pace: float  # the shortest cycle time that it can keep, under every rule
    model_loads: dict[str, float]  # of a schedule, the time that each model needs
    model_times: dict[str, list[float]]  # of each task
    distinct: dict[str, list[str]]  # by column, such as the machines that it needs
    totals: dict[str, float]

    @property
    def person(self) -> str:
        return " + ".join(self.people)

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
    def mean_pace(self) -> float:
        """The time that the station needs for a unit of the mean mix, with the margin and the machines."""
        return max(self.span + self.margin / self.turns, self.machine_cycle)


def summaries_of(line: Line, plan: Plan) -> list[StationSummary]:
    """A summary of each station of a settled plan."""
    evaluations = [Evaluation(view(line), station) for station in plan]
    cycle_time = view(line).cycle_time or max((each.pace for each in evaluations), default=0)
    return [_summary(each, float(cycle_time)) for each in evaluations]


def _summary(evaluation: Evaluation, cycle_time: float) -> StationSummary:
    line, station, tasks = evaluation.line, evaluation.station, evaluation.tasks
    times = evaluation.times()
    starts = list(accumulate(times, initial=0))
    if line.timing:
        starts = [evaluation.in_time(start) for start in map(evaluation.starts.__getitem__, tasks)]
    work = {
        task: TimedWork(each.task, float(start), float(time), each.leg == RETURN, each.units, each.crew)
        for task, each, start, time in zip(tasks, evaluation.work, starts, times, strict=False)
    }
    models = list(enumerate(line.model_names))
    return StationSummary(
        label=station.label,
        operators=len(station.operators),
        turns=evaluation.turns,
        people=station.people,
        work=tuple(work.values()),
        lanes=_lanes(evaluation, work) if line.timing else (),
        load=float(evaluation.load()),
        margin=evaluation.margin(),
        span=float(evaluation.span() / evaluation.turns),
        machine_cycle=float(evaluation.machine_cycle() / evaluation.turns),
        least_chance=evaluation.least_chance(cycle_time) if line.variation else 1,
        pace=float(evaluation.pace),
        model_loads={name: float(evaluation.span(model)) for model, name in models},
        model_times={name: list(map(float, evaluation.times(model))) for model, name in models},
        distinct={each.name: each.values_at(line, tasks) for each in line.constraints_of(DistinctLimit)},
        totals={each.name: float(each.amounts.total(tasks)) for each in line.station_sums},
    )


def _lanes(evaluation: Evaluation, work: dict[int, TimedWork]) -> tuple[Lane, ...]:
    timetable, station, lanes = evaluation.timetable, evaluation.station, []
    for name, tasks in timetable.lanes.items():
        before = [float(evaluation.in_time(setup)) for setup in timetable.setups[name].values()]
        person = " + ".join(each.person for each in station.operators if each.person and each.name == name)
        if evaluation.turns > 1:
            person = " + ".join(station.people)
        lanes.append(Lane(name, tuple(work[task] for task in tasks), (*before[1:], before[0]), person))
    return tuple(lanes)
