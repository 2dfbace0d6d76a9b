"""CP-SAT on a line with sides, crews and tools.

Time runs along the whole line, so precedence is one inequality, and the k-th operators of all stations are one machine.
An operator who uses several tools is given a change before each task that needs one. That asks too much where two such
tasks in a row have the same tool, so a better model may exist.
"""

from itertools import combinations

import alb_ext


def cp_sat(line, manning, start, seconds):
    """A schedule with alb's own rows, or None. `start` is its hint. Only the search is counted against it."""
    from ortools.sat.python import cp_model

    (names, crews, sides), times, cycle = manning, line.times, line.cycle_time
    model, stations = cp_model.CpModel(), range(start.operator_count)
    works = {(at, name): model.new_bool_var("") for at in stations for name in names}
    station, begin, offset, by = {}, {}, {}, {}
    intervals, loads = {name: [] for name in names}, {key: [] for key in works}
    for task, time in times.items():
        station[task], offset[task] = model.new_int_var(0, stations[-1], ""), model.new_int_var(0, cycle - time, "")
        begin[task] = model.new_int_var(0, len(stations) * cycle, "")
        model.add(begin[task] == station[task] * cycle + offset[task])
        able = [sides[task]] if sides.get(task) in ("L", "R") else names
        by[task] = {name: model.new_bool_var("") for name in able}
        model.add(sum(by[task].values()) == crews.get(task, 1))
        for name, does in by[task].items():
            intervals[name].append(model.new_optional_fixed_size_interval_var(begin[task], time, does, ""))
            here = [model.new_bool_var("") for _ in stations]
            model.add(sum(here) == does)
            for at, is_here in enumerate(here):
                model.add(station[task] == at).only_enforce_if(is_here)
                model.add_implication(is_here, works[at, name])
                loads[at, name].append(time * is_here)
    for own in intervals.values():
        model.add_no_overlap(own)
    for key, load in loads.items():
        model.add(sum(load) <= cycle * works[key])
    for before, after in line.precedence:
        model.add(begin[before] + times[before] <= begin[after])
    for at in stations[1:]:  # empty stations come last
        for name in names:
            model.add(works[at, name] <= sum(works[at - 1, other] for other in names))
    _add_tools(model, line, station, offset, by)
    for row in start.schedule:
        model.add_hint(by[row["task"]][row["operator"]], 1)
    for task, row in {row["task"]: row for row in start.schedule}.items():
        model.add_hint(station[task], row["station"] - 1)
        model.add_hint(offset[task], row["start"])
    model.minimize(sum(works.values()))
    _complete_the_hint(model)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    # Its neighbourhood searches take turns on the one thread, and a full presolve would take most of the time.
    solver.parameters.interleave_search = solver.parameters.use_lns_only = True
    solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
    solver.parameters.max_presolve_iterations = 1
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return [
        {
            "task": task,
            "station": solver.value(station[task]) + 1,
            "operator": name,
            "start": solver.value(offset[task]),
        }
        for task in times
        for name, does in by[task].items()
        if solver.value(does)
    ]


def _complete_the_hint(model):
    """CP-SAT starts from a hint at once only if that has every variable."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value, solver.parameters.num_workers = True, 1
    solver.parameters.max_time_in_seconds = 60
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        model.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            model.add_hint(model.get_int_var_from_proto_index(index), value)


def _add_tools(model, line, station, offset, by):
    """A task that `changes` its operator's tool keeps them free for that long before it, whatever they did last."""
    times, cycle = line.times, line.cycle_time
    for rule in (rule for rule in line.rules if isinstance(rule, alb_ext.Setup)):
        changes = {task: model.new_bool_var("") for task in rule.values}
        setups = {task: int(rule.time) * changes.get(task, 0) for task in times}
        pairs = [pair for pair in combinations(times, 2) if not changes.keys().isdisjoint(pair)]
        for one, other in (pair for pair in pairs if by[pair[0]].keys() & by[pair[1]].keys()):
            meet, is_first = model.new_bool_var(""), model.new_bool_var("")
            for name in by[one].keys() & by[other].keys():
                model.add(station[one] != station[other]).only_enforce_if(~meet, by[one][name], by[other][name])
            if one in changes and other in changes and rule.values[one] != rule.values[other]:
                model.add_bool_and(changes[one], changes[other]).only_enforce_if(meet)
            for first, second, order in ((one, other, is_first), (other, one, ~is_first)):
                model.add(offset[first] + times[first] + setups[second] <= offset[second]).only_enforce_if(meet, order)
                end = offset[second] + times[second]
                model.add(end + setups[first] <= cycle + offset[first]).only_enforce_if(meet, order)
