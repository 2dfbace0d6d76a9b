"""Models of SALBP-1 for other solvers, each on one thread. They return the stations, and whether those are proven."""

import alb_ext
from alb_ext.model.line import view


def cp_sat(line, seconds):
    """Stations are moments, and the cycle time is the capacity of one cumulative resource."""
    from ortools.sat.python import cp_model

    model, most = cp_model.CpModel(), alb_ext.solve(line, "rpw").station_count
    station = {task: model.new_int_var(0, most - 1, "") for task in line.tasks}
    slots = [model.new_fixed_size_interval_var(variable, 1, "") for variable in station.values()]
    model.add_cumulative(slots, list(line.times.values()), line.cycle_time)
    for before, after in line.precedence:
        model.add(station[before] <= station[after])
    last = model.new_int_var(-(-line.total_time // line.cycle_time) - 1, most - 1, "")
    model.add_max_equality(last, list(station.values()))
    model.minimize(last)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    stations = [
        [task for task in line.tasks if solver.value(station[task]) == at] for at in range(solver.value(last) + 1)
    ]
    return [tasks for tasks in stations if tasks], status == cp_model.OPTIMAL


def didp(line, seconds):
    """After Kuroiwa and Beck, with complete anytime beam search: place a task, or open a station if none fits."""
    import didppy as dp

    model, times, cycle = dp.Model(), list(line.times.values()), line.cycle_time
    tasks = model.add_object_type(number=len(line))
    left = model.add_set_var(object_type=tasks, target=list(range(len(line))))
    idle = model.add_int_resource_var(target=0, less_is_better=False)
    before = model.add_set_table(
        [[a for a, b in view(line).arcs if b == task] for task in range(len(line))], object_type=tasks
    )
    model.add_base_case([left.is_empty()])
    fits = [left.contains(task) & (idle >= time) & left.isdisjoint(before[task]) for task, time in enumerate(times)]
    for task, time in enumerate(times):
        effects = [(left, left.remove(task)), (idle, idle - time)]
        model.add_transition(dp.Transition(str(task), dp.IntExpr.state_cost(), [fits[task]], effects))
    model.add_transition(
        dp.Transition("open", dp.IntExpr.state_cost() + 1, [~fit for fit in fits], [(idle, cycle)]), forced=True
    )
    model.add_dual_bound((model.add_int_table(times)[left] - idle + cycle - 1) // cycle)
    halves = model.add_int_table([2 if 2 * time > cycle else int(2 * time == cycle) for time in times])
    model.add_dual_bound((halves[left] + 1) // 2 - (2 * idle >= cycle).if_then_else(1, 0))
    solution = dp.CABS(model, time_limit=seconds, quiet=True).search()
    stations = []
    for step in solution.transitions:
        if step.name == "open":
            stations.append([])
        else:
            stations[-1].append(line.tasks[int(step.name)])
    return stations or None, solution.is_optimal
