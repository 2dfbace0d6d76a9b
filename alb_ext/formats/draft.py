"""What a reader found, with the place of each part, before it is checked as a line."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

from alb_ext.base.errors import InputError
from alb_ext.base.faults import Fault
from alb_ext.base.times import Time, exact, show
from alb_ext.formats.account import Account
from alb_ext.formats.tables.table import Table
from alb_ext.model.line import Line, from_view, view
from alb_ext.model.mix import Model
from alb_ext.model.rules import Rule
from alb_ext.model.validation import MAX_ARCS, MAX_TASKS, Places
from alb_ext.model.view import Origin

Place = str | Callable[[], str]  # most are never asked for


def _words(place: Place) -> str:
    return place if isinstance(place, str) else place()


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
    categories: tuple[str, dict[str, str]] | None = None
    account: Account = field(default_factory=Account)
    table: Table | None = None  # of the tasks
    advice: list[str] = field(default_factory=list)  # to follow any problems
    guess: str = ""  # says which column was only guessed to be the precedence
    cautions: list[str] = field(default_factory=list)
    hints: list[Fault] = field(default_factory=list)  # of unused columns that may be meant to count
    can_number_rows: bool = False  # nothing in the table refers to its ids
    notes: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    tasks: list[tuple[str, Time]] = field(default_factory=list)
    arcs: list[tuple[str, str]] = field(default_factory=list)
    _task_places: list[tuple[Place, Place]] = field(default_factory=list)
    _arc_places: list[Place] = field(default_factory=list)

    def add_task(self, task: str, time: Time, place: Place, time_place: Place = "") -> None:
        if len(self.tasks) == MAX_TASKS:
            raise InputError(f"{self.at(place)}the line has more than {MAX_TASKS:,} tasks, which is the limit")
        self.tasks.append((task, time))
        self._task_places.append((place, time_place or place))

    def add_arc(self, before: str, after: str, place: Place) -> None:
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

    def at(self, place: Place) -> str:
        return f"{self.source}, {_words(place)}: " if place else f"{self.source}: "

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
            if self.guess and any("loop" in text for text in found):
                found = [text for text in found if "loop" not in text] + [self.at("") + self._failed_guess()]
            if any(text.endswith("is repeated") for text in found) and self.can_number_rows:
                found.append(self.at("") + "to number the tasks by their rows, say --id-column none")
            raise InputError([*self.problems, *found, *self.advice]) from None
        if self.problems:
            raise InputError([*self.problems, *self.advice])
        total = f"{show(line.total_time)} {line.time_unit}".strip()
        summary = f"{line.task_count} tasks, {line.arc_count} arcs, total time {total}."
        cells = {} if not line.rules else dict(zip(reversed(self.arcs), reversed(self._arc_places), strict=True))
        arc_cells = tuple(f"{self.source}, {_words(cells[arc])}" for arc in line.precedence) if cells else ()
        cautions = (*self.cautions, *self.hints)
        notes = (*self.notes, *self._rule_notes(line), *self.account.notes(), *self.cautions, summary)
        origin = Origin(tuple(self.files), notes, arc_cells, cautions)
        return from_view(replace(view(line), origin=origin, categories=self.categories))

    def _failed_guess(self) -> str:
        return (
            f"{self.guess}, but that guess failed: the tasks could then go in no order. Name the right column with "
            "--predecessor-column or --successor-column; or say --in-order, or --predecessor-column none"
        )

    @staticmethod
    def _rule_notes(line: Line) -> list[str]:
        """The rules of the whole line in words, and a count of those that name tasks."""
        naming = dict.fromkeys(rule for rule, constraint in view(line).constraints if constraint.named_tasks)
        counts = Counter(rule._noun for rule in naming)
        words = [str(rule) for rule in line.rules if rule not in naming]
        words += [f"{noun} ({count})" for noun, count in counts.items()]
        return [f"Rules: {'; '.join(words)}."] if words else []
