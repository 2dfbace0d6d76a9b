"""From a scenario to a line. A place is "row 3, time" for a cell, "column 2", or "setting peak"."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from alb_ext.base.errors import InputError, quote
from alb_ext.formats import durations
from alb_ext.formats.draft import Draft
from alb_ext.formats.line_rules import whole_number
from alb_ext.formats.pace import in_line_unit
from alb_ext.formats.scenarios.schema import Scenario
from alb_ext.formats.tables.references import Index
from alb_ext.model import rules
from alb_ext.model.mix import Model, mean_times


class Switch(NamedTuple):
    """A rule or an arc that can be switched off."""

    key: str
    words: str
    place: str


def fill_from(draft: Draft, scenario: Scenario) -> list[Switch]:
    return _Reader(draft, scenario).read()


class _Reader:
    def __init__(self, draft: Draft, scenario: Scenario) -> None:
        self._draft, self._scenario, self._settings = draft, scenario, scenario.settings
        self._ids = [task.id.strip() for task in scenario.tasks]
        self._index = Index(self._ids)
        self._switches: dict[str, Switch] = {}

    def read(self) -> list[Switch]:
        self._draft.time_unit = self._settings.time_unit
        self._read_tasks()
        self._read_pace()
        self._read_links()
        self._read_columns()
        self._read_settings()
        return list(self._switches.values())

    @contextmanager
    def _at(self, place: str) -> Iterator[None]:
        try:
            yield
        except (InputError, ValueError) as error:
            self._draft.complain(place, str(error))

    def _number(self, text: str, place: str, is_time: bool = False) -> Fraction:
        with self._at(place):
            if not text.strip():
                raise ValueError("a number is needed here")
            value, unit = durations.parse(text.strip(), None if "," in text else ".")
            if unit and not (is_time and self._draft.time_unit):
                raise ValueError("choose the line's unit of time first" if is_time else "write it without a unit")
            return in_line_unit(self._draft, value, unit)
        return Fraction(0)

    def _numbers(self, field: str, texts: list[str]) -> dict[str, Fraction]:
        cells = enumerate(zip(self._ids, texts, strict=True), 1)
        return {task: self._number(text, f"row {row}, {field}") for row, (task, text) in cells if text.strip()}

    def _column(self, column: int) -> list[str]:
        return [task.value(column) for task in self._scenario.tasks]

    def _read_tasks(self) -> None:
        draft, means = self._draft, {}
        for at, column in enumerate(self._scenario.columns):
            if column.kind == "model":
                times = dict.fromkeys(self._ids, Fraction(0)) | self._numbers(f"value {at + 1}", self._column(at))
                with self._at(f"column {at + 1}"):
                    draft.models.append(Model(column.name, times, self._number(column.number, f"column {at + 1}")))
        if draft.models:
            with self._at(""):
                means = dict(mean_times(draft.models))
        for row, (name, task) in enumerate(zip(self._ids, self._scenario.tasks, strict=True), 1):
            place = f"row {row}, time"
            time = means.get(name, 0) if draft.models else self._number(task.time, place, is_time=True)
            draft.add_task(name, time, f"row {row}, id", place)
            if task.description:
                draft.descriptions[name] = task.description
            if task.today.strip():
                draft.current_stations[name] = task.today.strip()

    def _read_pace(self) -> None:
        settings, cycle = self._settings, Fraction(0)

        def positive(name: str) -> Fraction:
            known = len(self._draft.problems)
            value = self._number(getattr(settings, name), f"setting {name}", is_time=name == "cycle_time")
            if not value and known == len(self._draft.problems):
                self._draft.complain(f"setting {name}", "it must be greater than 0")
            return value

        if settings.pace == "cycle" and settings.cycle_time.strip():
            cycle = positive("cycle_time")
        elif settings.pace == "demand" and settings.demand.strip() and settings.hours.strip():
            if not settings.time_unit:
                self._draft.complain("setting time_unit", "choose the unit of the tasks' times")
            elif demand := positive("demand"):
                cycle = in_line_unit(self._draft, positive("hours") / demand, "h")
        with self._at("setting count"):
            self._scenario.head_count()
        if cycle:
            self._draft.stated_cycle_time = ("the project", cycle, "")

    def _is_on(self, key: str, words: str, place: str) -> bool:
        if key in self._switches or key in self._scenario.off:
            return False
        self._switches[key] = Switch(key, words, place)
        return True

    def _add(self, place: str, make: Callable[[], rules.Rule], key: str = "") -> None:
        with self._at(place):
            rule = replace(make(), source=f"{self._draft.source}, {place}")
            if self._is_on(key or str(rule), str(rule), place):
                self._draft.rules.append(rule)

    def _named(self, text: str, place: str) -> list[str]:
        with self._at(place):
            return self._index.read(text.strip()) if text.strip() else []
        return []

    def _read_links(self) -> None:
        for row, (name, task) in enumerate(zip(self._ids, self._scenario.tasks, strict=True), 1):
            for before in self._named(task.predecessors, place := f"row {row}, predecessors"):
                words = f"task {quote(before)} must come before task {quote(name)}"
                if self._is_on(repr((before, name)), words, place):
                    self._draft.add_arc(before, name, place)
            for field, kind in (("together", rules.Together), ("apart", rules.Apart)):
                for other in self._named(getattr(task, field), place := f"row {row}, {field}"):
                    self._add(place, partial(kind, name, other), repr((field, *sorted((name, other)))))
            if task.allowed.strip():
                make = partial(rules.AllowedStations, name, task.allowed)
                self._add(f"row {row}, allowed", make, f"allowed {name} {task.allowed}")

    def _read_columns(self) -> None:
        for at, column in enumerate(self._scenario.columns):
            place, texts = f"column {at + 1}", self._column(at)
            if column.kind == "kinds":
                spelling: dict[str, str] = {}
                kinds = {
                    task: spelling.setdefault(text.casefold(), text)
                    for task, text in zip(self._ids, texts, strict=True)
                }
                self._add(place, partial(rules.MaxKinds, column.name, kinds, whole_number(column.number)))
            elif column.kind == "total":
                values, limit = self._numbers(f"value {at + 1}", texts), self._number(column.number, place)
                self._add(place, partial(rules.MaxTotal, column.name, values, limit))

    def _read_settings(self) -> None:
        settings = self._settings
        if settings.max_operators.strip() not in ("", "1"):
            self._add("setting max_operators", partial(rules.MaxOperators, whole_number(settings.max_operators)))
        if settings.peak.strip() and self._draft.models:
            self._add("setting peak", partial(rules.Peak, self._number(settings.peak, "setting peak")))
        if settings.confidence.strip():
            values = self._numbers("spread", [task.spread for task in self._scenario.tasks])
            spreads = (values, None) if settings.spread == "deviation" else (None, values)
            confidence = self._number(settings.confidence, "setting confidence")
            self._add("setting confidence", partial(rules.VaryingTimes, confidence, *spreads))
        if settings.u:
            self._add("setting u", rules.ULine)
        if settings.rebalance:
            if settings.max_moves.strip():
                self._add("setting max_moves", partial(rules.Rebalance, whole_number(settings.max_moves)))
            if not any(isinstance(rule, rules.Rebalance) for rule in self._draft.rules):
                self._add("setting rebalance", rules.Rebalance)
