"""Runs a compiled search, and turns what it found into a Result."""

from alb_ext._budget import Budget
from alb_ext._request import Request
from alb_ext._simple_bounds import station_bound
from alb_ext.balance import Balance, working_order
from alb_ext.errors import InputError
from alb_ext.metaheuristics import parameters as kinds
from alb_ext.metaheuristics._objective import Objective
from alb_ext.metaheuristics._search import Search
from alb_ext.metaheuristics.swarm import kernels
from alb_ext.result import Progress, Result


def run(request: Request, parameters: kinds.SwarmParameters) -> Result:
    line, ticks = request.line, request.line._ticks
    if request.stations:
        raise InputError("this method minimises the number of stations, and so takes a cycle time")
    parameters.check_size(line.task_count)
    objective = Objective(line._graph, "equation7", ticks.cycle, float(ticks.unit), parameters.profile == "authors")
    module = kernels(parameters.vector_path)
    kind = module.ParticleSwarm if isinstance(parameters, kinds.Pso) else module.FishSchool
    search: Search = kind(objective, parameters, request.seed)
    bound = station_bound(line)

    def report() -> bool:
        progress = Progress(
            seconds=request.seconds(), best=search.best_size, lower_bound=bound, iteration=search.iteration,
            evaluations=search.evaluations, fitness=search.best_fitness,
        )  # fmt: skip
        return request.progress is not None and request.progress(progress) is True

    limit = parameters.iterations or (0 if request.time_limit is not None else kinds.DEFAULT_ITERATIONS)
    start, start_fitness = request.warm_start, None
    if start is not None:
        loads = [sum(ticks.times[line._index[task]] for task in station) for station in start.stations]
        start_fitness, size = objective.score_loads(loads)
        search.begin_with(working_order(start), start_fitness, size)
    budget = Budget(request.time_limit, None, request.cancel and request.cancelled)
    sequence, improvements = search.run(budget, limit, 0, request.progress and report)
    balance = Balance._from_sequence(line, sequence.tolist(), objective.pack(sequence)[1])
    if start is not None and search.best_fitness == start_fitness:
        balance = start
    return Result(
        problem=request.problem, _balance=balance, lower_bound=bound, optimal=balance.station_count == bound,
        stopped_by="cancelled" if request.cancelled() else "time limit" if budget.exhausted else "budget",
        _fitness=search.best_fitness, iterations=search.iteration,
        evaluations=search.evaluations, found_at=search.found_at, improvements=tuple(improvements),
    )  # fmt: skip
