"""The question that is asked of a line."""

from enum import StrEnum
from typing import TypeVar

from alb_ext.base.arguments import whole
from alb_ext.base.errors import InputError, quote
from alb_ext.model.line import Line, view
from alb_ext.model.validation import MAX_TASKS

MAX_RANGE = 500
Stations = int | tuple[int, int] | range | str
Number = TypeVar("Number")


class Problem(StrEnum):
    """The values are the literature's names. Results and stored studies hold them as plain text."""

    FEWEST_STATIONS = "SALBP-1"
    SHORTEST_CYCLE = "SALBP-2"
    MOST_EFFICIENT = "SALBP-E"
    FEASIBILITY = "SALBP-F"

    @property
    def has_cycle_time(self) -> bool:
        return self in (Problem.FEWEST_STATIONS, Problem.FEASIBILITY)

    def score(self, stations: Number, cycle_time: Number) -> Number:
        """What is minimised. `Result.lower_bound` and `Progress.best` are in the same terms."""
        if self.has_cycle_time:
            return stations
        return cycle_time if self is Problem.SHORTEST_CYCLE else stations * cycle_time  # type: ignore[operator]


def classify(stations: Stations | None, has_cycle_time: bool, noun: str = "stations") -> tuple[Problem, range]:
    """The problem that these arguments ask for, and its station counts."""
    if stations is None:
        return Problem.FEWEST_STATIONS, range(0)
    counts, is_range = station_range(stations, noun)
    if is_range and has_cycle_time:
        raise InputError(f"a range of {noun} finds its own cycle time: give one count, or no cycle time")
    if is_range:
        return Problem.MOST_EFFICIENT, counts
    return Problem.FEASIBILITY if has_cycle_time else Problem.SHORTEST_CYCLE, counts


def question(
    line: Line, stations: Stations | None, operators: Stations | None, has_cycle_time: bool
) -> tuple[Problem, range]:
    if stations is not None and operators is not None:
        raise InputError("give --stations or --operators, but not both")
    if stations is not None and view(line).operators_a_station > 1:
        raise InputError("--stations is ambiguous where a station may have several operators; give --operators")
    if line.people and stations is None and operators is None and not has_cycle_time and not line.cycle_time:
        operators = max(len(view(line).present), 1)  # with no pace, the question is what those present can make
    if stations is None and operators is None and not has_cycle_time and not line.cycle_time:
        stations = view(line).origin.station_count if view(line).operators_a_station == 1 else None
    if operators is None:
        return classify(stations, has_cycle_time)
    return classify(operators, has_cycle_time, "operators")


def useful_counts(line: Line, counts: range) -> range:
    most = view(line).operator_ceiling
    if counts[0] > most and line.people:
        raise InputError(f"at most {most} of the people can have a station, so not {counts[0]} or more")
    if counts[0] > most and (limit := view(line).most_stations) and limit < len(line):
        raise InputError(f"--max-stations allows {limit}, so the line cannot have {counts[0]} operators or more")
    if counts[0] > most:
        raise InputError(f"the line has {len(line)} tasks, so it cannot fill {counts[0]} stations or more")
    if len(counts := counts[: most - counts[0] + 1]) > MAX_RANGE:
        raise InputError(f"a range of stations may hold at most {MAX_RANGE} counts")
    return counts


def station_range(stations: object, noun: str = "stations") -> tuple[range, bool]:
    """The counts meant by 5, (4, 8), range(4, 9) or "4..8", and whether they were given as a range."""
    ends: list[object] = [stations]
    if isinstance(stations, str):
        ends = [int(end) if end.strip().isdecimal() and len(end) < 12 else end for end in stations.split("..")]
    elif isinstance(stations, range) and stations.step == 1:
        ends = [stations.start, stations.stop - 1]
    elif isinstance(stations, tuple | list):
        ends = list(stations)
    if len(ends) not in (1, 2):
        raise InputError(f"{noun} must be a number, or a range such as 4..8, not {quote(stations)}")
    low, high = (whole(noun, end, 1, MAX_TASKS) for end in (ends[0], ends[-1]))
    if low > high:
        raise InputError(f"{noun} must go from low to high, not from {low} to {high}")
    return range(low, high + 1), len(ends) == 2
