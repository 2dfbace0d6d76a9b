"""A run's front of stations against cycle time, and the hypervolume under it."""

import json
from collections.abc import Mapping

from alb_ext import Line
from alb_ext.toolkit import station_range, time_bounds, useful_counts, view
from alb_ray.records import Run


def with_front(run: Run, line: Line, stations: str, cycles: Mapping[int, float]) -> Run:
    """`cycles` has the shortest cycle time found for some counts. A balance serves every larger count too."""
    counts = useful_counts(line, station_range(stations)[0])
    front = {
        count: min(reached)
        for count in counts
        if (reached := [float(cycle) for fewer, cycle in cycles.items() if fewer <= count])
    }
    if not front:
        return run
    return run._replace(front=json.dumps(list(front.items())), hypervolume=hypervolume(line, counts, front))


def hypervolume(line: Line, counts: range, front: Mapping[int, float]) -> float:
    """The front's hypervolume, in per cent of that of a front with no idle time.

    The line alone sets the scale, so no other run bears on it.
    """
    import moocore

    fields = view(line)
    longest = max(fields.times) / fields.most_operators
    ideal = {count: float(max(fields.total_time / count, longest)) for count in counts}
    if (
        fields.people or fields.bundle > 1 or fields.operator_names
    ):  # people have paces of their own, and crews multiply the work
        ideal = {count: float(bound) for count, bound in time_bounds(line, counts).items()}
    reference = [counts[-1] + 1, 2 * ideal[counts[0]]]
    own, most = (moocore.hypervolume(list(each.items()), ref=reference) for each in (front, ideal))
    return round(100 * float(own / most), 10)
