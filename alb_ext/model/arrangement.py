"""An assignment that may break the rules: the line as it runs today, or a table that someone has edited."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from alb_ext.base.errors import quote
from alb_ext.base.times import show
from alb_ext.model.line import Line, view


@dataclass(frozen=True)
class Arrangement:
    labels: list[str]
    stations: list[list[str]]

    @classmethod
    def current(cls, line: Line) -> Self | None:
        return cls.from_pairs(line.current_stations.items()) if line.current_stations else None

    @classmethod
    def from_pairs(cls, pairs: Iterable[tuple[str, str]]) -> Self:
        """From (task, station label). Numbers and letters give the order; other labels keep that of the table."""
        stations: dict[str, list[str]] = {}
        for task, label in pairs:
            stations.setdefault(label, []).append(task)
        labels = list(stations)
        if all(re.fullmatch(r"\d+[.,]?\d*", label) for label in labels):
            labels.sort(key=lambda label: float(label.replace(",", ".")))
        elif all(len(label) == 1 or re.search(r"\d|\s\w$", label) for label in labels):
            labels.sort(key=lambda label: [part.zfill(20) for part in re.findall(r"\d+|[^\d\s]+", label.casefold())])
        return cls(labels, [stations[label] for label in labels])

    def load_ticks(self, line: Line) -> list[int]:
        index, times = view(line).index, view(line).exact_ticks.times
        return [sum([times[index[task]] for task in station if task in index]) for station in self.stations]

    def loads(self, line: Line) -> list[float]:
        return [float(load * view(line).exact_ticks.unit) for load in self.load_ticks(line)]

    def broken_rules(self, line: Line) -> list[str]:
        """One sentence for each rule that is broken."""
        problems = []
        labels, ids, index, ticks = self.labels, line.tasks, view(line).index, view(line).exact_ticks
        station_of = [-1] * len(ids)
        for number, station in enumerate(self.stations):
            for task in station:
                at = index.get(task)
                if at is None:
                    problems.append(f"station {labels[number]} holds the unknown task {quote(task)}")
                elif station_of[at] >= 0:
                    first = labels[station_of[at]]
                    problems.append(f"task {quote(task)} is in station {first} and in {labels[number]}")
                else:
                    station_of[at] = number
        problems += [f"task {quote(ids[at])} is in no station" for at, number in enumerate(station_of) if number < 0]
        for before, after in view(line).arcs:
            if station_of[before] > station_of[after] >= 0:
                problems.append(
                    f"task {quote(ids[before])} (station {labels[station_of[before]]}) must come before "
                    f"task {quote(ids[after])} (station {labels[station_of[after]]})"
                )
        return problems + [
            f"station {labels[number]} has a load of {show(load * ticks.unit)}, "
            f"over the cycle time of {show(ticks.cycle * ticks.unit)}"
            for number, load in enumerate(self.load_ticks(line))
            if load > ticks.cycle > 0
        ]

    def moves_to(self, other: Self) -> list[tuple[str, str, int]]:
        """(task, its station's label here, its station's number there) for each task that changes place."""
        place = {task: at for at, tasks in enumerate(self.stations) for task in tasks}
        return [
            (task, self.labels[place[task]] if task in place else "none", at + 1)
            for at, tasks in enumerate(other.stations)
            for task in tasks
            if place.get(task) != at
        ]
