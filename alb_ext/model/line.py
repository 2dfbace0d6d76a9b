"""The problem: tasks, their times, and the order that they must keep."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from functools import cached_property
from itertools import islice
from numbers import Real
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeGuard

from alb_ext.base.errors import InputError, quote
from alb_ext.base.faults import Fault, fault_at, reworded
from alb_ext.base.text import task_id
from alb_ext.base.times import Time, plain, show
from alb_ext.model import upward
from alb_ext.model.combinations import clashes
from alb_ext.model.mix import Model, mean_times
from alb_ext.model.rules import Rule
from alb_ext.model.rules.capacity import MaxOperators
from alb_ext.model.rules.people import Person, Share
from alb_ext.model.rules.schedule import MultiManned, TwoSided
from alb_ext.model.validation import MAX_ARCS, MAX_TASKS, Places, check_cycle_time, too_long, validate
from alb_ext.model.view import LineView, Origin

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

MAX_RULES = 200_000
MOST_TASKS_WITH_PEOPLE = 3000


class Line:
    """An assembly line to balance. It is checked when built, and never changes.

    `times` maps task ids to times; a plain list of times gets the ids "1", "2", and so on. `precedence` holds
    (before, after) pairs, or maps each task to its predecessors. Ids are kept as text. The cycle time may be left out
    where a station count is given to `solve`. `current_stations` says where each task is done today.

    For mixed models, `times` is a list of Model. `rules` holds values such as MaxOperators(2) or Apart("a", "b").
    `people` holds a Person for each one who may staff a station; they count among the rules.
    """

    _run = ""  # names the run that this copy was handed to, so that any thread's work on it is counted

    def __init__(
        self,
        times: Mapping[Any, Time] | Iterable[Time] | Iterable[tuple[Any, Time]] | Iterable[Model],
        precedence: Iterable[Iterable[Any]] | Mapping[Any, Iterable[Any]] = (),
        cycle_time: Time | None = None,
        *,
        name: str = "",
        time_unit: str = "",
        descriptions: Mapping[Any, str] | None = None,
        current_stations: Mapping[Any, Any] | None = None,
        rules: Iterable[Rule] = (),
        people: Iterable[Person] = (),
        _places: Places | None = None,
        _models: Iterable[Model] = (),
    ) -> None:
        given, rules, places = _items("times", times, MAX_TASKS), _as_rules(rules), _places or Places()
        rules += _as_rules(people)
        models = tuple(given) if given and all(isinstance(item, Model) for item in given) else ()
        tasks: Sequence[tuple[str, object]] = mean_times(models) if models else _task_pairs(given)
        cycle = None if cycle_time is None else check_cycle_time(cycle_time)
        # A quick person, or two who share it, may fit a task whose standard time is longer than the cycle.
        longest = None if any(_may_shorten_tasks(rule) for rule in rules) else cycle
        ids = tuple(task for task, _ in tasks)
        exact_times, arcs = validate(tasks, _arc_pairs(precedence, ids), longest, _most_in_turn(rules), places)
        self._view = LineView(
            tasks=ids,
            times=tuple(exact_times),
            arcs=tuple(arcs),
            cycle_time=cycle,
            models=models or tuple(_models),
            rules=rules,
            name=str(name),
            time_unit=str(time_unit),
            descriptions=_by_task("descriptions", descriptions, ids),
            current_stations=_by_task("current_stations", current_stations, ids),
            origin=Origin(ids=_ids_as_given(given)),
        )
        _ = self._view.exact_ticks  # refuses times that have no common unit
        _check_rules(self._view, places.file)

    @classmethod
    def from_frame(cls, frame: Any, cycle_time: Time | None = None, **options: Any) -> Line:
        """A line from a pandas data frame. Its columns are found as in `read`, whose options this takes too."""
        line: Line = upward.read_frame(frame, cycle_time, options)
        return line

    @classmethod
    def from_graph(cls, graph: Any, cycle_time: Time | None = None, *, time: str = "time", **keywords: Any) -> Line:
        """A line from a networkx `DiGraph`, whose nodes have the attribute that `time` names.

        A node's "description" is kept. The other keywords are those of `Line`.
        """
        if not hasattr(graph, "is_directed") or not graph.is_directed():
            raise InputError(f"expected a directed graph, such as a networkx DiGraph, not a {type(graph).__name__}")
        if lacking := [task for task, data in graph.nodes.items() if time not in data]:
            raise InputError(f"node {quote(task)} has no attribute {quote(time)}" for task in lacking)
        described = {task: data["description"] for task, data in graph.nodes.items() if "description" in data}
        times = {task: data[time] for task, data in graph.nodes.items()}
        return cls(times, graph.edges(), cycle_time, **{"name": graph.name, "descriptions": described, **keywords})

    @property
    def name(self) -> str:
        """The name that titles show. A line that was read has its file's."""
        return self._view.name

    @property
    def tasks(self) -> tuple[str, ...]:
        """The task ids, in the order given."""
        return self._view.tasks

    @cached_property
    def _plain_times(self) -> dict[str, int | float]:
        return {task: plain(time) for task, time in zip(self._view.tasks, self._view.times, strict=True)}

    @property
    def times(self) -> Mapping[str, int | float]:
        """Each task's standard time, by its id. With models, it is their weighted mean."""
        return MappingProxyType(self._plain_times)

    @property
    def precedence(self) -> tuple[tuple[str, str], ...]:
        """The distinct (before, after) pairs, as written."""
        tasks = self._view.tasks
        return tuple((tasks[before], tasks[after]) for before, after in self._view.arcs)

    @property
    def cycle_time(self) -> int | float | None:
        """The time that each station has for a unit; None if it is to be found."""
        return None if self._view.cycle_time is None else plain(self._view.cycle_time)

    @property
    def task_count(self) -> int:
        """The number of tasks, as `len` gives it."""
        return len(self._view.tasks)

    @property
    def arc_count(self) -> int:
        """The number of precedence relations."""
        return len(self._view.arcs)

    @property
    def total_time(self) -> int | float:
        """The sum of the tasks' times."""
        return plain(self._view.total_time)

    @property
    def time_unit(self) -> str:
        """ "s", "min" and so on, or "" if it is not known."""
        return self._view.time_unit

    @property
    def descriptions(self) -> Mapping[str, str]:
        """By task id, for the tasks that have one."""
        return MappingProxyType(self._view.descriptions)

    @property
    def current_stations(self) -> Mapping[str, str]:
        """The label of each task's station today, for the tasks that have one."""
        return MappingProxyType(self._view.current_stations)

    @property
    def rules(self) -> tuple[Rule, ...]:
        """Every `Rule` of the line, its people included."""
        return self._view.rules

    @property
    def people(self) -> tuple[Person, ...]:
        """Those of the rules that are people, present or not."""
        return tuple(rule for rule in self._view.rules if isinstance(rule, Person))

    @property
    def models(self) -> tuple[Model, ...]:
        """The variants of a mixed-model line. `times` then holds their weighted means."""
        return self._view.models

    @property
    def order_strength(self) -> float:
        """The share of all pairs of tasks whose order is fixed, directly or through other tasks."""
        pairs = self.task_count * (self.task_count - 1) // 2
        return int(self._view.graph.follower_totals()[0].sum()) / pairs if pairs else 0.0

    @property
    def notes(self) -> tuple[str, ...]:
        """How the line was read from its file, and any rounding of its times."""
        if not self._view.ticks.rounded:
            return self._view.origin.notes
        step = show(self._view.ticks.unit)
        return (
            *self._view.origin.notes,
            f"The search counts in steps of {step}. Each balance is checked against the exact times.",
        )

    def with_cycle_time(self, cycle_time: Time | None) -> Line:
        """The same tasks at another cycle time, or at none."""
        cycle = None if cycle_time is None else check_cycle_time(cycle_time)
        tasks, most = zip(self._view.tasks, self._view.times, strict=True), self._view.most_operators
        if cycle is not None and not self._view.people and self._view.bundle == 1:
            capacity = most * cycle
            if longer := [(task, time) for task, time in tasks if time > capacity]:
                raise InputError(too_long(task, time, cycle, _most_in_turn(self.rules)) for task, time in longer)
        return from_view(self._view.at_cycle_time(cycle), self._run)

    def with_rules(self, rules: Iterable[Rule]) -> Line:
        """The same tasks under these rules, in place of the line's own."""
        fields = replace(self._view, rules=_as_rules(rules))
        _check_rules(fields, "")
        return from_view(fields, self._run).with_cycle_time(fields.cycle_time)

    def to_frame(self) -> DataFrame:
        """A row for each task: its id, description, time and predecessors, and a column for each rule that has one."""
        frame: DataFrame = upward.line_frame(self)
        return frame

    def plot(self, ax: Axes | None = None) -> Figure:
        """The precedence diagram, as a Matplotlib figure. With `ax`, it is drawn there."""
        figure: Figure = upward.plot_line(self, ax)
        return figure

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .csv, .xlsx, .json or .alb, which `read` takes back; or the diagram, as .svg, .png or .pdf."""
        upward.save_line(path, self)

    def _repr_html_(self) -> str:
        return str(upward.line_html(self))

    def __getstate__(self) -> dict[str, Any]:
        return {"_view": self._view, "_run": self._run}

    def __len__(self) -> int:
        return len(self._view.tasks)

    def __eq__(self, other: object) -> bool:
        """Lines are equal when they pose the same problem; names and descriptions do not count."""
        if not isinstance(other, Line):
            return NotImplemented
        return self._view.problem_posed() == other._view.problem_posed()

    def __hash__(self) -> int:
        return hash((self._view.tasks, self._view.cycle_time))

    def __repr__(self) -> str:
        return (
            f"<Line {self._view.name!r}: {self.task_count} tasks, {self.arc_count} arcs, cycle time {self.cycle_time}>"
        )


def view(line: Line) -> LineView:
    return line._view


def from_view(fields: LineView, run: str = "") -> Line:
    """Makes a `Line` from fields that have been checked before."""
    line = Line.__new__(Line)
    line._view, line._run = fields, run
    return line


def _most_in_turn(rules: Sequence[Rule]) -> int | None:
    """None where operators work side by side."""
    if any(isinstance(rule, TwoSided) or (isinstance(rule, MultiManned) and rule.limit > 1) for rule in rules):
        return None
    return min((rule.limit for rule in rules if isinstance(rule, MaxOperators)), default=1)


def _may_shorten_tasks(rule: Rule) -> bool:
    return isinstance(rule, Person) or (isinstance(rule, Share) and rule.bundle > 1)


def _by_task(argument: str, values: Mapping[Any, Any] | None, tasks: Iterable[str]) -> dict[str, str]:
    if values is not None and not isinstance(values, Mapping):
        raise InputError(f"{argument} must map task ids to text")
    texts = {task_id(task): task_id(value) for task, value in (values or {}).items()}
    _require_known(argument, texts, tasks)
    return texts


def _require_known(argument: str, named: Iterable[str], tasks: Iterable[str]) -> None:
    known = set(tasks)
    if unknown := [task for task in named if task not in known]:
        raise InputError(f"unknown task {quote(task)} in {argument}" for task in unknown)


def require_line(line: object, *, with_cycle_time: bool = False) -> None:
    if not isinstance(line, Line):
        raise InputError(f"expected a Line, not {type(line).__name__}; make one with read() or Line()")
    if with_cycle_time and line.cycle_time is None:
        raise InputError("the line has no cycle time: give a cycle time, or a number of stations")


def _items(name: str, values: Any, limit: int) -> list[Any]:
    if isinstance(values, str | bytes | Real) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list or a mapping, not {quote(values)}")
    return list(islice(values.items() if _maps(values) else values, limit + 1))


def _maps(values: Any) -> TypeGuard[Mapping[Any, Any]]:
    """The edges of a networkx graph are a set of pairs, although they also map each pair to its data."""
    return hasattr(values, "items") and not isinstance(values, Set)


def _as_rules(given: Any) -> tuple[Rule, ...]:
    rules = [given] if isinstance(given, Rule) else _items("rules", () if given is None else given, MAX_RULES)
    if len(rules) > MAX_RULES:
        raise InputError(f"the line has more than {MAX_RULES:,} rules, which is the limit")
    if strangers := [rule for rule in rules if not isinstance(rule, Rule)]:
        raise InputError(f"rules must be values such as MaxOperators(2) or Apart(1, 2), not {quote(strangers[0])}")
    return tuple(dict.fromkeys(rules))


def _check_rules(line: LineView, file: str) -> None:
    if len(line.tasks) > MOST_TASKS_WITH_PEOPLE and any(map(_may_shorten_tasks, line.rules)):
        limit = f"a line with people or sharing may have at most {MOST_TASKS_WITH_PEOPLE:,} tasks"
        raise InputError(fault_at(file, limit))
    problems = [fault_at(_start_for(rule, file), text) for rule, text in _faults_of_rules(line)]
    for rule_type, count in Counter(type(rule) for rule in line.rules).items():
        if count > rule_type._most:
            limit = (
                f"only one {rule_type.__name__}"
                if rule_type._most == 1
                else f"at most {rule_type._most} {rule_type._noun}"
            )
            problems.append(Fault(f"a line takes {limit}"))
    if problems := problems or [fault_at(file, text) for text in clashes(line)]:
        raise InputError(problems)


def _start_for(rule: Rule, file: str) -> str:
    return reworded(rule.source, f"{rule.source}: ") if rule.source else file


def _faults_of_rules(line: LineView) -> Iterator[tuple[Rule, str]]:
    for rule, constraint in line.constraints:
        for task in constraint.named_tasks:
            if task not in line.index:
                yield rule, f"unknown task {quote(task)} in the rule that {rule}"
        for text in constraint.problems(line):
            yield rule, text
    for rule in line.rules:
        for text in rule._problems(line):
            yield rule, text


def _task_pairs(items: list[Any]) -> list[tuple[str, object]]:
    if all(isinstance(item, tuple | list) and len(item) == 2 for item in items):
        return [(task_id(task), time) for task, time in items]
    return [(str(number), time) for number, time in enumerate(items, 1)]


def _ids_as_given(items: list[Any]) -> dict[str, Any]:
    given = [item[0] for item in items if isinstance(item, tuple | list) and item]
    return {task_id(task): task for task in given if not isinstance(task, str)}


def _predecessors(listed: Any) -> list[Any]:
    return [listed] if isinstance(listed, str | Real) else _items("predecessors", listed, MAX_TASKS)


def _arc_pairs(precedence: Any, tasks: Iterable[str]) -> list[tuple[str, str]]:
    items = _items("precedence", () if precedence is None else precedence, MAX_ARCS)
    if _maps(precedence):
        if not isinstance(precedence, Mapping):  # a pandas Series or frame, which may hold pairs or predecessors
            raise InputError(f"precedence must be a list of pairs or a dict, not a {type(precedence).__name__}")
        _require_known("precedence", (task_id(task) for task, _ in items), tasks)
        items = [(before, task) for task, listed in items for before in _predecessors(listed)]
    pairs = []
    for item in items:
        if type(item) is tuple and len(item) == 2 and type(item[0]) is type(item[1]) is str:
            pairs.append(item)
            continue
        pair = item if type(item) is tuple else _items("a precedence relation", item, 2)
        if len(pair) != 2:
            raise InputError(f"a precedence relation must be a (before, after) pair, not {quote(item)}")
        pairs.append((task_id(pair[0]), task_id(pair[1])))
    return pairs
