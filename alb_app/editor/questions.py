"""The page's questions about a scenario, and their answers."""

from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import replace
from datetime import date
from pathlib import Path
from threading import Event
from typing import Any, Literal

from pydantic import BaseModel, Field

from alb_app.editor import assess, faults
from alb_app.editor.solving import Search, Tell
from alb_app.scenarios.pins import pinned, with_pins_told
from alb_app.scenarios.posing import Posed, labelled, pose
from alb_app.scenarios.repair import Repair, Repaired
from alb_app.scenarios.stations import as_balance, planned, require_names_in_order, tidied
from alb_ext import InputError, Line, Result
from alb_ext.scenario_toolkit import Scenario, ScreenStation, todays_stations
from alb_ext.toolkit import as_it_runs, balance_of, breaches, file_content, proof, view

LONGEST_SOLVE = 600  # seconds
_RESULTS_KEPT = 50
_SECONDS_TO_SIMULATE = 5


class Question(BaseModel):
    scenario: Scenario
    name: str = "line"
    task: str = ""
    is_today: bool = False  # it is about today's stations, and not those on screen
    solve: str = ""  # names a solve, so that it can be stopped
    seconds: float = Field(10, gt=0, le=LONGEST_SOLVE)
    repair: bool = False
    buffer: int = Field(0, ge=0, le=1000)  # places after every station, in a simulation
    suffix: Literal["html", "xlsx", "csv", "json", "svg", "png", "pdf"] = "html"

    def posed(self) -> tuple[Posed, list[ScreenStation]]:
        posed = pose(self.scenario)
        stations = todays_stations(posed.line) if self.is_today else self.scenario.stations
        return posed, tidied(posed.line, stations)


class Answers:
    def __init__(self) -> None:
        # A proof is shown only for the very problem and stations that have been solved here.
        self._results: OrderedDict[Hashable, Result] = OrderedDict()

    def assess(self, question: Question) -> dict[str, Any]:
        scenario = question.scenario
        try:
            posed, stations = question.posed()
        except InputError as error:
            return {"problems": faults.shown(error.problems, scenario)}
        result = self._result(posed, with_pins_told(posed.line, stations, scenario.pins), stations, scenario.pins)
        return assess.assess(posed, stations) | {
            "line": assess.describe_line(posed, scenario),
            "verdict": result and {"text": proof(result), "isProven": result.optimal},
        }

    def solve(self, question: Question, cancel: Event, tell: Tell) -> dict[str, Any]:
        scenario = question.scenario
        try:
            posed, stations = question.posed()
            if not posed.has_pace:
                raise InputError("Set the pace first: a cycle time, a demand or a head count.")
            if question.repair:
                result = Repair(posed, stations, scenario.pins, question.seconds, cancel).run()
                if isinstance(result, Repaired):
                    return {"stations": result.stations, "message": str(result)}
                found = None
            else:
                result, found = Search(posed, stations, scenario.pins, cancel, tell).run(question.seconds)
        except InputError as error:
            return {"message": " ".join(each["text"] for each in faults.shown(error.problems))}
        if found is not None:
            self._results[_identity(posed, found, scenario.pins)] = result
            if len(self._results) > _RESULTS_KEPT:
                self._results.popitem(last=False)
            return {"stations": found}
        if balance_of(result):
            return {"message": "No better line was found."}
        return {"message": proof(result), "clash": faults.clash(result, scenario)}

    def simulate(self, question: Question) -> dict[str, Any]:
        from alb_ext import simulate
        from alb_ext.flow_toolkit import STATES, account_of

        try:
            posed, stations = question.posed()
            balance = as_it_runs(posed.line, planned(posed.line, stations))
            found = simulate(balance, buffer=question.buffer, time_limit=_SECONDS_TO_SIMULATE)
        except InputError as error:
            return {"message": " ".join(each["text"] for each in faults.shown(error.problems))}
        account = account_of(found)
        return {
            "measures": account.measures,
            "sentences": account.sentences,
            "states": STATES,
            "stations": [[each.label, [getattr(each, state) for state in STATES]] for each in found.stations],
        }

    def export(self, question: Question) -> bytes:
        (posed, stations), scenario = question.posed(), question.scenario
        if question.suffix in ("csv", "xlsx"):
            require_names_in_order([station.label for station in stations if station.tasks])
        line = labelled(posed.line, question.name, f"{scenario.name}, {date.today().isoformat()}")
        line = with_pins_told(line, stations, scenario.pins)
        result = self._result(posed, line, stations, scenario.pins)
        if any(breaches(view(line), plan := planned(line, stations))):
            balance = as_it_runs(line, plan)
        else:
            balance = result.balance if result else as_balance(line, stations)
        return file_content(Path(f"line.{question.suffix}"), balance, result)

    def _result(self, posed: Posed, line: Line, stations: list[ScreenStation], pins: list[str]) -> Result | None:
        """With the names, the descriptions and the order of work as they are now."""
        result = self._results.get(_identity(posed, stations, pins))
        return result and replace(result, _balance=as_balance(line, stations))


def _identity(posed: Posed, stations: list[ScreenStation], pins: list[str]) -> Hashable:
    """A key for all that a proof depends on."""
    plan = list(planned(posed.line, stations))
    while plan and not plan[-1].work:
        plan.pop()
    has_order = bool(view(posed.line).operator_names)
    parts = [(label, work if has_order else frozenset(work), operators) for label, work, operators in plan]
    return posed.key, frozenset(pinned(stations, pins)), tuple(parts)
