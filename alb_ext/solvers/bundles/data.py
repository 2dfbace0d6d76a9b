"""A bundle line as arrays. They are those of the combined engine, and a station is written in the same way."""

import numpy as np
from numpy.typing import NDArray

from alb_ext.model.constraints import SharerLimit
from alb_ext.model.places import NEW, labels_of
from alb_ext.model.plan import Plan
from alb_ext.model.rules.bundles import TASK_COUNT
from alb_ext.model.view import LineView
from alb_ext.solvers.combined.data import NOBODY, CombinedData
from alb_ext.solvers.stationwise.engine import Stations

PLACE, PERSON = 0, 2  # where a station's numbers have those


class BundleData(CombinedData):
    def __init__(self, line: LineView) -> None:
        super().__init__(line)
        self.most_sharers = min([line.bundle, *(each.most for each in line.constraints_of(SharerLimit))])
        counts = (int(each.limit) for each in line.station_sums if each.name == TASK_COUNT)
        self.most_tasks = min([len(line.tasks), *counts])

    def least_parts(self, operators: int) -> NDArray[np.float64]:
        units = -(-self.line.bundle // min(self.most_sharers, operators))
        return np.where(self.is_divisible, units / self.line.bundle, 1.0)

    def empty_slots(self, operators: int) -> Stations:
        """A station without work for everyone who could be among so many operators."""
        if self.names:
            return [[NEW, 1, person] for person in range(len(self.names))]
        todays = range(len(self.line.today) if self.line.is_rebalancing else 0)
        return [[place, 1, NOBODY] for place in [*todays, *[NEW] * operators]]

    def in_slots(self, stations: Stations, operators: int) -> Stations:
        """Puts the stations into slots, with at most so many operators at work.

        The work of the least busy is left out, for the search to hand out again.
        """
        slots = self.empty_slots(operators)
        new_slots = (at for at, slot in enumerate(slots) if slot[PLACE] == NEW)
        for station in sorted(stations, key=self._work_at, reverse=True)[:operators]:
            if self.names and station[PERSON] == NOBODY:  # someone who is absent today
                continue
            is_todays = self.line.is_rebalancing and station[PLACE] != NEW
            if self.names:
                at = station[PERSON]
            elif is_todays:
                at = station[PLACE]
            else:
                at = next(new_slots)
            slots[at] = slots[at] if len(slots[at]) > PERSON + 1 else [*slots[at], *station[PERSON + 1 :]]
        return slots

    def _work_at(self, station: list[int]) -> float:
        if self.names and station[PERSON] == NOBODY:
            return -1
        return float(sum(self.work[task] * units for task, units, _, _ in self.jobs_in(station)))

    def plan_of(self, stations: Stations) -> Plan:
        """People stand in the order of their first tasks. Today's stations, if they are kept, keep theirs."""
        line = self.line
        rank = {line.tasks[task]: at for at, task in enumerate(line.working_order)}
        found = []
        for numbers in stations:
            station, place = self.station_of(numbers), numbers[PLACE] if line.is_rebalancing else NEW
            work = sorted(station.work, key=lambda each: rank[each.task])
            key = (place == NEW, place, [rank[each.task] for each in work], numbers)
            found.append((key, place, station._replace(work=tuple(work))))
        found.sort()
        labels = labels_of(line, [place for _, place, _ in found] if line.is_rebalancing else range(len(found)))
        return tuple(station._replace(label=label) for (_, _, station), label in zip(found, labels, strict=True))
