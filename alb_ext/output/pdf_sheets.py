"""The PDF's sheets, to hang at the line: one for each station, or for each operator of a schedule."""

from collections.abc import Iterable, Sequence

from alb_ext.formats.durations import SECONDS
from alb_ext.model.balance import Balance, plan_in
from alb_ext.model.checking import breaches
from alb_ext.model.constraints import DistinctLimit
from alb_ext.model.line import view
from alb_ext.model.rules.people import skills_of
from alb_ext.model.stations import Lane, StationSummary, TimedWork
from alb_ext.model.view import LineView
from alb_ext.output.facts import Column, chance_text, operator_name
from alb_ext.output.paper import QUIET, Paper
from alb_ext.output.style import RED

_MOST_MODEL_COLUMNS = 4
_MOST_DECIMALS = 3
_MOST_BREACHES = 4  # on one sheet


def floor_decimals(line: LineView) -> int:
    """The decimals that a sheet shows: as many as the user's own times have.

    Times that alb has worked out get a tenth of a second, or the like.
    """
    given = [time * line.origin.efficiency for model in line.models for time in model.times.values()]
    given = given or [time * line.origin.efficiency for time in line.times]
    usual = 1 if line.time_unit in ("s", "cmin", "tmu", "ms") or min(filter(None, given), default=1) >= 5 else 2
    exact = (digits for digits in range(_MOST_DECIMALS + 1) if all(10**digits % t.denominator == 0 for t in given))
    are_as_given = not (line.people or line.models or line.bundle > 1) and line.origin.efficiency == 1
    return max(next(exact, usual), 0 if are_as_given else usual)


class Sheets:
    def __init__(self, paper: Paper, balance: Balance, stations: list[StationSummary], caption: str) -> None:
        self._paper, self._balance, self._stations, self._caption = paper, balance, stations, caption
        self._line, self._unit = view(balance.line), balance.line.time_unit
        self._decimals = floor_decimals(self._line)
        cycle_time = balance.line.cycle_time or balance.cycle_time
        self._hourly = float(3600 / SECONDS[self._unit]) / cycle_time if self._unit in SECONDS and cycle_time else 0
        self._cycle_time = cycle_time
        self._parts: dict[str, list[tuple[StationSummary, int]]] = {}  # of each shared task
        for station in stations:
            for work in (work for work in station.work if work.units):
                self._parts.setdefault(work.task, []).append((station, work.units))
        self._broken: dict[int, list[str]] = {}
        for breach in breaches(self._line, plan_in(balance)):
            for at in set(breach.stations):
                self._broken.setdefault(at, []).append(breach.text)

    def add_all(self) -> None:
        for at, station in enumerate(self._stations):
            for lane in station.lanes:
                self._operators_sheet(at, station, lane)
            if not station.lanes:
                self._stations_sheet(at, station)

    def _stations_sheet(self, at: int, station: StationSummary) -> None:
        self._start(at, f": {station.person}" if station.person else "", station.load)
        columns = self._work_columns(station, station.work)
        if self._line.bundle > 1:
            columns += self._sharing_columns(station)
        self._paper.table(columns, 11, fills_page=True)

    def _operators_sheet(self, at: int, station: StationSummary, lane: Lane) -> None:
        name = f": {lane.person}" if lane.person else ""
        if self._line.works_side_by_side:
            name = f", {operator_name(lane)}"
        self._start(at, name, sum(work.time for work in lane.work) + sum(lane.setups))
        columns = [self._times("Start", (work.start for work in lane.work)), *self._work_columns(station, lane.work)]
        if any(lane.setups):
            columns.append(self._times("Set-up after it", lane.setups))
        if any(len(work.crew) > 1 for work in lane.work):
            names = {other.operator: operator_name(other) for other in station.lanes if other is not lane}
            others = [", ".join(names[name] for name in work.crew if name in names) for work in lane.work]
            columns.append(Column("Together with", others))
        self._paper.table(columns, 11, fills_page=True)

    def _start(self, at: int, name: str, load: float) -> None:
        paper, station = self._paper, self._stations[at]
        capacity = station.turns * self._cycle_time
        facts = [
            ("Work for each unit", f"{self._time(load)} {self._unit}".strip()),
            ("Time for each unit", f"{self._time(capacity)} {self._unit}".strip()),
            ("Busy", f"{load / (capacity or 1):.0%}"),
        ]
        if station.turns > 1:
            facts.insert(0, ("Operators, who take units in turn", str(station.turns)))
        if self._hourly:
            facts.insert(
                0, ("Target: units an hour" + (", all together" if station.turns > 1 else ""), _rate(self._hourly))
            )
        if self._line.variation:
            facts.append(("Least chance of finishing", chance_text(station.least_chance)))
        paper.start(f"Station {station.label}{name}", 30)
        paper.paragraph(self._caption, 11, QUIET)
        paper.tiles(facts)
        for text in self._broken.get(at, [])[:_MOST_BREACHES]:
            paper.paragraph(f"Breaks a rule: {text}.", 12, RED)
        for header, values in list(station.distinct.items())[1:]:
            paper.paragraph(f"{header}: {', '.join(values) or 'none'}", 13)

    def _work_columns(self, station: StationSummary, work: Sequence[TimedWork]) -> list[Column]:
        line, tasks = self._line, [each.task for each in work]
        columns = [Column("Task", tasks)]
        if line.descriptions:
            columns.append(Column("Description", [line.descriptions.get(task, "") for task in tasks]))
        if line.is_u:
            columns.append(Column("Leg", ["return" if each.is_returning else "outward" for each in work]))
        if limits := line.constraints_of(DistinctLimit):
            columns.append(Column(limits[0].name, [limits[0].values.get(task, "") for task in tasks]))
        elif needs := skills_of(line):
            columns.append(Column("Needs", [", ".join(needs.get(task, ())) for task in tasks]))
        columns += self._time_columns(station, work)
        if line.machine_times and any(runs := [line.machine_times.whole.total([line.index[task]]) for task in tasks]):
            columns.append(self._times("Machine then runs", map(float, runs), blank="–"))
        if rates := [line.take_rates.get(task, 1) for task in tasks if line.take_rates.keys() & tasks]:
            columns.append(Column("On units", ["all" if rate == 1 else f"{float(rate):.0%}" for rate in rates]))
        return columns

    def _time_columns(self, station: StationSummary, work: Sequence[TimedWork]) -> list[Column]:
        """For one piece, also where the station has only some of a bundle's."""
        position = {task: at for at, task in enumerate(station.tasks)}
        scales = [self._line.bundle / each.units if each.units else 1 for each in work]
        by_model = {
            name: [times[position[each.task]] * scale for each, scale in zip(work, scales, strict=True)]
            for name, times in station.model_times.items()
        }
        if 0 < len(by_model) <= _MOST_MODEL_COLUMNS:
            return [self._times(name, times, blank="skip") for name, times in by_model.items()]
        mean = self._times("Time", (each.time * scale for each, scale in zip(work, scales, strict=True)))
        if not by_model:
            return [mean]
        rows = [dict(zip(by_model, times, strict=True)) for times in zip(*by_model.values(), strict=True)]
        return [mean, Column("What differs by model", list(map(self._differences, rows)))]

    def _differences(self, times: dict[str, float]) -> str:
        models: dict[str, list[str]] = {}
        for name, time in times.items():
            models.setdefault(self._time(time) if time else "skip", []).append(name)
        return "; ".join(f"{', '.join(names)}: {time}" for time, names in models.items()) if len(models) > 1 else ""

    def _sharing_columns(self, station: StationSummary) -> list[Column]:
        bundle = self._line.bundle
        units = [work.units or bundle for work in station.work]
        columns = [Column(f"Pieces of each {bundle}", units)]
        if self._hourly:
            columns.append(Column("Pieces an hour", units, [_rate(self._hourly * own / bundle) for own in units]))
        sharers = [
            ", ".join(
                f"{other.person or f'station {other.label}'} ({own})"
                for other, own in self._parts.get(task, ())
                if other is not station
            )
            for task in station.tasks
        ]
        return [*columns, Column("Shared with", sharers)] if any(sharers) else columns

    def _times(self, header: str, times: Iterable[float], blank: str = "") -> Column:
        values, has_unit = list(times), not self._unit or header.endswith(")")
        texts = [self._time(time) if time or not blank else blank for time in values]
        return Column(header if has_unit else f"{header} ({self._unit})", values, texts)

    def _time(self, time: float) -> str:
        """One that would round to nothing keeps two digits."""
        text = f"{time:.{self._decimals}f}"
        if not self._decimals and abs(time - float(text)) >= 0.05:
            return f"{time:.1f}"
        return text if float(text) or not time else f"{time:.2g}"


def _rate(pieces: float) -> str:
    if pieces >= 100:
        return f"{pieces:,.0f}"
    return f"{pieces:.3g}" if pieces < 1 else f"{pieces:.1f}".removesuffix(".0")
