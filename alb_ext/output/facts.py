"""What is said about a balance, in the same words in the terminal, the page and the workbook."""

from alb_ext.base.times import show
from alb_ext.model.balance import Balance
from alb_ext.model.problem import Problem
from alb_ext.model.result import Result

_STOPS = {
    "interrupt": "The search was interrupted",
    "cancelled": "The search was cancelled",
    "rounding": "The times had to be rounded",
    "budget": "This method does not search for a proof",
}


def with_unit(value: float, unit: str) -> str:
    return f"{value:.{max(6, len(str(int(value))))}g} {unit}".strip()


def measures(balance: Balance) -> list[tuple[str, str]]:
    unit = balance.line.time_unit
    return [
        ("Stations", str(balance.station_count)),
        ("Cycle time", with_unit(balance.cycle_time, unit)),
        (f"Bottleneck (station {balance.bottleneck})", with_unit(max(balance.loads), unit)),
        ("Efficiency", f"{balance.efficiency:.1%}"),
        ("Balance delay", f"{balance.balance_delay:.1%}"),
        ("Smoothness (the paper's, against the cycle time)", f"{float(f'{balance.smoothness:.4g}'):g}"),
        ("Smoothness index (textbook, against the fullest station)", f"{float(f'{balance.smoothness_index:.4g}'):g}"),
    ]


def stations_text(count: float) -> str:
    return f"{show(count)} station{'' if count == 1 else 's'}"


def proof(result: Result) -> str:
    """One plain sentence on whether the result is proven."""
    stopped = _STOPS.get(result.stopped_by, f"The search reached its {result.stopped_by}")
    if result.problem == Problem.FEASIBILITY:
        return {
            "feasible": "Feasible: this balance meets both the station count and the cycle time.",
            "infeasible": "Infeasible: it is proven that no balance meets both the station count and the cycle time.",
            "unknown": f"Unknown: no balance was found, and none was ruled out. {stopped}.",
        }[result.status]
    unit = result.balance.line.time_unit
    cycle, stations = with_unit(result.cycle_time, unit), stations_text(result.station_count)
    if result.problem == Problem.FEWEST_STATIONS:
        claim = f"no balance at a cycle time of {cycle} has fewer than {stations_text(result.lower_bound)}"
    elif result.problem == Problem.SHORTEST_CYCLE:
        claim = f"no balance of {stations} has a cycle time below {with_unit(result.lower_bound, unit)}"
    else:
        most = result.balance.line.total_time / result.lower_bound
        claim = f"no station count in the range is more than {most:.2%} efficient"
    if result.optimal:
        return f"Proven optimal: {claim}."
    return f"Not proven optimal: {stopped[0].lower()}{stopped[1:]}, and all that is certain is that {claim}."
