"""A line with any of the rules, as arrays.

A station is written as its place, its seats as bits, and the person in each seat that a station may have. Then come
four numbers for each job: its task, its units, its crew as bits, and whether it is on the return leg.
"""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from alb_ext.base.errors import InputError
from alb_ext.base.times import Ticks
from alb_ext.kernel._graph import Graph
from alb_ext.model.checking import placement_of, shortest_cycle
from alb_ext.model.constraints import MachineStock
from alb_ext.model.moves import moves_from_today
from alb_ext.model.places import at_fitting_places, labels_of
from alb_ext.model.plan import OUTWARD, RETURN, Operator, Plan, Station, Work, operator_count
from alb_ext.model.settling import settled
from alb_ext.model.view import LineView
from alb_ext.solvers.combined.ticks import ticks_for
from alb_ext.solvers.ledger import Solution
from alb_ext.solvers.stationwise.contents import StationRules, as_lists
from alb_ext.solvers.stationwise.engine import Data, Stations
from alb_ext.solvers.stationwise.person_times import PersonTimeTable

NOBODY = -1
MOST_SEATS = 20
MOST_PAIRED = 3000  # tasks that have set-ups by pair
_MARGIN_SHARE = 1 - 1.001e-12  # a hair less than the model asks for
_ABLE = {"L": 0b01, "R": 0b10}


class CombinedData(Data):
    def __init__(self, line: LineView) -> None:
        if line.operators_a_station > MOST_SEATS:
            raise InputError(f"with people, set-ups or --max-stations, --max-operators may be {MOST_SEATS} at most")
        self.line, self.names = line, [person.name for person in line.present]
        self.seat_count, self.is_two_sided = line.operators_a_station, line.operator_names == ("L", "R")
        table = PersonTimeTable(line)
        self.unit, self.leeway, self.slack, self.is_rounded = ticks_for(line, table)
        self._add_times(table)
        self._add_schedules()
        self._add_machines()
        self._add_today()
        self.graph = Graph(np.minimum(self.work, 10**17 // len(line.tasks)).astype(np.int64), line.arcs)
        self.rules = StationRules(line, range(len(line.tasks)), self.graph)
        may_be_shared = [line.bundle > 1 and task not in line.whole_tasks for task in line.tasks]
        self.is_divisible = (may_be_shared & (self.rules.group_size[self.rules.group_of] == 1)).astype(np.uint8)
        self.longest_cycle = int(line.cycle_time / self.unit) if line.cycle_time else self._cycle_that_is_no_limit()

    def _add_times(self, table: PersonTimeTable) -> None:
        line, unit = self.line, float(self.unit)
        self.times = np.array([_in_floats(ticks, self.unit) for ticks in (line.exact_ticks, *line.limited_models)])
        self.peak = float(line.peak or 1)
        self.own_times = np.where(table.as_floats < 0, -1, table.as_floats / unit)
        has_time = (self.times[0] > 0) & (self.own_times >= 0)
        self.slowness = np.divide(self.own_times, self.times[0], out=np.ones_like(self.own_times), where=has_time)
        self.quickest = np.where(self.own_times < 0, math.inf, self.own_times).min(axis=0, initial=math.inf)
        self.is_possible = bool(np.isfinite(self.quickest).all())
        self.quickest[~np.isfinite(self.quickest)] = 0
        self.z, self.variances = 0.0, np.zeros(len(line.tasks))
        if line.variation:
            self.z = line.variation.z * _MARGIN_SHARE
            self.variances = np.array(_in_floats(line.variation.variances, self.unit**2))

    def _add_schedules(self) -> None:
        """Only the tasks that have set-ups by pair get a class of their own. The others are all of class 0."""
        size, timing, everyone = len(self.line.tasks), self.line.timing, (1 << self.seat_count) - 1
        self.crews = np.array(timing.crews if timing else [1] * size, np.intc)
        self.able = np.array([_ABLE.get(side, everyone) for side in (timing.sides if timing else "E" * size)], np.intc)
        self.work = self.crews * self.quickest
        scale, columns = (float(timing.unit / self.unit), timing.kinds) if timing else (1.0, ())
        self.changes = np.array([change * scale for _, change in columns], float)
        self.kinds = np.zeros((size, max(len(columns), 1)), np.intc)
        for column, (values, _) in enumerate(columns):
            codes: dict[str | None, int] = {None: 0}
            self.kinds[:, column] = [codes.setdefault(value, len(codes)) for value in values]
        tables = (timing.forward, timing.back) if timing else ({}, {})
        paired = sorted({task for pairs in tables for first, row in pairs.items() for task in (first, *row)})
        if len(paired) > MOST_PAIRED:
            raise InputError(f"at most {MOST_PAIRED:,} tasks may differ from each other in their set-ups")
        self.class_of = np.zeros(size, np.intc)
        self.class_of[paired] = range(1, len(paired) + 1)
        self.forward, self.back = np.zeros((2, len(paired) + 1, len(paired) + 1))
        for matrix, pairs in zip((self.forward, self.back), tables, strict=True):
            for first, row in pairs.items():
                matrix[self.class_of[first], self.class_of[list(row)]] = np.array(list(row.values()), float) * scale

    def _add_machines(self) -> None:
        line, stocks = self.line, self.line.constraints_of(MachineStock)
        self.machine_times = np.zeros((2, len(line.tasks)))
        if line.machine_times:
            self.machine_times[:] = [_in_floats(ticks, self.unit) for ticks in line.machine_times]
        self.stocks = np.array([stock.count for stock in stocks], np.intc)
        self.needs_kind = np.array([[task in stock.tasks for task in line.tasks] for stock in stocks], bool)
        self.machines = np.zeros(len(line.tasks), np.uint64)
        for kind, needs in enumerate(self.needs_kind):
            self.machines[needs] |= np.uint64(1 << kind)
            self.is_possible &= bool(self.crews[needs].max(initial=0) <= self.stocks[kind])

    def _add_today(self) -> None:
        """A task's homes are its places of today or, with people, its people. A twin is an earlier person's equal."""
        line, number_of = self.line, {name: number for number, name in enumerate(self.names)}
        homes: list[list[int]] = [[] for _ in line.tasks]
        self.does_today = np.zeros((len(self.names) + 1, len(line.tasks)), np.uint8)
        if line.is_rebalancing:
            homes = line.todays_places
        elif line.counts_moves:
            for task, names in line.todays_people.items():
                homes[line.index[task]] = [number_of[name] for name in names if name in number_of]
                self.does_today[homes[line.index[task]], line.index[task]] = 1
        self.homes, self.homeless = as_lists(homes), homes.count([]) if line.counts_moves else 0
        last_with: dict[bytes, int] = {}
        self.twins = np.full(len(self.names) + 1, NOBODY, np.intc)
        for person in range(len(self.names)):
            traits = self.own_times[person].tobytes() + self.does_today[person].tobytes()
            self.twins[person], last_with[traits] = last_with.get(traits, NOBODY), person

    def _cycle_that_is_no_limit(self) -> int:
        slowness = self.slowness.max(axis=0, initial=1)
        work = max(float(self.own_times.max(axis=0, initial=0).sum()), float((self.times * slowness).sum(axis=1).max()))
        setups = len(self.line.tasks) * (self.changes.sum() + max(self.forward.max(), self.back.max()))
        margin = self.z * math.sqrt(float((self.variances * slowness**2).sum()))
        return min(math.ceil(1.01 * (work + setups + margin + self.machine_times.max()) / min(self.peak, 1)) + 2, 2**62)

    # Bounds

    def least_operators(self, cycle: int) -> int:
        if not self.is_possible or self.crews.max() > self.seat_count or self.least_cycle(2**40) > cycle:
            return self.line.operator_ceiling + 1
        room = (cycle + self.leeway) * (1 + 1e-11)
        return max(math.ceil(self._least_work / room) if room else 1, int(self.crews.max()))

    def least_cycle(self, operators: int) -> int:
        longest = (self.quickest + self.machine_times[0]) * self.least_parts(operators)
        stocks = zip(self.needs_kind, self.stocks, strict=True)
        by_stock = [self.work[needs].sum() / max(count, 1) for needs, count in stocks]
        return self.ticks_below(max(self._least_work / operators, longest.max(), *by_stock))

    def least_parts(self, operators: int) -> NDArray[np.float64]:
        """For each task, the share of its units that some one operator must take."""
        return 1 / np.where(self.is_divisible, self.line.bundle, min(self.line.most_operators, operators))

    def ticks_below(self, bound: float) -> int:
        """The shortest cycle that a bound on the pace leaves open, with room for what floats lose."""
        return max(math.ceil(bound * (1 - 1e-11) - self.leeway), 0)

    @cached_property
    def _least_work(self) -> float:
        """Of the mean, or of the model that asks for most."""
        least_slowness = np.where(self.own_times < 0, math.inf, self.slowness).min(axis=0, initial=math.inf)
        by_model = (self.times[1:] * self.crews * np.nan_to_num(least_slowness, posinf=0)).sum(axis=1)
        return max(float(self.work.sum()), float(by_model.max(initial=0)) / self.peak)

    # Between plans and numbers

    def stations_of(self, plan: Plan) -> Stations:
        """It may also be a plan of a relaxation, whose people or crews are then missing."""
        line, stations = self.line, []
        number_of = {name: number for number, name in enumerate(self.names)}
        seat_of = {name: seat for seat, name in enumerate(line.operator_names)} if line.works_side_by_side else {}
        for station, place in zip(plan, placement_of(line, plan).places, strict=True):
            people, seats = [NOBODY] * self.seat_count, 0
            for at, (name, person) in enumerate(station.operators[: self.seat_count]):
                seat = seat_of.get(name, at)
                people[seat], seats = number_of.get(person, NOBODY), seats | 1 << seat
            stations.append([place, seats, *people])
            for work in station.work:
                crew = sum(1 << seat_of[name] for name in set(work.crew) & seat_of.keys()) if seat_of else 1
                stations[-1] += [line.index[work.task], work.units or line.bundle, crew, work.leg == RETURN]
        return stations

    def jobs_in(self, station: list[int]) -> list[list[int]]:
        return [station[at : at + 4] for at in range(2 + self.seat_count, len(station), 4)]

    def plan_of(self, stations: Stations) -> Plan:
        plan = at_fitting_places(self.line, tuple(map(self.station_of, stations)))
        if not self.line.is_rebalancing:
            return plan
        # On a very long line, or with a limit on moves, the search's own places may be the better match.
        labels = labels_of(self.line, [numbers[0] for numbers in stations])
        own = tuple(station._replace(label=label) for station, label in zip(plan, labels, strict=True))
        return min(plan, own, key=lambda each: len(moves_from_today(self.line, each)))

    def station_of(self, numbers: list[int]) -> Station:
        """Operators who are alike are numbered without a gap."""
        line, jobs, seats = self.line, self.jobs_in(numbers), numbers[1]
        if line.works_side_by_side:
            seats = 0
            for _, _, crew, _ in jobs:
                seats |= crew
        used = [seat for seat in range(self.seat_count) if seats >> seat & 1]
        name_of = {seat: "LR"[seat] if self.is_two_sided else str(number) for number, seat in enumerate(used, 1)}
        work = []
        for task, units, crew, is_returning in jobs:
            names = tuple(name for seat, name in name_of.items() if crew >> seat & 1) if line.works_side_by_side else ()
            leg = ""
            if line.is_u:
                leg = RETURN if is_returning else OUTWARD
            work.append(Work(line.tasks[task], units % line.bundle, names, leg=leg))
        if line.is_u and line.timing is None:
            work.sort(key=lambda each: each.leg == RETURN)
        people = {seat: "" if numbers[2 + seat] == NOBODY else self.names[numbers[2 + seat]] for seat in used}
        return Station("", tuple(work), tuple(Operator(name_of[seat], people[seat]) for seat in used))

    def solution(self, stations: Stations) -> Solution:
        return self.solution_of_plan(settled(self.line, self.plan_of(stations)))

    def solution_of_plan(self, plan: Plan) -> Solution:
        """The engine's form of a settled plan. The model says which cycle it can keep."""
        line = self.line
        cycle = self.longest_cycle if line.cycle_time else self._ticks_that_admit(shortest_cycle(line, plan))
        tie = len(plan) if line.timing and line.most_operators == 1 else 0
        if line.counts_moves:
            tie = len(moves_from_today(line, plan))
        return Solution(self.stations_of(plan), operator_count(plan), cycle, tie)

    def _ticks_that_admit(self, cycle_time: Fraction) -> int:
        return max(math.ceil(cycle_time / self.unit - Fraction(self.leeway)), 0)


def _in_floats(ticks: Ticks, unit: Fraction) -> list[float]:
    numerator, denominator = (ticks.unit / unit).as_integer_ratio()
    return [time * numerator / denominator for time in ticks.times]
