"""Checks a balance against a CSV file and its options, straight from the definitions. It shares no code with alb."""

import argparse
import csv
import math
from fractions import Fraction
from statistics import NormalDist


class Case:
    def __init__(self, path, words):
        parser = argparse.ArgumentParser()
        for name in ("cycle-time", "peak", "confidence"):
            parser.add_argument(f"--{name}", type=Fraction)
        for name in ("max-kinds", "max-total", "model"):
            parser.add_argument(f"--{name}", action="append", default=[], type=lambda text: text.split("="))
        parser.add_argument("--max-operators", type=int, default=1)
        parser.add_argument("--layout")
        parser.add_argument("--rebalance", action="store_true")
        self.options = parser.parse_args(words)
        with open(path, newline="", encoding="utf-8-sig") as file:
            rows = [{name[0].upper() + name[1:]: cell for name, cell in row.items()} for row in csv.DictReader(file)]
        self.rows = {row["Task"]: row for row in rows}
        shares = {name: Fraction(share) for name, share in self.options.model} or {"Time": 1}
        self.times = {
            task: sum(share * self.number(task, name) for name, share in shares.items()) / sum(shares.values())
            for task in self.rows
        }
        self.arcs = self.pairs("Predecessors")
        self.z = NormalDist().inv_cdf(float(self.options.confidence or 0.5))

    def number(self, task, column):
        return Fraction(self.rows[task].get(column) or 0)

    def listed(self, task, column):
        return [part.strip() for part in self.rows[task].get(column, "").replace(";", ",").split(",") if part.strip()]

    def pairs(self, column):
        return [(other, task) for task in self.rows for other in self.listed(task, column)]

    def allowed(self, task):
        spans = [part.split("..") for part in self.listed(task, "Allowed stations")]
        return {str(place) for span in spans for place in range(int(span[0]), int(span[-1]) + 1)}

    def check_station(self, tasks, operators):
        options = self.options
        capacity, load = operators * options.cycle_time, sum(self.times[task] for task in tasks)
        variance = sum(self.number(task, "Standard deviation") ** 2 for task in tasks)
        assert tasks and 1 <= operators <= options.max_operators
        assert load <= capacity and self.z * math.sqrt(variance) <= capacity - load
        for name, _ in options.model if options.peak or options.confidence else ():
            own = [task for task in tasks if self.number(task, name)]
            margin = self.z * math.sqrt(sum(self.number(task, "Standard deviation") ** 2 for task in own))
            assert margin <= (options.peak or 1) * capacity - sum(self.number(task, name) for task in own)
        for name, limit in options.max_kinds:
            assert len({self.rows[task][name] for task in tasks} - {""}) <= int(limit)
        for name, limit in options.max_total:
            assert sum(self.number(task, name) for task in tasks) <= Fraction(limit)

    def check(self, stations, labels, operators, return_leg):
        """Returns the operators in all, and the moves."""
        at = {task: number for number, tasks in enumerate(stations) for task in tasks}
        assert sorted(task for tasks in stations for task in tasks) == sorted(self.rows)
        assert self.options.layout == "u" or not return_leg
        position = at | {task: 2 * len(stations) - 1 - at[task] for task in return_leg}
        assert all(position[before] <= position[after] for before, after in self.arcs)
        assert all(at[one] == at[other] for one, other in self.pairs("Together with"))
        assert all(at[one] != at[other] for one, other in self.pairs("Apart from"))
        assert all(labels[at[task]] in self.allowed(task) for task in self.rows if self.allowed(task))
        numbers = [int(label) for label in labels if not (self.options.rebalance and label.startswith("new "))]
        assert numbers == sorted(set(numbers))
        for tasks, count in zip(stations, operators, strict=True):
            self.check_station(tasks, count)
        return sum(operators), sum(labels[at[task]] != row.get("Current station") for task, row in self.rows.items())
