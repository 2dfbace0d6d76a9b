"""From a line to a scenario."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from alb_ext.base.times import exact, exact_text
from alb_ext.formats.scenarios.schema import Column, Scenario, Settings, Station, Task
from alb_ext.model import rules
from alb_ext.model.arrangement import Arrangement
from alb_ext.model.line import Line, view


def scenario_of(line: Line, cycle_time: Fraction | None) -> Scenario:
    fields = view(line)
    tasks = {
        name: Task(
            id=name,
            description=line.descriptions.get(name, ""),
            time=_text(time),
            today=line.current_stations.get(name, ""),
        )
        for name, time in zip(line.tasks, fields.times, strict=True)
    }
    settings = Settings(cycle_time=_text(cycle_time), u=fields.is_u, rebalance=fields.is_rebalancing)
    scenario = Scenario(tasks=list(tasks.values()), settings=settings.model_copy(update={"time_unit": line.time_unit}))
    for before, after in line.precedence:
        _append(tasks[after], "predecessors", before)
    for model in line.models:
        _add_column(scenario, Column(name=model.name, kind="model", number=_text(model.share)), model.times)
    for rule in line.rules:
        _add_rule(scenario, tasks, rule)
    if today := Arrangement.current(line):
        scenario.stations = [Station(label=a, tasks=b) for a, b in zip(today.labels, today.stations, strict=True)]
    return scenario


def _text(value: Any) -> str:
    if not isinstance(value, Fraction):
        return "" if value is None else str(value)
    decimal = exact_text(value)
    return decimal if len(decimal) < 40 and exact(decimal) == value else str(value)


def _append(task: Task, field: str, name: str) -> None:
    setattr(task, field, "; ".join(filter(None, [getattr(task, field), name])))


def _add_column(scenario: Scenario, column: Column, values: Mapping[str, Any]) -> None:
    scenario.columns.append(column)
    for task in scenario.tasks:
        task.values.append(_text(values.get(task.id)))


def _add_rule(scenario: Scenario, tasks: dict[str, Task], rule: rules.Rule) -> None:
    settings = scenario.settings
    match rule:
        case rules.Together() | rules.Apart():
            _append(tasks[rule.first], "together" if isinstance(rule, rules.Together) else "apart", rule.second)
        case rules.AllowedStations():
            tasks[rule.task].allowed = ", ".join(rule.stations)
        case rules.MaxKinds():
            _add_column(scenario, Column(name=rule.name, kind="kinds", number=_text(rule.limit)), rule.values)
        case rules.MaxTotal():
            _add_column(scenario, Column(name=rule.name, kind="total", number=_text(rule.limit)), rule.values)
        case rules.MaxOperators():
            settings.max_operators = _text(rule.limit)
        case rules.Peak():
            settings.peak = _text(rule.factor)
        case rules.Rebalance():
            settings.max_moves = _text(rule.max_moves)
        case rules.VaryingTimes():
            settings.confidence = _text(rule.confidence)
            settings.spread = "variance" if rule.deviations is None else "deviation"
            for task, value in (rule.deviations or rule.variances or {}).items():
                tasks[task].spread = _text(value)
