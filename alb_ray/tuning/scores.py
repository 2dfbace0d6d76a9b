"""Scoring settings by running them, as algorithms of one study."""

import hashlib
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from alb_ext import InputError
from alb_ext.toolkit import Problem, choice
from alb_ray.design import Algorithm
from alb_ray.errors import StudyError
from alb_ray.plan import Plan
from alb_ray.plan.algorithms import Algorithms
from alb_ray.specs import AlgorithmSpec
from alb_ray.stats.criteria import Sample, sign_of
from alb_ray.store.folder import Folder
from alb_ray.store.frames import OWN_MEASURE, Frames
from alb_ray.tuning.racing import Setting

DEFAULTS = "defaults"
CRITERIA = (
    "stations",
    "operators",
    "cycle_time",
    "efficiency",
    "smoothness",
    "fitness",
    "hypervolume",
    "iuc",
    "found_at",
)
WORST_SCORE = 10.0  # that of a run without a value; the defaults score 1


def check_criterion(criterion: str | None) -> None:
    if criterion is not None and not criterion.startswith(OWN_MEASURE):
        choice("tuning.criterion", criterion, CRITERIA)


def with_setting(algorithm: Algorithm, setting: Setting, name: str) -> Algorithm:
    return algorithm.model_copy(update={"name": name, "parameters": algorithm.parameters | setting})


def name_of(setting: Setting) -> str:
    """A setting's name in the training study. A setting that is tried twice has its runs made once."""
    text = json.dumps(setting, sort_keys=True)
    return f"setting-{hashlib.sha256(text.encode()).hexdigest()[:10]}" if setting else DEFAULTS


class Scores:
    """A run's score is its value as a share of the defaults' mean on that instance. Lower is better."""

    def __init__(self, plan: Plan, expander: Algorithms, place: Folder, collect: Callable[[Plan], None]) -> None:
        self._plan, self._expander, self._place, self._collect = plan, expander, place, collect
        self._problem_of = {spec.name: Problem(spec.problem) for spec in plan.instances}
        self._criterion = plan.design["tuning"].get("criterion")
        self._reference: dict[str, float] = {}

    def of_defaults(self, set_aside: Sequence[str]) -> float:
        """Comes first, since it sets the scale."""
        instances = list(self._problem_of)
        values = self._run([self._spec({})], instances, set_aside)[DEFAULTS]
        self._reference = {name: float(np.nanmean(own)) for name, own in values.items() if not np.isnan(own).all()}
        if self._criterion and not self._reference:
            raise InputError(f"tuning.criterion: no run with the default parameters has a value of {self._criterion}")
        return self._score(values)

    def __call__(self, settings: Sequence[Setting], instances: Sequence[str]) -> list[float]:
        specs = {}
        for setting in settings:
            try:
                specs[name_of(setting)] = self._spec(setting)
            except InputError:  # values that are each in range may still not go together
                continue
        values = self._run(list(specs.values()), instances) if specs else {}
        return [self._score(values[name]) if name in specs else math.inf for name in map(name_of, settings)]

    def _spec(self, setting: Setting) -> AlgorithmSpec:
        (spec,) = self._expander.expand(with_setting(self._expander.design.algorithms[0], setting, name_of(setting)))
        if problems := self._expander.check_together(self._plan.instances, [spec]):
            raise InputError(problems)
        return spec

    def _run(
        self, algorithms: list[AlgorithmSpec], instances: Sequence[str], set_aside: Sequence[str] = ()
    ) -> dict[str, dict[str, Sample]]:
        """The values of each algorithm's runs, on each instance."""
        own = [spec for spec in self._plan.instances if spec.name in instances]
        taken, names = self._expander.taken, [spec.name for spec in algorithms]
        self._collect(
            replace(self._plan, algorithms=algorithms, instances=own, taken=taken, set_aside=tuple(set_aside))
        )
        with self._place.reading() as connection:
            frames = Frames(connection)
            failures = frames.failures()
            if len(failures := failures[failures["algorithm"].isin(names) & failures["instance"].isin(instances)]):
                raise StudyError(
                    f"{len(failures):,} runs of the tuning crashed. The first: {failures['cause'].iloc[0]}\n"
                    "Mend the algorithm and give --redo, or narrow the ranges"
                )
            return {name: {each: self._values(frames, each, name) for each in instances} for name in names}

    def _values(self, frames: Frames, instance: str, algorithm: str) -> Sample:
        if self._criterion:
            return frames.values(instance, algorithm, self._criterion)
        problem, operators = self._problem_of[instance], frames.values(instance, algorithm, "operators")
        if problem is Problem.FEASIBILITY:
            return np.where(np.isnan(operators), np.nan, 1.0)
        return np.asarray(problem.score(operators, frames.values(instance, algorithm, "cycle_time")))

    def _score(self, values: dict[str, Sample]) -> float:
        scores = []
        for instance, own in values.items():
            reference = self._reference.get(instance, own)  # where the defaults found no balance, any balance scores 1
            scale = np.where(reference == 0, 1, np.abs(reference))
            shares = 1 + sign_of(self._criterion or "") * (own - reference) / scale
            scores.append(math.fsum(np.fmin(shares, WORST_SCORE)) / len(own))
        return round(fmean(scores), 12)
