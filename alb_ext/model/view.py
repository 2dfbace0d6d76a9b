"""What a line is made of, as the rest of alb sees it. Tasks go by their positions, and times are exact."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from alb_ext.base.times import Ticks, common_denominator, exact_ticks, fit_ticks
from alb_ext.kernel._graph import Graph
from alb_ext.model.constraints import (
    AllowedPlaces,
    CarriedWork,
    Constraint,
    ModelLimit,
    ParallelOperators,
    PersonTimes,
    ReturnLeg,
    SameStation,
    SharedTasks,
    StationConstraint,
    StationLimit,
    SumLimit,
    TodaysHands,
    TodaysStations,
    UnattendedTimes,
    VariationMargin,
)
from alb_ext.model.evaluation import Evaluation
from alb_ext.model.mix import Model
from alb_ext.model.plan import Plan, Station, Work
from alb_ext.model.rules import Rule
from alb_ext.model.rules.capacity import TakeRates
from alb_ext.model.timing import Timing
from alb_ext.model.today import plan_from_labels
from alb_ext.model.validation import MAX_TASKS

Wanted = TypeVar("Wanted", bound=Constraint)
CYCLE_DIGITS = 9  # of a cycle time that cannot be found exactly, such as one that a margin for variation sets


class Origin(NamedTuple):
    """A study stores the tuples by their places, so a new one goes after the others."""

    files: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    arc_cells: tuple[str, ...] = ()  # where each arc was written; kept for lines with rules, whose clashes name them
    cautions: tuple[str, ...] = ()  # what the file may mean and the line does not hold; shown beside a verdict
    provisos: tuple[str, ...] = ()  # what a verdict rests on besides the file, such as "1 rule switched off"
    reading: tuple[str, ...] = ()  # how the file was read, in a few lines; shown beside a verdict too
    stamp: str = ""  # for exports, such as a scenario's name and the date
    ids: Mapping[str, Any] = {}  # those that were not given as text, as they were given; never changed
    station_count: int | None = None  # that the file asks for
    # What a saved balance keeps of the file, so that it can be read again:
    efficiency: Fraction = Fraction(1)  # by which its times were divided
    own_cycle_time: str = ""  # as it states it
    time_options: Mapping[str, Any] = {}  # those that shaped its times; never changed
    columns: Mapping[str, Mapping[str, str]] = {}  # its other columns, by header and by task; never changed
    # What only a simulation needs, by name and by task, as the file has it; and why any of that could not be read.
    running: Mapping[str, Mapping[str, Fraction]] = {}
    running_faults: Mapping[str, str] = {}


class MachineTimesByTask(NamedTuple):
    mean: Ticks  # over all units, of which some may skip the task
    whole: Ticks


@dataclass(frozen=True, eq=False, repr=False)
class LineView:
    """The one list of a line's fields: copying, comparing, pickling and the stored record all go through it.

    A field with `compare=False` describes the line, and does not change the problem that it poses.
    """

    tasks: tuple[str, ...]
    times: tuple[Fraction, ...]
    arcs: tuple[tuple[int, int], ...]
    cycle_time: Fraction | None = None
    models: tuple[Model, ...] = ()  # if there are any, `times` holds their weighted means
    rules: tuple[Rule, ...] = ()
    name: str = field(default="", compare=False)
    time_unit: str = field(default="", compare=False)
    descriptions: Mapping[str, str] = field(default_factory=dict, compare=False)
    current_stations: Mapping[str, str] = field(default_factory=dict, compare=False)
    # Today's line in full, where it is known better than `current_stations` can say: with its shares and schedules.
    current_plan: Plan = field(default=(), compare=False)
    # A name, and each task's class under it, to colour charts by.
    categories: tuple[str, Mapping[str, str]] | None = field(default=None, compare=False)
    origin: Origin = field(default=Origin(), compare=False)

    @cached_property
    def index(self) -> dict[str, int]:
        return {task: at for at, task in enumerate(self.tasks)}

    @cached_property
    def exact_ticks(self) -> Ticks:
        """The times as whole numbers, for checks and measures. These integers may be of any size."""
        return exact_ticks(self.times, self.cycle_time)

    @cached_property
    def ticks(self) -> Ticks:
        """The times as whole numbers, for compiled code. They are the exact ticks, unless those would overflow."""
        return fit_ticks(self.exact_ticks)

    @cached_property
    def graph(self) -> Graph:
        return Graph(self.ticks.times, self.arcs)

    @cached_property
    def working_order(self) -> Sequence[int]:
        """The tasks in an order that keeps precedence: their own, if that does."""
        if all(before < after for before, after in self.arcs):
            return range(len(self.tasks))
        return list(self.graph.order_array().tolist())

    @cached_property
    def predecessors(self) -> list[list[int]]:
        """The direct ones of each task."""
        found: list[list[int]] = [[] for _ in self.tasks]
        for before, after in self.arcs:
            found[after].append(before)
        return found

    @cached_property
    def successors(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.tasks]
        for before, after in self.arcs:
            found[before].append(after)
        return found

    @cached_property
    def _followers(self) -> Any:
        return self.graph.followers()

    def must_precede(self, before: int, after: int) -> bool:
        """Directly, or through other tasks."""
        return bool(int(self._followers[before, after // 64]) >> (after % 64) & 1)

    @cached_property
    def total_time(self) -> Fraction:
        return sum(self.exact_ticks.times) * self.exact_ticks.unit

    @cached_property
    def total_work(self) -> Fraction:
        """The standard time of every operator on one unit: a crew of two counts a task twice."""
        if not self.works_side_by_side:
            return self.total_time
        ticks = self.exact_ticks
        return sum(time * crew for time, crew in zip(ticks.times, self.crew_sizes, strict=True)) * ticks.unit

    def in_ticks(self, values: Mapping[str, Fraction]) -> Ticks:
        """Numbers by task id, as exact integers by position. A task that has none gets 0."""
        zero = Fraction(0)
        return exact_ticks([values.get(task, zero) for task in self.tasks])

    @cached_property
    def constraints_by_rule(self) -> list[Sequence[Constraint]]:
        """What each rule compiles to."""
        return [rule._constraints(self) for rule in self.rules]

    @cached_property
    def constraints(self) -> list[tuple[Rule, Constraint]]:
        """Each beside its rule."""
        return [(rule, each) for rule, own in zip(self.rules, self.constraints_by_rule, strict=True) for each in own]

    @cached_property
    def constraints_by_type(self) -> dict[type[Constraint], list[Any]]:
        found: dict[type[Constraint], list[Any]] = {}
        for _, constraint in self.constraints:
            found.setdefault(type(constraint), []).append(constraint)
        return found

    def constraints_of(self, constraint_type: type[Wanted]) -> list[Wanted]:
        return self.constraints_by_type.get(constraint_type, [])

    @cached_property
    def most_operators(self) -> int:
        return min((each.limit for each in self.constraints_of(ParallelOperators)), default=1)

    @cached_property
    def people(self) -> dict[str, PersonTimes]:
        """By name, present or not. It is empty where operators have no names, and take the standard times."""
        return {person.name: person for person in self.constraints_of(PersonTimes)}

    @cached_property
    def present(self) -> list[PersonTimes]:
        return [person for person in self.people.values() if person.is_present]

    @cached_property
    def bundle(self) -> int:
        """The units into which a task may be divided; 1 without sharing."""
        return max((each.bundle for each in self.constraints_of(SharedTasks)), default=1)

    @cached_property
    def carries_bundles(self) -> bool:
        return CarriedWork in self.constraints_by_type

    @cached_property
    def shares_with_neighbours(self) -> bool:
        return self.bundle > 1 and not self.carries_bundles

    @cached_property
    def whole_tasks(self) -> frozenset[str]:
        """Those that may not be shared."""
        together = {task for pair in self.constraints_of(SameStation) for task in pair.named_tasks}
        return frozenset(together.union(*(each.whole for each in self.constraints_of(SharedTasks))))

    @cached_property
    def timing(self) -> Timing | None:
        """The sides, crews and set-ups of a line whose stations are schedules; otherwise None."""
        return Timing.of(self)

    @cached_property
    def operator_names(self) -> tuple[str, ...]:
        """The names of the lanes that a station's schedule may have. A line without schedules has none."""
        return self.timing.operators if self.timing else ()

    @cached_property
    def crew_sizes(self) -> Sequence[int]:
        return self.timing.crews if self.timing else [1] * len(self.tasks)

    @cached_property
    def works_side_by_side(self) -> bool:
        return len(self.operator_names) > 1

    @cached_property
    def operators_a_station(self) -> int:
        """The most, whether they take units in turn or work on the same one."""
        return max(len(self.operator_names), self.most_operators)

    @cached_property
    def most_stations(self) -> int | None:
        return min((each.most for each in self.constraints_of(StationLimit)), default=None)

    @cached_property
    def operator_ceiling(self) -> int:
        """No balance has more operators."""
        stations = min(len(self.tasks) * self.bundle, self.most_stations or MAX_TASKS, MAX_TASKS)
        operators = stations * self.operators_a_station
        return min(operators, max(len(self.present), 1)) if self.people else operators

    @cached_property
    def counts_moves(self) -> bool:
        return self.is_rebalancing or TodaysHands in self.constraints_by_type

    @cached_property
    def most_moves(self) -> int | None:
        limits = [each.most_moves for each in self.constraints_of(TodaysStations)]
        limits += [each.most_moves for each in self.constraints_of(TodaysHands)]
        return min((limit for limit in limits if limit is not None), default=None)

    @cached_property
    def has_a_stated_peak(self) -> bool:
        return ModelLimit in self.constraints_by_type

    @cached_property
    def peak(self) -> Fraction | None:
        """The factor on a station's capacity that each model's own load must keep to; None if they need not."""
        implied = Fraction(1) if self.variation and self.model_names else None
        return min((each.factor for each in self.constraints_of(ModelLimit)), default=implied)

    @cached_property
    def take_rates(self) -> Mapping[str, Fraction]:
        return next((rule.rates for rule in self.rules if isinstance(rule, TakeRates)), {})

    @cached_property
    def model_names(self) -> list[str]:
        """Where there are take rates and no models, the unit that has every task stands for one."""
        return [model.name for model in self.models] or (["Every option"] if self.take_rates else [])

    @cached_property
    def model_times(self) -> list[Ticks]:
        """The task times of each of `model_names`. A task with a take rate has its whole time."""
        rows = [model.times for model in self.models] or [dict(zip(self.tasks, self.times, strict=True))]
        return [self.in_ticks(self._whole(times)) for times, _ in zip(rows, self.model_names, strict=False)]

    def _whole(self, times: Mapping[str, Fraction]) -> Mapping[str, Fraction]:
        return {**times, **{task: times[task] / rate for task, rate in self.take_rates.items() if task in times}}

    @cached_property
    def machine_times(self) -> MachineTimesByTask | None:
        for given in self.constraints_of(UnattendedTimes):
            mean, shares = dict(given.times), sum(model.share for model in self.models)
            if self.models:
                for task in mean:
                    mean[task] *= (
                        Fraction(sum(model.share for model in self.models if model.times.get(task)), shares) or 1
                    )
            return MachineTimesByTask(self.in_ticks(mean), self.in_ticks(self._whole(given.times)))
        return None

    @cached_property
    def limited_models(self) -> list[Ticks]:
        """The times of the models, if their loads have a limit."""
        return [] if self.peak is None else self.model_times

    @cached_property
    def variation(self) -> VariationMargin | None:
        return next(iter(self.constraints_of(VariationMargin)), None)

    @cached_property
    def is_simple(self) -> bool:
        return all(constraint == ParallelOperators(1) for _, constraint in self.constraints)

    @cached_property
    def is_u(self) -> bool:
        return ReturnLeg in self.constraints_by_type

    @cached_property
    def is_rebalancing(self) -> bool:
        return TodaysStations in self.constraints_by_type

    @cached_property
    def has_numbered_places(self) -> bool:
        return AllowedPlaces in self.constraints_by_type and not self.is_rebalancing

    @cached_property
    def todays_plan(self) -> Plan:
        """It is not settled. It is empty if the line says nothing of today's stations."""
        return self.current_plan or plan_from_labels(self)

    @cached_property
    def todays_people(self) -> dict[str, list[str]]:
        """Who does each task today."""
        names: dict[str, list[str]] = {}
        for person in self.people.values():
            for task in person.today:
                names.setdefault(task, []).append(person.name)
        return names

    @cached_property
    def today(self) -> dict[str, int]:
        """The place of each of today's stations, counted from 0."""
        return {station.label: place for place, station in enumerate(self.todays_plan)}

    @cached_property
    def todays_places(self) -> list[list[int]]:
        """The places at which each task is done today. A shared task has several."""
        places: dict[str, list[int]] = {}
        for place, station in enumerate(self.todays_plan):
            for work in station.work:
                places.setdefault(work.task, []).append(place)
        return [places.get(task, []) for task in self.tasks]

    @cached_property
    def homes(self) -> list[int]:
        """Today's first place of each task, or -1."""
        return [places[0] if places else -1 for places in self.todays_places]

    @cached_property
    def allowed_places(self) -> dict[int, int]:
        """For each task that is restricted, its places as the bits of a number."""
        allowed: dict[int, int] = {}
        for constraint in self.constraints_of(AllowedPlaces):
            task, bits = self.index[constraint.task], 0
            for span in constraint.spans(self):
                bits |= (1 << span.stop) - (1 << span.start)
            allowed[task] = allowed.get(task, -1) & bits
        return allowed

    def load(self, tasks: Sequence[int]) -> Fraction:
        return self.exact_ticks.total(tasks)

    @cached_property
    def station_sums(self) -> list[SumLimit]:
        return self.constraints_of(SumLimit)

    @cached_property
    def station_constraints(self) -> list[tuple[Rule, StationConstraint]]:
        return [(rule, each) for rule, each in self.constraints if isinstance(each, StationConstraint)]

    @cached_property
    def plain_work(self) -> dict[str, Work]:
        """One value for each whole task, which every plan can share."""
        return {task: Work(task) for task in self.tasks}

    @cached_property
    def ticks_of_plain_work(self) -> dict[Work, int]:
        return dict(zip(self.plain_work.values(), self.exact_ticks.times, strict=True))

    def need(self, tasks: Sequence[int]) -> Fraction:
        """The cycle time that one operator needs for these tasks, at the standard times."""
        if self.peak is None and self.variation is None and self.timing is None:
            return self.load(tasks)
        return Evaluation(self, Station("", tuple([self.plain_work[self.tasks[task]] for task in tasks]))).pace

    @cached_property
    def hardest_task(self) -> int:
        """That with the greatest `need` by itself, on a line without schedules."""
        columns = [self.exact_ticks, *self.limited_models]
        candidates = [ticks.times.index(max(ticks.times)) for ticks in columns]
        if self.variation:
            variances, z = self.variation.variances, self.variation.z
            margins = [z * math.sqrt(variance / variances.unit.denominator) for variance in variances.times]
            for ticks in columns:
                needs = [
                    time / ticks.unit.denominator + margin if time or ticks is columns[0] else 0
                    for time, margin in zip(ticks.times, margins, strict=True)
                ]
                candidates.append(needs.index(max(needs)))
        return max(candidates, key=lambda task: self.need([task]))

    @cached_property
    def largest_need(self) -> Fraction:
        return self.need([self.hardest_task])

    @cached_property
    def cycle_step(self) -> Fraction:
        """Without people or schedules, or with varying times: every balance's cycle time is a multiple of this."""
        if self.variation:
            return Fraction(10) ** (math.floor(math.log10(self.largest_need or 1)) + 1 - CYCLE_DIGITS)
        steps = [math.gcd(*self.exact_ticks.times) * self.exact_ticks.unit]
        steps += [math.gcd(*each.times) * each.unit / (self.peak or 1) for each in self.limited_models]
        return Fraction(1, common_denominator(steps) * math.lcm(*range(1, self.most_operators + 1)))

    def rounded_cycle(self, pace: Fraction) -> Fraction:
        """A margin for variation is irrational, so the cycle time that it sets is rounded up."""
        return math.ceil(pace / self.cycle_step) * self.cycle_step if self.variation else pace

    def with_only(self, numbers: Sequence[int]) -> "LineView":
        """The same line with only these of its rules.

        What they compile to is kept, since a large team's takes seconds.
        """
        line = replace(self, rules=tuple(self.rules[number] for number in numbers))
        vars(line)["constraints_by_rule"] = [self.constraints_by_rule[number] for number in numbers]
        return line

    def at_cycle_time(self, cycle_time: Fraction | None) -> "LineView":
        line = replace(self, cycle_time=cycle_time)
        vars(line)["constraints_by_rule"] = self.constraints_by_rule
        return line

    def problem_posed(self) -> dict[str, Any]:
        posed = {each.name: getattr(self, each.name) for each in fields(self) if each.compare}
        today = (self.today, self.todays_places) if self.is_rebalancing else None
        return posed | {"arcs": set(self.arcs), "rules": Counter(self.rules), "today": today}

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}
