"""CP-SAT on a line with rules: an assignment model with station numbers for precedence, and symmetry broken."""

import math
import time

SCALE = 10  # weighted means are whole numbers of tenths
MARGIN_SCALE = 100


def _places(case, start):
    """The label of each place. A rebalancing has one for a new station in every gap."""
    if case.options.rebalance:
        today = sorted({int(row["Current station"]) for row in case.rows.values()})
        return ["new 0", *(label for number in today for label in (str(number), f"new {number}"))]
    named = [int(place) for task in case.rows for place in case.allowed(task)]
    return [str(place + 1) for place in range(max([int(start.station_labels[-1]), *named]))]


def _station(model, case, holds, operators):
    """The rules of one station; `holds` has a variable for each task."""
    from ortools.sat.python import cp_model

    options, cycle = case.options, int(case.options.cycle_time * SCALE)

    def total(value):
        return cp_model.LinearExpr.weighted_sum(list(holds.values()), [int(value(task)) for task in holds])

    def keep_within(times, capacity):
        """With the margin for the variation of the tasks that take any time."""
        idle = capacity - total(lambda task: times[task] * SCALE)
        model.add(idle >= 0)
        if options.confidence:
            most, factor = 2 * options.max_operators * cycle, (case.z * SCALE) ** 2 * MARGIN_SCALE
            margin, square = model.new_int_var(0, most, ""), model.new_int_var(0, most**2, "")
            model.add_multiplication_equality(square, [margin, margin])
            model.add(margin <= idle)
            variances = {task: case.number(task, "Standard deviation") ** 2 if times[task] else 0 for task in holds}
            model.add(total(lambda task: math.ceil(variances[task] * factor)) <= square * MARGIN_SCALE)

    keep_within(case.times, operators * cycle)
    for name, _ in options.model if options.peak or options.confidence else ():
        keep_within({task: case.number(task, name) for task in holds}, operators * int((options.peak or 1) * cycle))
    for name, limit in options.max_total:
        model.add(total(lambda task, name=name: case.number(task, name)) <= int(limit))
    for name, limit in options.max_kinds:
        has = {kind: model.new_bool_var("") for kind in sorted({row[name] for row in case.rows.values()} - {""})}
        for task in (task for task in holds if case.rows[task][name]):
            model.add_implication(holds[task], has[case.rows[task][name]])
        model.add(sum(has.values()) <= int(limit))
    for one, other in case.pairs("Apart from"):
        if one in holds and other in holds:
            model.add_at_most_one(holds[one], holds[other])


def cp_sat(case, start, seconds):
    """(operators, moves), checked; or None. Building the model is not counted against it."""
    from ortools.sat.python import cp_model

    model, labels, options = cp_model.CpModel(), _places(case, start), case.options
    last, hinted = 2 * len(labels) - 1, dict(zip(start.station_labels, start.stations, strict=True))
    holds = [
        {task: model.new_bool_var("") for task in case.rows if label in (case.allowed(task) or [label])}
        for label in labels
    ]
    operators = [model.new_int_var(0, options.max_operators, "") for _ in labels]
    place, position, returns = {}, {}, {}
    for task in case.rows:
        own = {at: tasks[task] for at, tasks in enumerate(holds) if task in tasks}
        model.add_exactly_one(own.values())
        place[task] = position[task] = model.new_int_var(0, len(labels) - 1, "")
        model.add(place[task] == cp_model.LinearExpr.weighted_sum(list(own.values()), list(own)))
        if options.layout == "u":
            position[task], returns[task] = model.new_int_var(0, last, ""), model.new_bool_var("")
            model.add(position[task] == place[task]).only_enforce_if(~returns[task])
            model.add(position[task] == last - place[task]).only_enforce_if(returns[task])
    for before, after in case.arcs:
        model.add(position[before] <= position[after])
    for one, other in case.pairs("Together with"):
        model.add(place[one] == place[other])
    for at, label in enumerate(labels):
        _station(model, case, holds[at], operators[at])
        for task, variable in holds[at].items():
            model.add_hint(variable, int(task in hinted.get(label, ())))
        if at and not options.rebalance and not any(map(case.allowed, case.rows)):  # empty places come last
            model.add(operators[at] <= options.max_operators * operators[at - 1])
    model.add(sum(operators) >= math.ceil(sum(case.times.values()) / options.cycle_time))
    stays = [
        tasks[task]
        for label, tasks in zip(labels, holds, strict=True)
        for task in tasks
        if options.rebalance and case.rows[task]["Current station"] == label
    ]
    model.minimize((len(case.rows) + 1) * sum(operators) - sum(stays))

    solver, started = cp_model.CpSolver(), time.perf_counter()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE) or time.perf_counter() - started > 3 * seconds:
        return None
    stations = [[task for task, variable in tasks.items() if solver.value(variable)] for tasks in holds]
    used = [at for at, tasks in enumerate(stations) if tasks]
    return case.check(
        [stations[at] for at in used],
        [labels[at] for at in used],
        [solver.value(operators[at]) for at in used],
        [task for task, variable in returns.items() if solver.value(variable)],
    )
