"""What is random about a line's tasks: how their times vary, how their machines fail, and which units have them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from alb_ext.base.errors import InputError, quote
from alb_ext.formats.tables.running import UNMODELLED
from alb_ext.model.rules.base import numbers_by_task
from alb_ext.model.rules.capacity import TakeRates
from alb_ext.model.view import LineView

_MOST_FAILURES = 1000  # in the time of one task


class Chance(NamedTuple):
    """Each by task id. A task that is missing does not vary, or does not fail."""

    deviations: Mapping[str, float]
    mtbf: Mapping[str, float]
    mttr: Mapping[str, float]


def chance_of(line: LineView, deviations: Any, mtbf: Any, mttr: Any) -> Chance:
    """What is given takes the place of what the line has."""
    _raise_any_fault(line, UNMODELLED)
    chance = Chance(
        _own_deviations(line) if deviations is None else _given(line, "deviations", deviations),
        _from_the_file(line, "MTBF") if mtbf is None else _given(line, "mtbf", mtbf),
        _from_the_file(line, "MTTR") if mttr is None else _given(line, "mttr", mttr),
    )
    for task in line.tasks:
        if (task in chance.mtbf) != (task in chance.mttr):
            has, lacks = ("MTBF", "MTTR") if task in chance.mtbf else ("MTTR", "MTBF")
            raise InputError(f"task {quote(task)} has an {has} and no {lacks}; a failure needs both")
    for task, time in chance.mtbf.items():
        if time * _MOST_FAILURES < line.times[line.index[task]]:
            raise InputError(
                f"task {quote(task)} would fail over {_MOST_FAILURES:,} times a unit; check its MTBF's unit"
            )
    return chance


def with_take_rates(line: LineView) -> LineView:
    """Those of its file, where no rule of the balance needed them."""
    rates = TakeRates(line.origin.running.get("take rate", {}))
    return line if line.take_rates or not rates.rates else replace(line, rules=(*line.rules, rates))


def _own_deviations(line: LineView) -> dict[str, float]:
    if line.variation:
        variances = line.variation.variances
        return {task: math.sqrt(own * variances.unit) for task, own in zip(line.tasks, variances.times, strict=True)}
    deviations = _from_the_file(line, "standard deviation")
    deviations = deviations or {task: math.sqrt(own) for task, own in _from_the_file(line, "variance").items()}
    return {task: own / float(line.origin.efficiency) for task, own in deviations.items()}


def _raise_any_fault(line: LineView, name: str) -> None:
    """The reader keeps the faults of these columns, since they stop only a simulation."""
    if fault := line.origin.running_faults.get(name):
        raise InputError(fault.split("\n"))


def _from_the_file(line: LineView, name: str) -> dict[str, float]:
    _raise_any_fault(line, name)
    return {task: float(value) for task, value in line.origin.running.get(name, {}).items() if task in line.index}


def _given(line: LineView, name: str, values: Any) -> dict[str, float]:
    numbers = numbers_by_task(name, values)
    for task in numbers:
        if task not in line.index:
            raise InputError(f"unknown task {quote(task)} in {name}")
    return {task: float(value) for task, value in numbers.items() if value}
