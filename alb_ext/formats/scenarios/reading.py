"""From a scenario to a draft, by the reader of tables."""

from functools import partial

from alb_ext.base.errors import InputError, quote
from alb_ext.base.faults import Code, Fault, Place, fault_at
from alb_ext.formats.cells import Sheet
from alb_ext.formats.declarations import FINDING_OPTIONS, TIME_OPTIONS, declared_options
from alb_ext.formats.draft import Draft
from alb_ext.formats.options import ReadOptions
from alb_ext.formats.scenarios.schema import ARC, Scenario, ScreenStation, SwitchedOff
from alb_ext.formats.side_tables import SIDE_OPTIONS, SideTable
from alb_ext.formats.tables.choose import read_tables
from alb_ext.formats.tables.plans import without_what_the_line_lacks
from alb_ext.model.moves import hands_in
from alb_ext.model.plan import Plan
from alb_ext.model.rules import Rule
from alb_ext.model.rules.base import stored_name
from alb_ext.model.view import LineView


def fill_from(draft: Draft, scenario: Scenario, overrides: ReadOptions | None = None) -> None:
    """`overrides` take the place of the scenario's own options. The draft's pace is left for `set_cycle_time`."""
    if not any(map(any, scenario.rows)):
        raise InputError(fault_at(draft.at(""), "the line has no tasks"))
    options = _options(scenario, overrides or ReadOptions())
    rows = [[cell.strip() for cell in cells] for cells in [scenario.headers, *scenario.rows]]
    sheet = Sheet("", rows, has_header=True, separator=scenario.separator, is_settled=True)
    read_tables([("a project", [sheet])], [], draft, options)
    draft.stated_cycle_time = None
    draft.own_pace = {name: options.given.get(name) for name in ("demand", "available", "efficiency", "time_unit")}
    if scenario.pace == "cycle" and scenario.cycle_time.strip():
        draft.own_cycle_time = scenario.cycle_time.strip()
    try:
        scenario.head_count()
    except InputError as error:
        draft.complain(Place("", option="count"), error.problems[0])
    _switch_off(draft, scenario.off)
    if scenario.today:
        draft.todays_plan = partial(_todays_plan, scenario.today)


def _todays_plan(stations: list[ScreenStation], line: LineView) -> Plan:
    """Unless the table has been changed since, and now says something else of today's stations or people."""
    plan = tuple(station.station(line) for station in stations if station.tasks)
    first_station = {task: station.label for station in reversed(plan) for task in station.tasks}
    hands = {(task, name) for task, names in line.todays_people.items() for name in names}
    if first_station != line.current_stations or hands != {pair for pair in hands_in(plan) if pair[1]}:
        return ()
    return without_what_the_line_lacks(line, plan)


def switch_of(rule: Rule) -> SwitchedOff:
    return SwitchedOff(rule=stored_name(rule), names=rule._names())


def _options(scenario: Scenario, overrides: ReadOptions) -> ReadOptions:
    """A form keeps what was typed into it, so blanks, and values that wait for another, are left out here."""
    declared = declared_options()
    own = {name: value for name, value in scenario.options.items() if _is_filled_in(value)}
    for name in (*(option.name for option in FINDING_OPTIONS), *SIDE_OPTIONS):
        if name in own:
            raise InputError(f"a scenario holds its own tables, so it takes no option {quote(name)}")
    if scenario.pace != "demand" or not ("demand" in own and "available" in own):
        own = {name: value for name, value in own.items() if name not in ("demand", "available")}
    if not overrides.given.keys().isdisjoint(TIME_OPTIONS):
        own = {name: value for name, value in own.items() if name not in TIME_OPTIONS}
    if "staff" in overrides.given:
        own.pop("staff_times", None)
    tables = {str(name): _side_table(name, rows) for name, rows in scenario.tables.items()}
    if "staff_times" in overrides.given:
        tables.pop("staff", None)
    given = own.keys() | overrides.given.keys() | tables.keys()
    own = {name: own[name] for name in own if name not in declared or declared[name].needs in ("", *given)}
    if scenario.any_order and not _has_predecessors(scenario):
        own["predecessor_column"] = "none"
    every_row = f"2..{len(scenario.rows) + 1}"
    return ReadOptions(**{"rows": every_row, **own, **tables, **overrides.given})


def _side_table(option: str, rows: list[list[str]]) -> SideTable:
    cells = [[cell.strip() for cell in row] for row in rows]
    return SideTable(declared_options()[option].label, Sheet("", cells, is_settled=True))


def _is_filled_in(value: object) -> bool:
    if isinstance(value, str):
        return bool(value.strip())
    return value is not False and value not in ([], {})


def _has_predecessors(scenario: Scenario) -> bool:
    column = scenario.column_of("predecessor_column")
    return column is not None and any(cells[column].strip() for cells in scenario.rows if column < len(cells))


def _switch_off(draft: Draft, switches: list[SwitchedOff]) -> None:
    """What is left out is said beside every verdict."""
    arcs = {tuple(switch.names) for switch in switches if switch.rule == ARC}
    for before, after in dict.fromkeys(arc for arc in draft.arcs if arc in arcs):
        words = f"task {quote(before)} must come before task {quote(after)}"
        draft.switched_off.append(Fault(words, Code.ARC, tasks=(before, after)))
    draft.remove_arcs(arcs)
    off = {(switch.rule, frozenset(switch.names)) for switch in switches}
    kept = []
    for rule in dict.fromkeys(draft.rules):
        if (stored_name(rule), frozenset(rule._names())) not in off or (rest := rule._switched_off()) == rule:
            kept.append(rule)
            continue
        draft.switched_off.append(Fault(str(rule), Code.RULE, rule=rule))
        if rest is not None:
            kept.append(rest)
    draft.rules = kept
