"""Scoring settings by running them, as algorithms of one study folder."""

import hashlib
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from alb_ext import InputError
from alb_ext.toolkit import Problem
from alb_ray.design import Algorithm
from alb_ray.errors import StudyError
from alb_ray.plan import Plan
from alb_ray.plan.algorithms import check_together, expand_algorithm
from alb_ray.specs import AlgorithmSpec
from alb_ray.store.reader import commonest_causes, reading
from alb_ray.store.schema import in_plan
from alb_ray.tuning.racing import Setting

DEFAULTS = "defaults"
WITHOUT_A_BALANCE = 2.0  # the score of such a run; the defaults score 1


def with_setting(algorithm: Algorithm, setting: Setting, name: str) -> Algorithm:
    return algorithm.model_copy(update={"name": name, "parameters": algorithm.parameters | setting})


def name_of(setting: Setting) -> str:
    """In the training folder. A setting that is tried twice has its runs made once."""
    text = json.dumps(setting, sort_keys=True)
    return f"setting-{hashlib.sha256(text.encode()).hexdigest()[:10]}" if setting else DEFAULTS


class Scores:
    """A run's score is its stations, its cycle time or their product, as a share of the defaults' mean."""

    def __init__(self, plan: Plan, folder: Path, collect: Callable[[Plan], None]) -> None:
        self._plan, self._folder, self._collect = plan, folder, collect
        self._problem_of = {spec.name: Problem(spec.problem) for spec in plan.instances}
        self._reference: dict[str, float] = {}

    def of_defaults(self) -> float:
        """Comes first, since it sets the scale."""
        self._collect(self._plan_for([self._spec({})], list(self._problem_of)))
        values = self._values(DEFAULTS)
        if not values:
            with reading(self._folder) as connection:
                cause = commonest_causes(connection)[0][0]
            raise StudyError(f"every run with the default parameters failed: {cause}")
        self._reference = {instance: fmean(own) for instance, own in values.items() if own}
        return self._score(DEFAULTS, list(self._problem_of))

    def __call__(self, settings: Sequence[Setting], instances: Sequence[str]) -> list[float]:
        specs = {}
        for setting in settings:
            try:
                specs[name_of(setting)] = self._spec(setting)
            except InputError:  # values that are each in range may still not go together
                continue
        if specs:
            self._collect(self._plan_for(list(specs.values()), instances))
        return [self._score(name, instances) if name in specs else math.inf for name in map(name_of, settings)]

    def _spec(self, setting: Setting) -> AlgorithmSpec:
        design = self._plan.design
        (spec,) = expand_algorithm(with_setting(design.algorithms[0], setting, name_of(setting)), design)
        if problems := check_together(self._plan.instances, [spec]):
            raise InputError(problems)
        return spec

    def _plan_for(self, algorithms: list[AlgorithmSpec], instances: Sequence[str]) -> Plan:
        own = [spec for spec in self._plan.instances if spec.name in instances]
        return replace(self._plan, algorithms=algorithms, instances=own)

    def _values(self, algorithm: str) -> dict[str, list[float]]:
        """Of its runs with a balance, on each instance where a run of it has ended."""
        query = f"""SELECT instances.name, operators, cycle_time FROM runs JOIN instances ON instances.id = instance
            WHERE algorithm = (SELECT id FROM algorithms WHERE name = ?) AND {in_plan("runs")}"""
        values: dict[str, list[float]] = {}
        with reading(self._folder) as connection:
            for instance, operators, cycle in connection.execute(query, [algorithm]):
                own, problem = values.setdefault(instance, []), self._problem_of.get(instance)
                if operators is not None and problem is not None:
                    own.append(1.0 if problem is Problem.FEASIBILITY else problem.score(operators, cycle))
        return values

    def _score(self, algorithm: str, instances: Sequence[str]) -> float:
        values, runs, scores = self._values(algorithm), self._plan.design.runs, []
        for instance in instances:
            own = values.get(instance, [])
            # Where the defaults found no balance, any balance scores 1.
            shares = [value / self._reference.get(instance, value) for value in own]
            scores.append((math.fsum(shares) + WITHOUT_A_BALANCE * (runs - len(own))) / runs)
        return round(fmean(scores), 12)
