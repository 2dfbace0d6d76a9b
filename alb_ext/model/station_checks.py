"""The rules that one settled station breaks by itself, whatever the others hold."""

from collections.abc import Iterator
from fractions import Fraction

from alb_ext.base.errors import quote
from alb_ext.base.times import show
from alb_ext.model.constraints import Breach, capacity_words
from alb_ext.model.evaluation import MEAN, Evaluation
from alb_ext.model.plan import Station, Work
from alb_ext.model.view import LineView

_SIDE_WORDS = {"L": "on the left", "R": "on the right"}


def station_breaches(line: LineView, station: Station, at: int) -> Iterator[Breach]:
    """`at` is the station's position in its plan."""
    if not station.work or _is_plainly_sound(line, station):
        return
    evaluation, name = Evaluation(line, station), f"station {station.label}"
    for text in (*_beyond_the_line(line, station), *_of_operators(line, station, name)):
        yield Breach(text, (at,))
    for work, task in zip(evaluation.work, evaluation.tasks, strict=True):
        for person in station.people_on(work):
            if person in line.people and line.people[person].times[task] is None:
                yield Breach(f"{quote(person)}, at {name}, cannot do task {quote(work.task)}", (at,), (work.task,))
    if line.timing:
        for task_id, fault in (*_of_crews(evaluation), *_early_starts(evaluation)):
            yield Breach(f"task {quote(task_id)}, at {name}, {fault}", (at,), (task_id,))
    for text in overloads(evaluation, name):
        yield Breach(text, (at,))
    for rule, constraint in line.station_constraints:
        if fault := constraint.fault_at(line, evaluation.tasks, name, rule):
            yield Breach(fault, (at,))


def _is_plainly_sound(line: LineView, station: Station) -> bool:
    """The quick way for the simple problem, of which a study checks millions of balances."""
    if not line.is_simple or len(station.operators) != 1 or station.operators[0].person:
        return False
    ticks = line.ticks_of_plain_work
    try:
        load = sum([ticks[work] for work in station.work])
    except KeyError:
        return False
    return not load > line.exact_ticks.cycle > 0


def _beyond_the_line(line: LineView, station: Station) -> Iterator[str]:
    """What cannot be checked must not pass."""
    if station.people and not line.people:
        yield "the balance names people, and the line has none; give --staff or --staff-times"
    if line.bundle == 1 and any(work.units > 1 for work in station.work):
        yield "the balance has shared tasks, and the line has none; give --share"
    if line.timing is None and any(work.crew not in ((), ("1",)) for work in station.work):
        yield "the balance has a schedule, and the line has no sides, crews or set-ups; give their options"


def _of_operators(line: LineView, station: Station, name: str) -> Iterator[str]:
    if (count := len(station.operators)) > line.most_operators and not line.works_side_by_side:
        yield f"{name} has {count} operators, and --max-operators allows {line.most_operators}"
    if not line.people:
        return
    for operator, person in station.operators:
        if not person:
            yield f"{name} has no person" + (f" for operator {operator}" if count > 1 else "")
        elif person not in line.people:
            yield f"{name} has {quote(person)}, who is not one of the people"
        elif not line.people[person].is_present:
            yield f"{name} has {quote(person)}, who is absent"


def overloads(evaluation: Evaluation, name: str) -> Iterator[str]:
    """A sentence for the mean, and for each model, that does not fit the cycle time."""
    line = evaluation.line
    if line.cycle_time is None:
        return
    for model in evaluation.overloaded_models(line.cycle_time):
        capacity = capacity_words(line, evaluation.turns)
        factor, own, limit = Fraction(1), "", capacity
        if model != MEAN:
            factor, own = line.peak or factor, f" for {quote(line.model_names[model])}"
            limit = f"the peak of {show(factor)} x {capacity}" if line.has_a_stated_peak else capacity
        time, margin = evaluation.span(model), evaluation.margin(model)
        needs = f"{name} has a load of {show(time)}{own}"
        if line.timing:
            cause = "with its waiting and set-ups" if line.timing.has_setups else "with its waiting"
            needs = f"{name} needs {show(time)}{own} as it is scheduled, {cause}"
        if (machine := evaluation.machine_cycle(model)) > time + Fraction(margin):
            yield f"{name} needs {show(machine)}{own} for a task and its machine time, over {limit}"
        elif margin and time <= factor * evaluation.turns * line.cycle_time:
            yield f"{needs} and needs a margin of {margin:.4g} for variation: over {limit}"
        else:
            yield f"{needs}, over {limit}"


def _of_crews(evaluation: Evaluation) -> Iterator[tuple[str, str]]:
    timing = evaluation.line.timing
    assert timing is not None
    for work, task in zip(evaluation.work, evaluation.tasks, strict=True):
        crew, side = _crew_of(work), timing.sides[task]
        for name in crew:
            if name not in timing.operators:
                yield work.task, f"has the operator {quote(name)}, and a station has only {', '.join(timing.operators)}"
        if len(set(crew)) != timing.crews[task] or len(crew) != timing.crews[task]:
            yield work.task, f"needs a crew of {timing.crews[task]}, and has {len(set(crew))}"
        elif side in _SIDE_WORDS and crew != (side,):
            yield work.task, f"must be {_SIDE_WORDS[side]}"


def _crew_of(work: Work) -> tuple[str, ...]:
    return work.crew or ("1",)


def _early_starts(evaluation: Evaluation) -> Iterator[tuple[str, str]]:
    if (starts := evaluation.given_starts) is None:
        return
    timetable, ids = evaluation.timetable, evaluation.line.tasks
    last: dict[str, int] = {}
    for task, _, crew, after in timetable.jobs:
        waits = [(each, 0, "its predecessor") for each in after]
        waits += [(last[name], timetable.setups[name][task], f"operator {name}'s") for name in crew if name in last]
        last |= dict.fromkeys(crew, task)
        for other, setup, whose in waits:
            if starts[task] < (ready := starts[other] + timetable.times[other] + setup):
                ends = "and the set-up after it end" if setup else "ends"
                start, end = show(evaluation.in_time(starts[task])), show(evaluation.in_time(ready))
                yield ids[task], f"starts at {start}, but {whose} task {quote(ids[other])} {ends} at {end}"
