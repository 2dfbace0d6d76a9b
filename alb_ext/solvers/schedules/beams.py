"""Beams with weights drawn at random: over the whole line, and over windows of a balance's stations."""

from bisect import bisect
from collections.abc import Callable
from functools import cached_property
from itertools import accumulate
from random import Random

import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.schedules import tuning
from alb_ext.solvers.schedules._searches import Beam
from alb_ext.solvers.schedules.beam_parameters import BeamParameters, one_of
from alb_ext.solvers.schedules.data import ScheduleData, operators_in
from alb_ext.solvers.schedules.families import families_of, stations_for_families
from alb_ext.solvers.schedules.setting import Prices, Setting
from alb_ext.solvers.stationwise.contents import as_lists
from alb_ext.solvers.stationwise.engine import Stations


def turned(stations: Stations) -> Stations:
    """From the back, both the stations and their tasks come in reverse."""
    return [[number for at in range(len(own) - 2, -1, -2) for number in own[at : at + 2]] for own in reversed(stations)]


class Beams:
    """Each job has random numbers of its own, so that threads do not change what it does."""

    def __init__(self, data: ScheduleData, memory: int) -> None:
        self._data, self._memory = data, memory
        graphs = (data.graph, data.graph.mirror())
        self._followers = [graph.follower_totals()[0] / graph.size for graph in graphs]
        self._outsiders = [self._outsiders_in(graph.arc_array().tolist()) for graph in graphs]
        self.prices: Prices | None = None  # at the cycle time in hand
        self._work = data.work.tolist()
        self._every_task = np.arange(data.graph.size, dtype=np.intc)

    def _outsiders_in(self, arcs: list[list[int]]) -> tuple[NDArray[np.intc], NDArray[np.intc]]:
        group_of, sizes = self._data.rules.group_of.tolist(), self._data.rules.group_size.tolist()
        before: list[list[int]] = [[] for _ in sizes]
        for first, second in arcs:
            if sizes[group_of[second]] > 1 and group_of[first] != group_of[second]:
                before[group_of[second]].append(first)
        return as_lists([before[group] for group in group_of])

    @cached_property
    def _family_of(self) -> NDArray[np.intc] | None:
        return families_of(self._data)

    def families_may_help(self, cycle: int, operators: int) -> bool:
        """Whether the families are small, and `operators` might be enough with only one family at each station."""
        if self._family_of is None or operators > tuning.MOST_STATIONS_A_FAMILY * (self._family_of.max() + 1):
            return False
        return stations_for_families(self._family_of, self._data, cycle) <= operators

    def whole_line(
        self,
        cycle: int,
        operators: int,
        stations: int | None,
        width: int,
        parameters: BeamParameters,
        seed: int,
        budget: Budget,
    ) -> Stations | None:
        return self._run(self._every_task, cycle, operators, stations, width, parameters, Random(seed), budget)

    def _run(
        self,
        tasks: NDArray[np.intc],
        cycle: int,
        operators: int,
        stations: int | None,
        width: int,
        parameters: BeamParameters,
        random: Random,
        budget: Budget,
    ) -> Stations | None:
        data = self._data
        from_back = parameters.from_back and not data.rules.has_places
        bonus = parameters.long_task_bonus * data.times / max(cycle, 1)
        bonus = bonus + parameters.follower_bonus * self._followers[from_back]
        if data.rules.has_places:
            bonus = bonus + tuning.URGENCY * random.random() * data.rules.urgency
        price = tuning.LAST_STATION_PRICE if parameters.is_last else 1e-3
        if stations:
            price = tuning.STATION_PRICE * random.random()
        prices = self.prices if random.random() < tuning.PRICED_BEAMS else None
        work = data.work if prices is None else np.maximum(prices.of_task, 0)
        setting = Setting(
            cycle=cycle,
            most_operators=operators,
            most_stations=stations,
            memory=self._memory,
            from_back=from_back,
            width=width,
            prices=[prices] if prices else [],
            weights=(work + 1e-6 * max(cycle, 1)) * (1 + bonus),
            station_price=price * cycle,
            samples=int(parameters.samples) * (data.operator_count + 1) // 2,
            waste_price=parameters.waste_price,
            noise=parameters.noise,
            must_end=parameters.is_last,
            seed=int(random.random() * 2**53),
            outsiders=self._outsiders[from_back],
            family_of=self._family_of if parameters.keeps_to_families else None,
        )
        found = Beam(data, setting).run(tasks, budget)[0]
        return turned(found) if found and from_back else found

    def windows(
        self,
        start: Stations,
        cycle: int,
        stations_count: bool,
        is_enough: Callable[[int, int], bool],
        work: int,
        seed: int,
        budget: Budget,
    ) -> Stations:
        """Balance one stretch after another afresh, and keep each that is no worse.

        With as many operators, the better stretch has its idle time in fewer stations, which helps to empty one. Where
        `stations_count`, no stretch may gain a station. `is_enough` is asked of the operators and the stations.
        """
        line, random = list(start), Random(seed)
        operators, idle = sum(map(operators_in, line)), self._idle_times(line, cycle)
        while budget.work < work and not budget.charge(20_000) and not is_enough(operators, len(line)):
            first, last = self._window(line, idle, random)
            old = line[first:last]
            tasks = np.array([task for station in old for task in station[::2]], np.intc)
            cost = self._cost(old, cycle, stations_count)
            width, parameters = one_of(tuning.WINDOW_WIDTHS, random), BeamParameters.drawn(random)
            new = self._run(
                tasks, cycle, cost[0], len(old) if stations_count else None, width, parameters, random, budget
            )
            if new and (new_cost := self._cost(new, cycle, stations_count)) <= cost:
                line[first:last], idle[first:last] = new, self._idle_times(new, cycle)
                operators += new_cost[0] - cost[0]
        return line

    def _window(self, line: Stations, idle: list[int], random: Random) -> tuple[int, int]:
        """Mostly around a station with much idle time."""
        least, most = tuning.WINDOW_TASKS
        most = max(most, min(len(self._work) // 3, tuning.LONGEST_WINDOW))
        wanted = least + (most - least) * random.random()
        first = int(random.random() * len(line))
        if random.random() < tuning.WINDOWS_AT_IDLE_TIME:
            sums = list(accumulate(idle))
            first = min(bisect(sums, random.random() * sums[-1]), len(line) - 1)
        last, tasks, forwards = first + 1, len(line[first]) // 2, random.random()
        while (tasks < wanted or last - first < 3) and last - first < len(line):
            if last < len(line) and (first == 0 or random.random() < forwards):
                last, tasks = last + 1, tasks + len(line[last]) // 2
            else:
                first, tasks = first - 1, tasks + len(line[first - 1]) // 2
        return first, last

    def _idle_times(self, stations: Stations, cycle: int) -> list[int]:
        """The idle times, in which the waiting and the set-ups are counted."""
        return [operators_in(own) * cycle - sum(map(self._work.__getitem__, own[::2])) for own in stations]

    def _cost(self, stations: Stations, cycle: int, stations_count: bool) -> tuple[int, int, float]:
        counts, idle = list(map(operators_in, stations)), self._idle_times(stations, cycle)
        gathered = sum(time * time / count for time, count in zip(idle, counts, strict=True))
        return sum(counts), len(stations) if stations_count else 0, -gathered
