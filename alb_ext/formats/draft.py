"""What a reader found, with the place of each part, before it is checked as a line."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

from alb_ext.base.errors import InputError
from alb_ext.base.times import Time, exact, show
from alb_ext.model.line import Line, from_view, view
from alb_ext.model.mix import Model
from alb_ext.model.rules import Rule
from alb_ext.model.validation import MAX_ARCS, MAX_TASKS, Places
from alb_ext.model.view import Origin


@dataclass
class Draft:
    source: str  # the file's name, for messages
    name: str = ""
    cycle_time: Time | None = None
    stated_cycle_time: tuple[str, Fraction, str] | None = None  # beside a table: its place, value and unit
    time_unit: str = ""
    descriptions: dict[str, str] = field(default_factory=dict)
    current_stations: dict[str, str] = field(default_factory=dict)
    models: list[Model] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    tasks: list[tuple[str, Time]] = field(default_factory=list)
    arcs: list[tuple[str, str]] = field(default_factory=list)
    _task_places: list[tuple[str, str]] = field(default_factory=list)
    _arc_places: list[str] = field(default_factory=list)

    def add_task(self, task: str, time: Time, place: str, time_place: str = "") -> None:
        if len(self.tasks) == MAX_TASKS:
            raise InputError(f"{self.at(place)}the line has more than {MAX_TASKS:,} tasks, which is the limit")
        self.tasks.append((task, time))
        self._task_places.append((place, time_place or place))

    def add_arc(self, before: str, after: str, place: str) -> None:
        if len(self.arcs) == MAX_ARCS:
            raise InputError(f"{self.at(place)}more than {MAX_ARCS:,} precedence relations, which is the limit")
        self.arcs.append((before, after))
        self._arc_places.append(place)

    def longest_time(self) -> Fraction:
        longest = Fraction(0)
        for _, time in self.tasks:
            with suppress(ValueError):  # build() reports it
                longest = max(longest, exact(time))
        return longest

    def at(self, place: str) -> str:
        return f"{self.source}, {place}: " if place else f"{self.source}: "

    def complain(self, place: str, problem: str) -> None:
        self.problems.append(self.at(place) + problem)
        if len(self.problems) > MAX_TASKS:
            raise InputError(self.problems)

    def build(self) -> Line:
        """The line; or one error that lists the reader's problems together with the line's."""
        places = Places(
            task=lambda at: self.at(self._task_places[at][0]),
            time=lambda at: self.at(self._task_places[at][1]),
            arc=lambda at: self.at(self._arc_places[at]),
            file=self.at(""),
        )
        try:
            line = Line(
                self.tasks,
                self.arcs,
                self.cycle_time,
                name=self.name,
                time_unit=self.time_unit,
                descriptions=self.descriptions,
                current_stations=self.current_stations,
                rules=self.rules,
                _places=places,
                _models=self.models,
            )
        except InputError as error:
            found = [text if text.startswith(self.source) else self.at("") + text for text in error.problems]
            raise InputError([*self.problems, *found]) from None
        if self.problems:
            raise InputError(self.problems)
        total = f"{show(line.total_time)} {line.time_unit}".strip()
        summary = f"{line.task_count} tasks, {line.arc_count} arcs, total time {total}."
        cells = {} if not line.rules else dict(zip(reversed(self.arcs), reversed(self._arc_places), strict=True))
        arc_cells = tuple(f"{self.source}, {cells[arc]}" for arc in line.precedence) if cells else ()
        origin = Origin(tuple(self.files), (*self.notes, *self._rule_notes(line), summary), arc_cells)
        return from_view(replace(view(line), origin=origin))

    @staticmethod
    def _rule_notes(line: Line) -> list[str]:
        """The rules of the whole line in words, and a count of those that name tasks."""
        counts = Counter(rule._noun for rule in line.rules if rule._named_tasks())
        words = [str(rule) for rule in line.rules if not rule._named_tasks()]
        words += [f"{noun} ({count})" for noun, count in counts.items()]
        return [f"Rules: {'; '.join(words)}."] if words else []
