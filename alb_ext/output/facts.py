"""What is said about a balance, in the same words in the terminal, the page, the workbook and the PDF."""

import math
from collections.abc import Callable, Sequence
from decimal import ROUND_FLOOR, Context
from typing import Any, NamedTuple, Self

from alb_ext.base.times import show
from alb_ext.formats.durations import SECONDS
from alb_ext.model.balance import Balance, plan_in
from alb_ext.model.line import Line, view
from alb_ext.model.moves import side_changes
from alb_ext.model.plan import Plan
from alb_ext.model.problem import Problem
from alb_ext.model.result import Result, balance_of
from alb_ext.model.rules.bundles import TASK_COUNT
from alb_ext.model.stations import Lane, StationSummary, TimedWork, summaries_of
from alb_ext.model.view import CYCLE_DIGITS

_STOPS = {
    "interrupt": "the search was interrupted",
    "cancelled": "the search was cancelled",
    "rounding": "the times had to be rounded",
    "budget": "this method does not search for a proof",
}


class Column(NamedTuple):
    header: str
    values: list[Any]  # numbers, or text
    shown: list[str] | None = None  # where the numbers are not to be written in full

    @property
    def is_number(self) -> bool:
        return not isinstance(self.values[0], str)

    @property
    def texts(self) -> list[str]:
        return self.shown or [with_unit(value, "") if self.is_number else value for value in self.values]


def with_unit(value: float, unit: str = "") -> str:
    return f"{value:.{max(6, len(str(int(value))))}g} {unit}".strip()


def bound_text(bound: float, unit: str = "") -> str:
    """Rounded down, so that it is still a lower bound."""
    digits = max(6, len(str(int(bound))))
    return with_unit(float(Context(digits, ROUND_FLOOR).create_decimal(repr(bound))), unit)


def counted(count: float, noun: str) -> str:
    return f"{show(count)} {noun}{'' if count == 1 else 's'}"


def count_noun(line: Line) -> str:
    """What is minimised."""
    return "operator" if view(line).operators_a_station > 1 or line.people else "station"


def size_text(balance: Balance) -> str:
    stations = counted(balance.station_count, "station")
    return (
        f"{counted(balance.operator_count, 'operator')} at {stations}"
        if view(balance.line).operators_a_station > 1
        else stations
    )


def bottleneck_load(balance: Balance) -> float:
    if view(balance.line).works_side_by_side or view(balance.line).machine_times:
        return max(max(each.span, each.machine_cycle) for each in summaries_of(balance.line, plan_in(balance)))
    return balance.loads[balance.bottleneck - 1] / balance.operators[balance.bottleneck - 1]


class Measure(str):
    """A number as text. A workbook takes the number, and shows it in `excel_format`."""

    number: float
    excel_format: str

    def __new__(cls, text: str, number: float = 0, excel_format: str = "General") -> Self:
        measure = super().__new__(cls, text)
        measure.number, measure.excel_format = number, excel_format
        return measure


def share(value: float) -> Measure:
    return Measure(f"{value:.1%}", value, "0.0%")


def _duration(value: float, unit: str) -> Measure:
    return Measure(with_unit(value, unit), value, f'General" {unit}"' if unit in SECONDS else "General")


def _count(value: int) -> Measure:
    return Measure(str(value), value)


def _output(line: Line, cycle_time: float) -> list[tuple[str, str]]:
    if line.time_unit not in SECONDS or not cycle_time:
        return []
    output = float(3600 / SECONDS[line.time_unit]) / cycle_time
    text = f"{output:,.0f}" if output >= 1000 else f"{float(f'{output:.4g}'):g}"
    return [("Output per hour", Measure(text, output, "#,##0.0"))]


def _bottleneck(line: Line, label: str, time: float) -> tuple[str, str]:
    words = [f"station {label}"]
    if view(line).most_operators > 1:
        words.append("for each operator")
    if view(line).operator_names:
        words.append("with waiting and set-ups")
    if view(line).machine_times:
        words.append("with machine time")
    if view(line).variation:
        words.append("with its margin")
    return f"Bottleneck ({', '.join(words)})", _duration(time, line.time_unit)


def headline(balance: Balance) -> list[tuple[str, str]]:
    """What an engineer asks first."""
    line = balance.line
    bottleneck = _bottleneck(line, balance.station_labels[balance.bottleneck - 1], bottleneck_load(balance))
    if view(line).variation:
        slowest = max(summaries_of(line, plan_in(balance)), key=lambda station: station.mean_pace)
        bottleneck = _bottleneck(line, slowest.label, min(_brief(slowest.mean_pace), balance.cycle_time))
    facts = [
        *_output(line, balance.cycle_time),
        ("Operators", _count(balance.operator_count)),
        ("Efficiency", share(balance.efficiency)),
        bottleneck,
        ("Stations", _count(balance.station_count)),
        ("Cycle time", _duration(balance.cycle_time, line.time_unit)),
    ]
    if view(line).counts_moves:
        facts.append(("Tasks that change hands" if line.people else "Moves", _count(len(balance.moves))))
        if turned := side_changes(view(line), plan_in(balance)) if not line.people else []:
            facts.append(("Tasks that only change side", _count(len(turned))))
    return facts


def running_measures(line: Line, plan: Plan) -> list[tuple[str, str]]:
    """The headline of stations that may be overloaded. These then run at the pace of the slowest."""
    stations = summaries_of(line, plan)
    slowest, operators = max(stations, key=lambda station: station.mean_pace), sum(each.operators for each in stations)
    cycle_time = max(slowest.mean_pace, line.cycle_time or 0)
    crews = {work.task: len(work.crew) or 1 for station in stations for work in station.work}
    standard_work = sum(line.times[task] * crew for task, crew in crews.items())
    return [
        *_output(line, cycle_time),
        ("Operators", _count(operators)),
        ("Efficiency", share(standard_work / (operators * cycle_time or 1))),
        _bottleneck(line, slowest.label, slowest.mean_pace),
        ("Stations", _count(len(stations))),
        ("Cycle time (as it would run)", _duration(cycle_time, line.time_unit)),
    ]


def details(balance: Balance) -> list[tuple[str, str]]:
    index = balance.smoothness_index
    return [
        ("Balance delay", share(balance.balance_delay)),
        ("Smoothness index (against the fullest station)", Measure(f"{float(f'{index:.4g}'):g}", index, "0.00")),
    ]


def measures(balance: Balance) -> list[tuple[str, str]]:
    return headline(balance) + details(balance)


def people_left_out(balance: Balance) -> list[str]:
    """Sentences on those who have no station."""
    absent = [person.name for person in balance.line.people if not person.present]
    groups = {"Absent": absent, "Present, with no station": balance.unassigned}
    return [f"{label}: {', '.join(names)}." for label, names in groups.items() if names]


def work_text(line: Line, work: TimedWork, name: str = "") -> str:
    """A task's id, or its `name`, with the station's part of it if it is shared."""
    return (name or work.task) + (f" [{work.units} of {view(line).bundle}]" if work.units else "")


def operator_name(lane: Lane) -> str:
    name = {"L": "left", "R": "right"}.get(lane.operator, f"operator {lane.operator}")
    return f"{name} ({lane.person})" if lane.person else name


def work_list(line: Line, station: StationSummary) -> dict[str, str]:
    """A station's tasks as text, under a heading for each leg or operator."""
    if station.lanes:
        timed = {lane: list(map(_timed, lane.work)) for lane in station.lanes}
        is_alone = not view(line).works_side_by_side
        return {"" if is_alone else operator_name(lane): ", ".join(texts) for lane, texts in timed.items()}
    legs = {"out": station.outward, "return": station.back}
    if not view(line).is_u:
        legs = {"": [work_text(line, work) for work in station.work]}
    return {leg: ", ".join(tasks) for leg, tasks in legs.items() if tasks}


def _timed(work: TimedWork) -> str:
    return f"{work.task} (at {with_unit(work.start)}{', return leg' if work.is_returning else ''})"


def work_line(line: Line, station: StationSummary) -> str:
    return " | ".join(f"{part}: {tasks}" if part else tasks for part, tasks in work_list(line, station).items())


def cautions(line: Line) -> tuple[str, ...]:
    """What must be read together with a verdict."""
    fields = view(line)
    other_layout = "If bundles are carried between the machines, --layout bundles may make more with the same people."
    return (*fields.origin.cautions, *([other_layout] if fields.shares_with_neighbours else []))


def provisos(line: Line) -> str:
    """The conditions that stand before a verdict."""
    listed = view(line).origin.provisos
    return f"With {' and '.join(listed)}. " if listed else ""


def export_notes(line: Line) -> list[str]:
    """What even a bare table or picture of a scenario must carry."""
    origin = view(line).origin
    return [*filter(None, [origin.stamp]), *(origin.cautions if origin.provisos else ())]


def rule_columns(line: Line, stations: Sequence[StationSummary]) -> list[Column]:
    """What the line's rules add to a table of stations."""

    def column(header: str, value: Callable[[StationSummary], Any]) -> Column:
        return Column(header, list(map(value, stations)))

    columns = []
    if line.people:
        columns.append(column("Person", lambda station: station.person))
    if view(line).operators_a_station > 1:
        columns.append(column("Operators", lambda station: station.operators))
    if view(line).most_operators > 1:
        columns.append(column("Per operator", lambda station: _brief(station.operator_load)))
    if any(station.lanes for station in stations):
        columns.append(column("Done by", lambda station: station.span))
    if view(line).variation:
        columns.append(column("Margin", lambda station: _brief(station.margin)))
        columns.append(column("Least chance", lambda station: chance_text(station.least_chance)))
    if view(line).machine_times:
        columns.append(column("Machine cycle", lambda station: _brief(station.machine_cycle)))
    columns += [Column(name, [each.model_loads[name] for each in stations]) for name in stations[0].model_loads]
    totals = [name for name in stations[0].totals if name != TASK_COUNT]
    columns += [Column(name, [each.totals[name] for each in stations]) for name in totals]
    return columns + [
        Column(name, [", ".join(each.distinct[name]) for each in stations]) for name in stations[0].distinct
    ]


def chance_text(chance: float) -> str:
    """Rounded down, so that it never promises more than is so."""
    return f"{math.floor(1000 * chance + 1e-6) / 10:.1f}%"


def _brief(value: float) -> float:
    return float(f"{value:.4g}") if value < 1000 else round(value)


def task_name(line: Line, task: str) -> str:
    return f"{task} {line.descriptions.get(task, '')}".strip()


def changes(balance: Balance) -> list[str]:
    """How to get from today's line to a rebalanced one, in the order in which to do it."""
    line, labels = balance.line, balance.station_labels
    if line.people:
        return _changes_of_hands(balance)
    today = view(line).today
    steps = [
        f"Open station {label} {f'after station {labels[at - 1]}' if at else 'at the start of the line'}."
        for at, label in enumerate(labels)
        if label not in today
    ]
    for task, before, after in balance.moves:
        name = _task_words(line, task)
        is_new = task not in line.current_stations
        steps.append(
            f"Add {name} to station {after}." if is_new else f"Move {name} from station {before} to station {after}."
        )
    for task, _, side in side_changes(view(line), plan_in(balance)):
        steps.append(f"Take {_task_words(line, task)} over to the {'left' if side == 'L' else 'right'} side.")
    staff = zip(labels, balance.operators, strict=True)
    steps += [f"Staff station {label} with {operators} operators." for label, operators in staff if operators > 1]
    return steps + [f"Close station {label}." for label in today if label not in set(labels)]


def _task_words(line: Line, task: str) -> str:
    return f"task {task}" + (f" ({line.descriptions[task]})" if task in line.descriptions else "")


def _changes_of_hands(balance: Balance) -> list[str]:
    line, today = balance.line, {task for person in balance.line.people for task in person.today}
    steps = [
        f"Give {_task_words(line, task)} to {after}" + (f", from {before}." if task in today else ".")
        for task, before, after in balance.moves
    ]
    if view(line).carries_bundles:
        return steps
    return [*steps, f"Along the line stand {', '.join(' + '.join(station.people) for station in plan_in(balance))}."]


def proof(result: Result) -> str:
    """In plain sentences, whether the result is proven."""
    stopped = _STOPS.get(result.stopped_by, f"the search reached its {result.stopped_by}")
    if (balance := balance_of(result)) is None:
        if result.status == "infeasible":
            return "Infeasible: it is proven that no balance exists."
        return f"Unknown: no balance was found, and none was ruled out; {stopped}."
    if result.problem == Problem.FEASIBILITY:
        verdict = f"Feasible: this balance meets both the {count_noun(balance.line)} count and the cycle time."
    elif result.optimal:
        is_exact = result.problem == Problem.FEWEST_STATIONS or not result._is_to_nine_digits
        verdict = f"Proven optimal{'' if is_exact else f', to {CYCLE_DIGITS} digits'}: {_claim(result, balance)}."
    else:
        verdict = f"Not proven optimal: {stopped}, and all that is certain is that {_claim(result, balance)}."
    verdict = provisos(balance.line) + verdict
    is_one_question = result.optimal and result.problem != Problem.MOST_EFFICIENT
    if (
        view(balance.line).works_side_by_side
        and not view(balance.line).counts_moves
        and is_one_question
        and balance.station_count > 1
        and count_noun(balance.line) == "operator"
    ):
        fewer = f"fewer than {counted(balance.station_count, 'station')}"
        doubt = "No such balance has" if result.stations_optimal else "It is not proven that none has"
        return f"{verdict} {doubt} {fewer}."
    if not view(balance.line).counts_moves:
        return verdict
    moves = "No such balance has fewer moves" if result.moves_optimal else "It is not proven that none has fewer moves"
    these = "this one" if result.moves == 1 else f"these {result.moves}"
    return f"{verdict} {moves} than {these}." if result.moves else f"{verdict} No task has to move."


def _scope(line: Line) -> str:
    """What a claim holds for."""
    if view(line).carries_bundles:
        return "under these rules, with bundles carried in no time, "
    if view(line).shares_with_neighbours:
        return "under these rules, on a straight line where only neighbours share, "
    return "" if view(line).is_simple else "under these rules, "


def _claim(result: Result, balance: Balance) -> str:
    line = balance.line
    noun, unit, no_balance = count_noun(line), line.time_unit, f"{_scope(line)}no balance"
    if result.problem == Problem.FEWEST_STATIONS:
        cycle = with_unit(result.cycle_time, unit)
        return f"{no_balance} at a cycle time of {cycle} has fewer than {counted(result.lower_bound, noun)}"
    if result.problem == Problem.SHORTEST_CYCLE:
        size = counted(balance.operator_count, noun)
        bound = bound_text(result.cycle_time if result.optimal else result.lower_bound, unit)
        return f"{no_balance} of {size} has a cycle time below {bound}"
    if not result.lower_bound:
        return "this balance keeps every rule"
    hundredths = math.ceil(round(10_000 * float(view(line).total_work) / result.lower_bound, 9))
    return (
        f"{_scope(line) if view(line).bundle > 1 else ''}no {noun} count in the range is more than "
        f"{hundredths / 100:.2f}% efficient"
    )


def trade_off_columns(result: Result) -> list[Column]:
    """Of a range of counts, or of the moves that each count needs; or none."""
    noun = f"{count_noun(result.balance.line).capitalize()}s"
    if rows := result.trade_off:
        return [
            Column(noun, [row.stations for row in rows]),
            Column("Cycle time", [row.cycle_time for row in rows]),
            Column("Efficiency", [f"{row.efficiency:.1%}" for row in rows]),
            Column(
                "Shortest possible?",
                ["proven" if row.optimal else f"not below {bound_text(row.lower_bound)}" for row in rows],
            ),
        ]
    if len(moves := result.move_trade_off) > 1:
        return [
            Column(f"{noun}, at most", [row.operators for row in moves]),
            Column("Moves", [row.moves for row in moves]),
            Column("Fewest possible?", ["proven" if row.optimal else "best found" for row in moves]),
        ]
    return []
