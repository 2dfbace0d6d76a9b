"""Tables of how the runs went on: their convergence, their gaps, and the traces of the swarms."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from alb_ext.toolkit import Problem
from alb_ray.records import FIRST_RUNS
from alb_ray.stats import Analysis
from alb_ray.stats.across import by_problem
from alb_ray.stats.gaps import gap_to
from alb_ray.stats.runs import Runs
from alb_ray.store.frames import Frames

_BUDGET_SHARES = (0.1, 0.25, 0.5, 1)
_ITERATION, _FITNESS, _EVALUATION, _VALUE = range(4)  # the columns of a stored curve
_POINTS = 80  # of the curve of the mean gap


class Curve(NamedTuple):
    steps: np.ndarray  # rows of how far the run was, and its best fitness
    length: float
    replication: int


def convergence_curves(frames: Frames, runs: Runs, instance: str) -> tuple[str, dict[str, dict[str, list[Curve]]]]:
    """The name of the axis; and the curves by objective, since only values of one objective can share an axis."""
    names = [name for name in runs.on(instance) if (instance, name) not in runs.crashes]
    stored = {name: list(frames.curves(instance, name)) for name in names}
    lacks_iterations = any(math.isnan(run.iterations) for own in stored.values() for run in own)
    by_evaluations = lacks_iterations or any(row.settings.get("evaluations") for row in runs.algorithms.values())
    groups: dict[str, dict[str, list[Curve]]] = {}
    for name, own in stored.items():
        for run in own:
            steps = run.steps[np.isfinite(run.steps[:, _FITNESS])]
            steps = steps[:, [_EVALUATION if by_evaluations else _ITERATION, _FITNESS]]
            if len(steps):
                curve = Curve(steps, run.evaluations if by_evaluations else run.iterations, run.replication)
                groups.setdefault(run.objective, {}).setdefault(name, []).append(curve)
    return "Evaluations" if by_evaluations else "Iteration", groups


def curves_frame(frames: Frames, runs: Runs) -> pd.DataFrame:
    """A row for each improvement of each run whose curve is stored."""
    keys, steps = [], [np.empty((0, 2))]
    for instance in runs.instances:
        unit, groups = convergence_curves(frames, runs, instance)
        for objective, curves in groups.items():
            for name, own in curves.items():
                keys += [(instance, name, curve.replication, objective, unit.lower()) for curve in own]
                steps += [curve.steps for curve in own]
    frame = pd.DataFrame(keys, columns=["instance", "algorithm", "replication", "objective", "unit"])
    spent, fitness = np.concatenate(steps).T
    return (
        frame.loc[frame.index.repeat(list(map(len, steps[1:])))]
        .reset_index(drop=True)
        .assign(spent=spent, fitness=fitness)
    )


def at_budgets(frames: Frames, runs: Runs) -> pd.DataFrame:
    """The mean best fitness at shares of the shortest algorithm's run. It is empty until every run has a value."""
    rows = []
    for instance in runs.instances:
        unit, groups = convergence_curves(frames, runs, instance)
        for objective, curves in groups.items():
            lengths = [max(curve.length for curve in own) for own in curves.values()]
            shortest = min((length for length in lengths if length >= max(lengths) / 10), default=1)
            budgets = np.array(sorted({math.ceil(share * shortest) for share in _BUDGET_SHARES}))
            means = {name: mean_at(budgets, (curve.steps for curve in own)) for name, own in curves.items()}
            for at, spent in enumerate(budgets.tolist()):
                rows += [
                    (instance, objective, unit.lower(), spent, name, len(own), means[name][at])
                    for name, own in curves.items()
                ]
    return pd.DataFrame(rows, columns=["instance", "objective", "unit", "budget", "algorithm", "runs", "mean"])


def mean_at(points: np.ndarray, curves: Iterable[np.ndarray]) -> np.ndarray:
    """The mean of step curves at these points. It is NaN until every one has begun."""
    values = [np.append(np.nan, steps[:, 1])[np.searchsorted(steps[:, 0], points, "right")] for steps in curves]
    return np.mean(values, axis=0) if values else np.full(len(points), np.nan)


def gap_curves(frames: Frames, analysis: Analysis) -> pd.DataFrame:
    """The mean gap after so many evaluations, over the instances of the widest comparison of each problem."""
    rows = [
        row
        for problem, own in by_problem(analysis.fairness).items()
        for row in _gap_curve(frames, analysis, problem, own)
    ]
    return pd.DataFrame(rows, columns=["problem", "algorithm", "instances", "evaluations", "gap"])


def _gap_curve(frames: Frames, analysis: Analysis, problem: str, instances: list[str]) -> Iterator[tuple[object, ...]]:
    known = dict(analysis.tables["optima"][["instance", "best_known"]].to_numpy())
    if problem == Problem.FEASIBILITY or not (instances := [name for name in instances if name in known]):
        return
    basis, runs = next(analysis.fairness.across(instances)), analysis.fairness.runs
    spent = {
        name: max(np.fmax.reduce(runs.values(each, name, "evaluations"), initial=1) for each in basis.instances)
        for name in basis.algorithms
        if basis.instances
    }
    for name in spent:
        is_single_pass = analysis.fairness.terms[name].is_single_pass
        points = np.unique(np.geomspace(1, max(spent.values()) if is_single_pass else spent[name], _POINTS).round())
        total = np.zeros(len(points))
        for instance in basis.instances:
            curves = (run.steps[:, [_EVALUATION, _VALUE]] for run in frames.curves(instance, name, FIRST_RUNS))
            total += gap_to(known[instance], mean_at(points, curves))
            if not np.isfinite(total[-1]):  # it has no curve here
                break
        for point, gap in zip(points.tolist(), (total / len(basis.instances)).tolist(), strict=True):
            if math.isfinite(gap):
                yield problem, name, len(basis.instances), int(point), gap


def mean_traces(frames: Frames, runs: Runs) -> pd.DataFrame:
    """The mean of each column of the traces, for each iteration."""
    parts = []
    for instance, name in runs.rows:
        if rows := list(frames.traces(instance, name)):
            by_iteration = pd.DataFrame(rows).groupby("iteration")
            keys = pd.DataFrame({"instance": instance, "algorithm": name, "runs": by_iteration.size()})
            means = by_iteration.mean().rename(columns={column: f"{column}_recorded" for column in keys})
            parts.append(keys.join(means).reset_index())
    first = ["instance", "algorithm", "iteration", "runs"]
    frame = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=first)
    return frame[[*first, *frame.columns.drop(first)]]
