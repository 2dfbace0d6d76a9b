"""What `alb solve` and `alb check` do with stations that a user has arranged: a project's, or today's."""

import shutil
from dataclasses import replace
from pathlib import Path

from alb_app.cli import options
from alb_app.scenarios.pins import with_pins_as_rules, with_pins_told
from alb_app.scenarios.posing import Posed
from alb_app.scenarios.repair import Repair, Repaired
from alb_app.scenarios.stations import as_balance, breaches_of, planned, renamed, tidied
from alb_ext import Balance, InputError, Line, Result
from alb_ext.scenario_toolkit import Scenario, todays_stations
from alb_ext.toolkit import balance_of, headline, printable, station_lines, view, without_empty


def pinned_line(line: Line, scenario: Scenario) -> Line:
    return with_pins_as_rules(line, tidied(line, scenario.stations), scenario.pins)


def in_own_names(result: Result, line: Line, scenario: Scenario) -> Result:
    """The result for `pinned_line`, with the scenario's names for its stations, and its pins told."""
    if not balance_of(result) or not scenario.stations:
        return result
    solved = line.with_cycle_time(view(result.balance.line).cycle_time)
    stations = renamed(line, result.balance, tidied(line, scenario.stations))
    return replace(result, _balance=as_balance(with_pins_told(solved, stations, scenario.pins), stations))


def checked(line: Line, scenario: Scenario, has_own_pace: bool) -> tuple[Line, list[str]]:
    """The line with the scenario's pins told, and the breaches that the editor shows."""
    stations = tidied(line, scenario.stations)
    posed = Posed(line, scenario.head_count() if has_own_pace else None)
    problems = [breach.text for breach in breaches_of(posed, planned(line, stations))]
    if unknown := [task for station in scenario.stations for task in station.tasks if task not in view(line).index]:
        problems.append(f"the stations hold tasks that the line does not have: {', '.join(unknown[:20])}")
    return with_pins_told(line, stations, scenario.pins), problems


def own_balance(line: Line, scenario: Scenario) -> Balance:
    return as_balance(line, tidied(line, scenario.stations))


def repair(
    file: Path, posed: Posed, scenario: Scenario | None, seconds: float
) -> tuple[Balance, Repaired, str] | Result:
    """The repaired balance, the repair and the text that tells it; or the result that says why there is none."""
    line, pins = posed.line, scenario.pins if scenario else []
    stations = scenario.stations if scenario else todays_stations(line)
    if scenario is None and not stations:
        raise InputError(f"{file}: --repair needs a project, or a column of today's stations")
    found = Repair(posed, tidied(line, stations), pins, seconds).run()
    if not isinstance(found, Repaired):
        return found
    balance = as_balance(with_pins_told(line, found.stations, pins), found.stations)
    used, width = without_empty(planned(line, found.stations)), shutil.get_terminal_size((100, 24)).columns
    lines = [*station_lines(line, used, width, options.bar_blocks()), ""]
    lines += [f"{label}: {value}" for label, value in headline(balance)]
    noun = "" if found.is_by_hands else "station "
    lines += ["", *(f"Move task {task} from {noun}{old} to {noun}{new}." for task, old, new in found.moves)]
    lines += [str(found), *(f"Note: {caution}" for caution in view(balance.line).origin.cautions)]
    return balance, found, "\n".join(map(printable, lines))
