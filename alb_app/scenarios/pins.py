"""A pinned task must stay at its station."""

from dataclasses import replace

from alb_app.scenarios.stations import places_of, station_of_each
from alb_ext import AllowedStations, InputError, Line
from alb_ext.scenario_toolkit import ScreenStation
from alb_ext.toolkit import counted, from_view, quote, view

PIN = "pinned"  # the source of a pin's rule


def pinned(stations: list[ScreenStation], pins: list[str]) -> dict[str, str]:
    """The name of each pinned task's station."""
    wanted = set(pins)
    return {task: label for task, label in station_of_each(stations).items() if task in wanted}


def with_pins_told(line: Line, stations: list[ScreenStation], pins: list[str]) -> Line:
    """The pins stand beside every verdict on this line."""
    if not (held := pinned(stations, pins)):
        return line
    origin = view(line).origin
    listed = "; ".join(f"task {quote(task)} at station {label}" for task, label in held.items())
    told = origin._replace(
        cautions=(f"Pinned: {listed}.", *origin.cautions),
        provisos=(*origin.provisos, counted(len(held), "pinned task")),
    )
    return from_view(replace(view(line), origin=told))


def with_pins_as_rules(line: Line, stations: list[ScreenStation], pins: list[str]) -> Line:
    place_of = dict(zip((station.label for station in stations), places_of(line, stations), strict=True))
    rules = []
    for task, label in pinned(stations, pins).items():
        if view(line).is_rebalancing and label not in view(line).today:
            raise InputError(f"task {quote(task)} is pinned at a new station; only today's stations take pins")
        places = [place_of[station.label] for station in stations if task in station.tasks]  # a shared task has several
        rules.append(AllowedStations(task, places, source=PIN))
    return line.with_rules([*line.rules, *rules]) if rules else line
