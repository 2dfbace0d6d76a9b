"""Optuna's search, in batches of settings that race over more and more of the training instances.

Optuna is kept in memory, and is told the scores in a fixed order. So a search repeats from its seed whatever the
workers, and one that is resumed goes the same way again, reading the runs that are already stored.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import optuna

from alb_ray.design import Range, Tuning

Setting = dict[str, Any]
Scorer = Callable[[Sequence[Setting], Sequence[str]], list[float]]  # of settings, on instances; lower is better
_RUNGS = (0.25, 0.5, 1.0)  # shares of the instances, after each of which the worse half of the settings is dropped
_LEAST_INSTANCES = 3  # on which a setting may be dropped


@dataclass(frozen=True)
class Trial:
    setting: Setting
    score: float
    instances: int  # that it ran on


def race(tuning: Tuning, instances: Sequence[str], seed: int, score: Scorer) -> list[Trial]:
    order = list(instances)
    random.Random(seed).shuffle(order)
    sizes = sorted({min(max(round(share * len(order)), _LEAST_INSTANCES), len(order)) for share in _RUNGS})
    space = {name: _distribution(values) for name, values in tuning.ranges.items()}
    trials: list[Trial] = []
    with _quiet():
        sampler = optuna.samplers.TPESampler(seed=seed % 2**32, constant_liar=True)
        study = optuna.create_study(sampler=sampler, pruner=optuna.pruners.MedianPruner(n_startup_trials=4))
        while len(trials) < tuning.trials:
            batch = [study.ask(space) for _ in range(min(tuning.batch, tuning.trials - len(trials)))]
            trials += _run_batch(study, batch, [order[:size] for size in sizes], score)
    return trials


def _run_batch(study: optuna.Study, batch: list[optuna.Trial], rungs: list[list[str]], score: Scorer) -> list[Trial]:
    ended: dict[int, Trial] = {}
    for instances in rungs:
        racing = [trial for trial in batch if trial.number not in ended]
        for trial, value in zip(racing, score([trial.params for trial in racing], instances), strict=True):
            trial.report(value, len(instances))
            if instances is rungs[-1]:
                study.tell(trial, value)
            elif trial.should_prune():
                study.tell(trial, state=optuna.trial.TrialState.PRUNED)
            else:
                continue
            ended[trial.number] = Trial(dict(trial.params), value, len(instances))
    return [ended[trial.number] for trial in batch]


def _distribution(values: Range | list[Any]) -> optuna.distributions.BaseDistribution:
    if isinstance(values, list):
        return optuna.distributions.CategoricalDistribution(values)
    if isinstance(values.low, int) and isinstance(values.high, int):
        return optuna.distributions.IntDistribution(values.low, values.high, log=values.log)
    return optuna.distributions.FloatDistribution(values.low, values.high, log=values.log)


@contextmanager
def _quiet() -> Iterator[None]:
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(before)
