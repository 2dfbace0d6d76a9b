"""An assignment that may break the rules: the line as it runs today, or a table that someone has edited."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from alb_ext.balance import Balance, broken_rules, load_counts
from alb_ext.line import Line


@dataclass(frozen=True)
class Arrangement:
    labels: list[str]
    stations: list[list[str]]

    @classmethod
    def of(cls, balance: Balance) -> Self:
        return cls([str(number + 1) for number in range(balance.station_count)], balance.stations)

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

    def loads(self, line: Line) -> list[float]:
        return [float(Fraction(count, line._denominator)) for count in load_counts(line, self.stations)]

    def broken_rules(self, line: Line) -> list[str]:
        return broken_rules(line, self.stations, self.labels)

    def moves_to(self, balance: Balance) -> list[tuple[str, str, int]]:
        """(task, its station's label here, its station's number there) for each task that changes place."""
        place = {task: at for at, tasks in enumerate(self.stations) for task in tasks}
        return [
            (task, self.labels[place[task]] if task in place else "none", at + 1)
            for at, tasks in enumerate(balance.stations)
            for task in tasks
            if place.get(task) != at
        ]
