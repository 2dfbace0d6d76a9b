"""Working out what a plan leaves open: the legs of a U, the order of work, the crews and the operators."""

from collections.abc import Sequence
from itertools import count

from alb_ext.model import upward
from alb_ext.model.evaluation import Evaluation
from alb_ext.model.ordering import in_working_order
from alb_ext.model.plan import OUTWARD, RETURN, Operator, Plan, Station, Work, numbered_operators
from alb_ext.model.view import LineView

_ONE_OPERATOR = numbered_operators(1)


def settled(line: LineView, plan: Plan, *, is_in_order: bool = False) -> Plan:
    """What the plan says is kept, right or wrong, except that each station's work is put in a working order."""
    if line.is_u:
        plan = _with_legs(line, plan)
    return tuple([staffed(line, station) for station in (plan if is_in_order else in_working_order(line, plan))])


def must_return(line: LineView, station_of: Sequence[int]) -> set[int]:
    """A task at an earlier station than its predecessor is on the return leg, and so is all that follows it."""
    returning: set[int] = set()
    for task in line.working_order:
        for before in line.predecessors[task]:
            if before in returning or station_of[before] > station_of[task] >= 0:
                returning.add(task)
    return returning


def _with_legs(line: LineView, plan: Plan) -> Plan:
    """Unless every task has its leg, as few as possible are on the return."""
    if all(work.leg for station in plan for work in station.work):
        return plan
    station_of = {work.task: at for at, station in enumerate(plan) for work in station.work}
    returning = {line.tasks[task] for task in must_return(line, [station_of.get(task, -1) for task in line.tasks])}

    def with_leg(work: Work) -> Work:
        return work._replace(leg=RETURN if work.task in returning else OUTWARD)

    return tuple(station._replace(work=tuple(map(with_leg, station.work))) for station in plan)


def staffed(line: LineView, station: Station) -> Station:
    """With its operators, and each task's crew. Its work must be in a working order.

    People may stand at an empty station. They are no operators of the line.
    """
    if not station.work:
        return station._replace(operators=tuple(each for each in station.operators if each.person))
    if line.works_side_by_side:
        return _side_by_side(line, station)
    if line.timing:  # each operator does every task, so a crew says nothing
        station = station._replace(work=tuple(_without_a_lone_crew(work) for work in station.work))
    if station.operators:
        return station._replace(operators=numbered_operators(len(station.operators), station.people))
    operators = _ONE_OPERATOR
    if line.most_operators > 1 and line.cycle_time is not None:
        alone = Evaluation(line, station)
        if next(alone.overloaded_models(line.cycle_time), None) is not None:
            operators = numbered_operators(min(-(-alone.pace // line.cycle_time), line.most_operators))
    return Station(station.label, station.work, operators)


def _without_a_lone_crew(work: Work) -> Work:
    return work._replace(crew=()) if work.crew == ("1",) else work


def _side_by_side(line: LineView, station: Station) -> Station:
    """A task without a crew goes to whoever is free first. Nobody is called in unless the crew needs them."""
    timing = line.timing
    assert timing is not None
    working = {name for work in station.work for name in work.crew} | {each.name for each in station.operators}
    busy, handed_out = dict.fromkeys(timing.operators, 0), []
    for work in station.work:
        crew, task = work.crew, line.index.get(work.task)
        if task is not None and not crew and timing.sides[task] in ("L", "R"):
            crew = (timing.sides[task],)
        elif task is not None and not crew:
            crew = tuple(sorted(busy, key=lambda name: (name not in working, busy[name]))[: timing.crews[task]])
        working.update(crew)
        for name in crew:
            if task is not None and name in busy:
                busy[name] += timing.times[task]
        handed_out.append(work._replace(crew=tuple(sorted(crew, key=_rank))))
    names = sorted({name for work in handed_out for name in work.crew}, key=_rank)
    # People who are given without an operator's name take the places that are left, in order.
    person_of = {each.name: each.person for each in station.operators if each.name}
    unplaced = (each.person for each in station.operators if not each.name)
    operators = tuple(Operator(name, person_of.get(name) or next(unplaced, "")) for name in names)
    return Station(station.label, tuple(handed_out), operators)


def _rank(name: str) -> tuple[int, str]:
    return len(name), name


def with_starts(line: LineView, plan: Plan) -> Plan:
    """A settled plan, with the start of every task if the line has schedules."""
    if line.timing is None:
        return plan
    stations = []
    for station in plan:
        evaluation = Evaluation(line, station)
        starts = [evaluation.starts[task] for task in evaluation.tasks]
        work = [
            Work(task, units, crew, evaluation.in_time(start), leg)
            for start, _, (task, units, crew, _, leg) in sorted(zip(starts, count(), evaluation.work))
        ]
        stations.append(station._replace(work=tuple(work)))
    return tuple(stations)


def settled_to_fit(line: LineView, plan: Plan) -> Plan:
    """Settles a plan whose order of work is only that of a table's rows.

    A station is too slow only if no order fits.
    """
    if line.timing is None or line.cycle_time is None:
        return settled(line, plan)
    found: Plan = upward.in_fitting_order(line, plan)
    return found


def settled_today(line: LineView) -> Plan:
    """Today's line; empty if the line says nothing of it. It is kept with the line, as a cached property would be."""
    if "settled_today" not in vars(line):
        vars(line)["settled_today"] = settled_to_fit(line, line.todays_plan) if line.todays_plan else ()
    today: Plan = vars(line)["settled_today"]
    return today
