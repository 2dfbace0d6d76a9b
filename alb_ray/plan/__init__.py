"""From a design to the work it stands for. Every mistake is found here, before any run starts."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from alb_ext import InputError
from alb_ext.toolkit import quote
from alb_ray.design import Design
from alb_ray.plan.algorithms import check_together, expand_algorithm
from alb_ray.plan.best_known import best_known
from alb_ray.plan.instances import expand_instance
from alb_ray.specs import AlgorithmSpec, InstanceSpec

MAX_CELLS = 1_000_000  # instances x algorithms
Spec = TypeVar("Spec", InstanceSpec, AlgorithmSpec)


@dataclass(frozen=True)
class Plan:
    design: Design
    instances: list[InstanceSpec]
    algorithms: list[AlgorithmSpec]
    known: dict[str, tuple[float, float]]  # lower and upper bounds from a table, by instance
    set_aside: tuple[str, ...] = ()  # algorithms whose stored runs are to be taken out of the study

    @property
    def run_timeout(self) -> float:
        """The design's; or an hour, plus ten times the longest time limit."""
        limits = [spec.parameters.get("time_limit" if spec.method else "seconds") for spec in self.algorithms]
        return self.design.run_timeout or 3600 + 10 * max(
            (each for each in limits if isinstance(each, int | float)), default=0
        )


def make_plan(design: Design, data: Path | None) -> Plan:
    problems: list[str] = []
    instances = _expand("instances", design.instances, lambda entry: expand_instance(entry, design, data), problems)
    algorithms = _expand("algorithms", design.algorithms, lambda entry: expand_algorithm(entry, design), problems)
    if len(instances) * len(algorithms) > MAX_CELLS:
        problems.append(f"instances x algorithms must be at most {MAX_CELLS:,}")
    elif not problems:
        problems += check_together(instances, algorithms)
    if design.control is not None and not problems and design.control not in (spec.name for spec in algorithms):
        problems.append(f"control: no algorithm is named {quote(design.control)}")
    known = {}
    if design.best_known is not None and not problems:
        try:
            known = best_known(Path(design._folder or "", design.best_known).expanduser(), instances)
        except InputError as error:
            problems += [f"best_known: {problem}" for problem in error.problems]
    if problems:
        raise InputError(f"{design._source}: {problem}" for problem in problems)
    return Plan(design, instances, algorithms, known)


def _expand(
    key: str, entries: Sequence[Any], expand: Callable[[Any], Iterable[Spec]], problems: list[str]
) -> list[Spec]:
    specs: list[Spec] = []
    for at, entry in enumerate(entries):
        try:
            specs += expand(entry)
        except InputError as error:
            problems += [f"{key}[{at}].{problem}" for problem in error.problems]
    for name, count in Counter(spec.name for spec in specs).items():
        if count > 1:
            problems.append(f"{key}: {count} are named {quote(name)}; give each its own name")
    return specs
