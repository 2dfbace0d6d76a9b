"""An order of work that fits, for a station whose tasks are given without a schedule."""

import numpy as np

from alb_ext.kernel._budget import Budget
from alb_ext.model.evaluation import Evaluation
from alb_ext.model.plan import Plan, Station
from alb_ext.model.settling import settled
from alb_ext.model.view import LineView
from alb_ext.solvers.combined._search import ExactSearch
from alb_ext.solvers.combined.data import CombinedData

_WORK_FOR_A_LINE, _LEAST_WORK = 50_000_000, 100_000
_MOST_TASKS = 400  # of a station; the search's recursion is that deep


def in_fitting_order(line: LineView, plan: Plan) -> Plan:
    """The settled plan. A station that is too slow in the order of its rows gets another, if one is found that fits.

    Its people stay where they are, and so does each task that has its operators.
    """
    found = list(settled(line, plan))
    slow = [at for at, station in enumerate(found) if _may_be_reordered(line, station)]
    if slow and line.cycle_time is not None:
        data = CombinedData(line)
        work = max(_WORK_FOR_A_LINE // len(slow), _LEAST_WORK)
        for at in slow:
            found[at] = _reordered(data, plan[at], found[at], work) or found[at]
    return tuple(found)


def _may_be_reordered(line: LineView, station: Station) -> bool:
    tasks, present = station.tasks, {person.name for person in line.present}
    if line.cycle_time is None or not 0 < len(set(tasks) & line.index.keys()) == len(tasks) <= _MOST_TASKS:
        return False
    if len(station.operators) > line.operators_a_station or all(work.start is not None for work in station.work):
        return False
    if any(name not in line.operator_names for work in station.work for name in work.crew):
        return False
    if line.people and any(each.person not in present for each in station.operators):
        return False
    return Evaluation(line, station).pace > line.cycle_time


def _reordered(data: CombinedData, given: Station, station: Station, work: int) -> Station | None:
    line, (numbers,) = data.line, data.stations_of((station._replace(label="1"),))
    seat_of = {name: seat for seat, name in enumerate(line.operator_names)}
    able = data.able.copy()
    for each in given.work:
        if each.crew and line.works_side_by_side:
            able[line.index[each.task]] &= sum(1 << seat_of[name] for name in set(each.crew))
    choices = [numbers[1]]
    if line.works_side_by_side and not line.people:  # more operators may be called in
        choices += [(1 << count) - 1 for count in range(numbers[1].bit_count(), data.seat_count + 1)]
    for seats in dict.fromkeys(choices):
        search = ExactSearch(data, data.longest_cycle, 1, None, None, 0)
        ordered = search.order_for(np.array([numbers[0], seats, *numbers[2:]], np.intc), able, work, Budget())
        if ordered is not None:
            return data.station_of(ordered)._replace(label=station.label)
    return None
