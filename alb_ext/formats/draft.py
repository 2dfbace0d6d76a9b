"""What a reader found, with the place of each part, before it is checked as a line."""

from collections import Counter
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from alb_ext.base.errors import InputError
from alb_ext.base.faults import Code, Fault, Place, Remedy, fault_at, reworded
from alb_ext.base.times import Time, show
from alb_ext.formats.account import Account
from alb_ext.formats.advice import ANY_ORDER, IN_ORDER
from alb_ext.formats.tables.table import Table
from alb_ext.model.line import Line, from_view, view
from alb_ext.model.mix import Model
from alb_ext.model.moves import with_today
from alb_ext.model.plan import Plan
from alb_ext.model.rules import Rule
from alb_ext.model.settling import settled
from alb_ext.model.validation import MAX_ARCS, MAX_TASKS, Places
from alb_ext.model.view import LineView, Origin

if TYPE_CHECKING:
    from alb_ext.formats.tables.layout import Layout

LazyPlace = str | Callable[[], str]  # most are never asked for


@dataclass
class Draft:
    source: str  # the file's name, for messages
    name: str = ""
    cycle_time: Time | None = None
    stated_cycle_time: tuple[str, Fraction, str] | None = None  # beside a table: its place, value and unit
    station_count: int | None = None  # the question that the file asks, where it has no cycle time
    time_unit: str = ""
    descriptions: dict[str, str] = field(default_factory=dict)
    current_stations: dict[str, str] = field(default_factory=dict)
    models: list[Model] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    categories: tuple[str, dict[str, str]] | None = None
    account: Account = field(default_factory=Account)
    table: Table | None = None  # of the tasks
    layout: "Layout | None" = None  # of that table, once it has been read
    task_rows: list[int] = field(default_factory=list)
    # A project's own pace, which counts where the options of the reading are silent.
    own_cycle_time: str | None = None
    own_pace: dict[str, Any] = field(default_factory=dict)
    kept: dict[str, Any] = field(default_factory=dict)  # the fields of Origin that a saved balance keeps
    todays_plan: Callable[[LineView], Plan] | None = None  # where the file has more of it than each task's station
    switched_off: list[Fault] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)  # to follow any problems
    guess: str = ""  # says which column was only guessed to be the precedence
    cautions: list[str] = field(default_factory=list)
    hints: list[Fault] = field(default_factory=list)  # of unused columns that may be meant to count
    can_number_rows: bool = False  # nothing in the table refers to its ids
    reading: list[str] = field(default_factory=list)  # what was used unasked; it stands beside the verdict
    notes: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    tasks: list[tuple[str, Time]] = field(default_factory=list)
    arcs: list[tuple[str, str]] = field(default_factory=list)
    _task_places: list[tuple[LazyPlace, LazyPlace]] = field(default_factory=list)
    _arc_places: list[LazyPlace] = field(default_factory=list)

    def add_task(self, task: str, time: Time, place: LazyPlace, time_place: LazyPlace = "") -> None:
        if len(self.tasks) == MAX_TASKS:
            raise InputError(f"{self.at(place)}the line has more than {MAX_TASKS:,} tasks, which is the limit")
        self.tasks.append((task, time))
        self._task_places.append((place, time_place or place))

    def add_arc(self, before: str, after: str, place: LazyPlace) -> None:
        if len(self.arcs) == MAX_ARCS:
            raise InputError(f"{self.at(place)}more than {MAX_ARCS:,} precedence relations, which is the limit")
        self.arcs.append((before, after))
        self._arc_places.append(place)

    def remove_arcs(self, arcs: Container[tuple[str, ...]]) -> None:
        kept = [at for at, arc in enumerate(self.arcs) if arc not in arcs]
        self.arcs, self._arc_places = [self.arcs[at] for at in kept], [self._arc_places[at] for at in kept]

    def cite(self, place: LazyPlace) -> Place:
        """The place, with the file's name before it."""
        words = place if isinstance(place, str) else place()
        return reworded(words, f"{self.source}, {words}" if words else self.source)

    def at(self, place: LazyPlace) -> Place:
        """The place, worded as the start of a message."""
        cited = self.cite(place)
        return reworded(cited, f"{cited}: ")

    def complain(self, place: str, problem: str) -> None:
        self.problems.append(fault_at(self.at(place), problem))
        if len(self.problems) > MAX_TASKS:
            raise InputError(self.problems)

    def build(self) -> Line:
        """The line; or one error that lists the reader's problems together with the line's."""
        try:
            line = self._line()
        except InputError as error:
            raise InputError([*self.problems, *self._explained(error.problems), *self.advice]) from None
        if self.problems:
            raise InputError([*self.problems, *self.advice])
        fields = view(line)
        if self.todays_plan is not None and (plan := self.todays_plan(fields)):
            fields = with_today(fields, settled(fields, plan) if fields.people else plan)
        return from_view(replace(fields, origin=self._origin(line), categories=self.categories))

    def _line(self) -> Line:
        places = Places(
            task=lambda at: self.at(self._task_places[at][0]),
            time=lambda at: self.at(self._task_places[at][1]),
            arc=lambda at: self.at(self._arc_places[at]),
            file=self.at(""),
        )
        return Line(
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

    def _explained(self, faults: Sequence[Fault]) -> list[Fault]:
        """The faults, with what the reader knows of their likely causes."""
        codes = {fault.code for fault in faults}
        found = [fault if fault.place is not None else fault_at(self.at(""), fault) for fault in faults]
        if self.guess and Code.LOOP in codes:
            found = [fault for fault in found if fault.code is not Code.LOOP]
            found.append(fault_at(self.at(""), self._failed_guess()))
        if self.can_number_rows and Code.REPEATED_ID in codes:
            advice = Fault(
                "to number the tasks by their rows, say --id-column none",
                cause="the tasks can be numbered by their rows instead",
                remedies=(Remedy("Number them", {"id_column": "none"}),),
            )
            found.append(fault_at(self.at(""), advice))
        return found

    def _failed_guess(self) -> Fault:
        cause = f"{self.guess}, but that guess failed: the tasks could then go in no order"
        text = (
            f"{cause}. Name the right column with --predecessor-column or --successor-column; or say --in-order, or "
            "--predecessor-column none"
        )
        return Fault(text, cause=cause, remedies=(IN_ORDER, ANY_ORDER))

    def _origin(self, line: Line) -> Origin:
        total = f"{show(line.total_time)} {line.time_unit}".strip()
        summary = f"{line.task_count} tasks, {line.arc_count} arcs, total time {total}."
        arc_cells: tuple[str, ...] = ()
        if line.rules:
            first_place = dict(zip(reversed(self.arcs), reversed(self._arc_places), strict=True))
            arc_cells = tuple(self.cite(first_place[arc]) for arc in line.precedence)
        off = [fault_at("", fault, lead="Switched off: ") for fault in self.switched_off]
        return Origin(
            files=tuple(self.files),
            reading=(f"Read as {summary}", *self.reading),
            station_count=self.station_count,
            notes=(*self.notes, *self.reading, *self._rule_notes(line), *self.account.notes(), *self.cautions, summary),
            arc_cells=arc_cells,
            **self.kept,
            cautions=(*off, *self.cautions, *self.hints),
            provisos=(f"{len(off)} rule{'s' if len(off) > 1 else ''} switched off",) if off else (),
        )

    @staticmethod
    def _rule_notes(line: Line) -> list[str]:
        """The rules of the whole line in words, and a count of those that name tasks."""
        naming = dict.fromkeys(rule for rule, constraint in view(line).constraints if constraint.named_tasks)
        naming |= dict.fromkeys(person for person in line.people if person.present)
        counts = Counter(rule._noun for rule in naming)
        words = [str(rule) for rule in line.rules if rule not in naming]
        words += [f"{noun} ({count})" for noun, count in counts.items()]
        return [f"Rules: {'; '.join(words)}."] if words else []
