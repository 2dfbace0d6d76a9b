"""Checks a balance against a case, with none of alb's own checks."""

from fractions import Fraction

from tests.audit.case import GRACE_FOR_BALANCES


def checked(case, balance):
    """(operators, the shortest cycle that they can keep, moves). Raises AssertionError if a rule is broken."""
    stations = [[int(task) for task in tasks] for tasks in balance.stations]
    station_of = {task: at for at, tasks in enumerate(stations) for task in tasks}
    assert sorted(task for tasks in stations for task in tasks) == list(case.tasks), "a task is lost or doubled"
    check_precedence(case, station_of, {int(task) for task in balance.return_leg})
    assert all(case.can_share(tasks) for tasks in stations), "a station breaks a rule"
    assert all(station_of[one] == station_of[other] for one, other in case.together), "tasks are not together"
    assert all(1 <= operators <= case.most_operators for operators in balance.operators), "too many at a station"
    needs = [Fraction(case.need(tasks, GRACE_FOR_BALANCES)) for tasks in stations]
    cycle = max(need / operators for need, operators in zip(needs, balance.operators, strict=True))
    assert case.cycle is None or cycle <= case.cycle, "a station is overloaded"
    return sum(balance.operators), cycle, moves_of(case, station_of, balance.station_labels)


def check_precedence(case, station_of, returning):
    assert case.is_u or not returning, "a straight line has a return leg"
    end = 2 * len(case.tasks)
    position = {task: end - station if task in returning else station for task, station in station_of.items()}
    assert all(position[first] <= position[second] for first, second in case.arcs), "precedence is broken"


def moves_of(case, station_of, labels):
    places = [int(label) if label.isdecimal() else None for label in labels]
    numbered = [place for place in places if place is not None]
    assert numbered == sorted(set(numbered)), "the stations are out of order"
    assert all(places[station_of[task]] in allowed for task, allowed in case.allowed.items()), "a place is not allowed"
    if not case.rebalances:
        return 0
    moves = sum(places[station] != case.today.get(task, "nowhere") for task, station in station_of.items())
    assert case.max_moves is None or moves <= case.max_moves, "too many moves"
    return moves
