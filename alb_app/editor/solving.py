"""Solves for the page: in stages, so that it can draw the best line so far."""

import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event
from typing import Any

from alb_app.editor.lines import SOURCE, Posed, arranged, stations_of, tidy_stations
from alb_ext import AllowedStations, InputError, Line, Progress, Rebalance, Result, solve
from alb_ext.scenario_toolkit import Station
from alb_ext.toolkit import balance_of, from_view, place_numbers, proof, quote, view

_FIRST_STAGES = (0.25, 1.5)  # seconds
_PIN = "pinned"
Tell = Callable[[dict[str, Any]], None]


class Job:
    def __init__(self, posed: Posed, stations: list[Station], pins: list[str], seconds: float, tell: Tell) -> None:
        self.cancel = Event()
        self._posed, self._stations, self._tell = posed, stations, tell
        self._pins = {task: at for at, each in enumerate(stations) for task in sorted(set(pins) & set(each.tasks))}
        self._end = time.monotonic() + seconds

    def solve(self) -> tuple[Result, list[Station] | None]:
        line, result = self._with_pins(), None
        for stage in (*_FIRST_STAGES, None):
            result = self._search(line, stage, warm_start=result and balance_of(result))
            found = self._with_gaps(stations_of(result.balance)) if balance_of(result) else None
            is_settled = result.stopped_by != "time limit" and "not time" not in "".join(result.conflict[-1:])
            if is_settled or self.cancel.is_set() or stage is None or time.monotonic() > self._end:
                break
            if found:
                self._tell({"stations": found})
        assert result is not None
        return result, found

    def repair(self) -> tuple[Result, list[Station] | None]:
        """The fewest moves that need no more operators than there are; or, if none do, than the fewest possible."""
        present = sum(arranged(self._posed.line, self._stations).operators or ())
        if not present:
            raise InputError("no task is at a station yet, so there is nothing to repair")
        half = (self._end - time.monotonic()) / 2
        result = self._search(self._as_today(None), half)
        if not balance_of(result):
            return result, None
        options = [each.moves for each in result.move_trade_off if each.operators <= present]
        if options and min(options) < result.moves:
            fewer = self._search(self._as_today(min(options)), None)
            result = fewer if balance_of(fewer) else result
        labels = {str(at + 1): station.label for at, station in enumerate(self._stations)}
        found = [each.model_copy(update={"label": labels.get(each.label, "")}) for each in stations_of(result.balance)]
        return result, tidy_stations(self._posed.line, found)

    def _search(self, line: Line, seconds: float | None, **options: Any) -> Result:
        if line.cycle_time is None and not self._posed.head_count:
            raise InputError("set the pace first: a cycle time, a demand or a head count")
        left = max(self._end - time.monotonic(), 0.05)
        options |= {"operators": self._posed.head_count, "time_limit": min(seconds or left, left)}
        return solve(line, progress=self._report, cancel=self.cancel, **options)

    def _with_gaps(self, stations: list[Station]) -> list[Station]:
        """A place that stays empty before a pin is shown, so that the pinned station keeps its number."""
        if not self._pins or view(self._posed.line).is_rebalancing:
            return stations
        numbers = place_numbers(tuple(station.label for station in self._stations))
        empty = {str(numbers[at]): Station(label=str(numbers[at])) for at in range(max(self._pins.values()))}
        return sorted((empty | {each.label: each for each in stations}).values(), key=lambda each: int(each.label))

    def _report(self, progress: Progress) -> None:
        self._tell({"best": progress.best if progress.best < 1e300 else None, "bound": progress.lower_bound})

    def _with_pins(self) -> Line:
        line, fields = self._posed.line, view(self._posed.line)
        labels = tuple(station.label for station in self._stations)
        places = labels if fields.is_rebalancing else place_numbers(labels)
        for task, at in self._pins.items():
            if fields.is_rebalancing and labels[at] not in fields.today:
                raise InputError(f"task {quote(task)} is pinned at a new station; only today's stations take pins")
        pins = [AllowedStations(task, [places[at]], source=_PIN) for task, at in self._pins.items()]
        return line.with_rules([*line.rules, *pins]) if pins else line

    def _as_today(self, max_moves: int | None) -> Line:
        """The line, with the stations on the screen as today's, numbered from 1."""
        fields, labels = view(self._posed.line), tuple(station.label for station in self._stations)
        places = [fields.today.get(each, -1) + 1 for each in labels] if fields.is_rebalancing else place_numbers(labels)
        used = [at for at, station in enumerate(self._stations) if station.tasks]
        rules = [rule for rule in fields.rules if not isinstance(rule, AllowedStations | Rebalance)]
        for rule in (rule for rule in fields.rules if isinstance(rule, AllowedStations)):
            bits = fields.allowed_places[fields.index[rule.task]] << 1
            if not (allowed := [at + 1 for at in used if bits >> places[at] & 1]):
                raise InputError(f"{rule}, and no such station is in use; use Solve instead")
            rules.append(AllowedStations(rule.task, allowed, source=rule.source))
        rules += [AllowedStations(task, at + 1, source=_PIN) for task, at in self._pins.items()]
        today = {task: str(at + 1) for at in used for task in self._stations[at].tasks}
        return from_view(replace(fields, current_stations=today, rules=(*rules, Rebalance(max_moves))))


def verdict(result: Result, pins: int) -> dict[str, Any]:
    start = f"With {pins} pinned task{'s' * (pins > 1)}. " if pins else ""
    return {"text": start + proof(result), "isProven": result.optimal}


def clash(posed: Posed, result: Result) -> list[dict[str, str]]:
    """Each part of the clash, with the switch or the pin that would take it away."""
    parts = []
    for text in result.conflict:
        here = [each for each in posed.switches if f"({SOURCE}, {each.place})" in text]
        named = [each for each in posed.switches if text == each.words or text.startswith(f"{each.words} (")]
        pinned = f"({_PIN})" in text
        switch = next(iter([each for each in named if each in here] or here or named), None)
        part = {"text": text.replace(f"({SOURCE}, ", "("), "key": "", "words": "", "place": "", "pin": ""}
        if pinned:
            part["pin"] = next((task for task in posed.line.tasks if text.startswith(f"task {quote(task)} is")), "")
        parts.append(part | switch._asdict() if switch and not pinned else part)
    return parts
