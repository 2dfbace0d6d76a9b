"""Solves for the page: from the line on screen, and in stages, so that it can draw the best line so far."""

import time
from collections.abc import Callable
from threading import Event
from typing import Any

from alb_app.scenarios.pins import with_pins_as_rules
from alb_app.scenarios.posing import Posed
from alb_app.scenarios.stations import as_balance, keeps_every_rule, renamed
from alb_ext import Progress, Result, solve
from alb_ext.scenario_toolkit import ScreenStation
from alb_ext.toolkit import Code, as_fault, balance_of, view

_FIRST_STAGES = (0.25, 1.5)  # seconds
Tell = Callable[[dict[str, Any]], None]


class Search:
    def __init__(self, posed: Posed, stations: list[ScreenStation], pins: list[str], cancel: Event, tell: Tell) -> None:
        self._posed, self._stations, self._cancel, self._tell = posed, stations, cancel, tell
        self._line = with_pins_as_rules(posed.line, stations, pins)

    def run(self, seconds: float) -> tuple[Result, list[ScreenStation] | None]:
        """No stations, if none were found that are as good as those on screen."""
        end, line = time.monotonic() + seconds, self._posed.line
        best = self._stations if keeps_every_rule(self._posed, self._stations) else None
        for stage in (*_FIRST_STAGES, seconds):
            result = solve(
                self._line,
                operators=self._posed.head_count,
                time_limit=max(min(stage, end - time.monotonic()), 0.05),
                warm_start=as_balance(line, best) if best else None,
                progress=self._report,
                cancel=self._cancel,
            )
            found = renamed(line, result.balance, self._stations) if balance_of(result) else None
            if found and best and self._cost(found) > self._cost(best):
                found = None
            best = found or best
            is_cut_short = any(as_fault(part).code is Code.CUT_SHORT for part in result.conflict)
            if not (result.stopped_by == "time limit" or is_cut_short):
                break
            if self._cancel.is_set() or time.monotonic() > end:
                break
            if found:
                self._tell({"stations": found})
        return result, found

    def _cost(self, stations: list[ScreenStation]) -> tuple[float, int]:
        balance = as_balance(self._posed.line, stations)
        fields = view(self._posed.line)
        tie = balance.station_count if fields.works_side_by_side else 0
        if fields.counts_moves:
            tie = len(balance.moves)
        return balance.operator_count if fields.cycle_time else balance.cycle_time, tie

    def _report(self, progress: Progress) -> None:
        self._tell({"best": progress.best if progress.best < 1e300 else None, "bound": progress.lower_bound})
