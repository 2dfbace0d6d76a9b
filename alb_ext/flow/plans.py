"""What both kinds of flow need of a plan: that units pass its stations in a row, and each model's times."""

from collections.abc import Iterator

from alb_ext.base.errors import InputError, quote
from alb_ext.model.balance import Balance, plan_in
from alb_ext.model.checking import placement_of
from alb_ext.model.line import Line, view
from alb_ext.model.result import Result
from alb_ext.model.running import as_it_runs
from alb_ext.model.settling import settled_today


def balance_in_a_row(given: Balance | Result | Line, noun: str) -> Balance:
    """`noun` is what is to be made of it, such as "a simulation"."""
    if isinstance(given, Line) and view(given).todays_plan:
        given = as_it_runs(given, settled_today(view(given)))
    if not isinstance(given, Balance | Result):
        raise InputError(f"{noun} needs a Balance, a Result or a Line with current stations, not {quote(given)}")
    balance = given.balance if isinstance(given, Result) else given
    for obstacle in _obstacles(balance):
        raise InputError(f"alb cannot make {noun} of {obstacle}")
    return balance


def _obstacles(balance: Balance) -> Iterator[str]:
    line, plan = view(balance.line), plan_in(balance)
    if line.carries_bundles:
        yield "a bundle line, on which work takes no one way past the stations"
    if any(work.units for station in plan for work in station.work):
        yield "a line with shared tasks, on which work goes in bundles"
    if balance.return_leg:
        yield "a U-line, on which a unit comes to a station twice"
    station_of = placement_of(line, plan).station_of
    for before, after in line.arcs:
        if station_of[before] > station_of[after]:
            yield (
                f"a line on which task {quote(line.tasks[before])} is at a later station than "
                f"{quote(line.tasks[after])}"
            )
    if line.people:
        for station in plan:
            for work in station.work:
                for name in station.people_on(work) or [""]:
                    if name not in line.people or not line.people[name].is_present:
                        yield f"a line on which nobody present does task {quote(work.task)}"
                    elif line.people[name].times[line.index[work.task]] is None:
                        yield f"a line on which {quote(name)} has task {quote(work.task)}, and cannot do it"
