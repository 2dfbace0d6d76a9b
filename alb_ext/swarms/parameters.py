"""The parameters of the swarms, and those that every search shares. The defaults of FSS and PSO are the paper's."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from alb_ext.base.arguments import choice, real, whole
from alb_ext.base.errors import InputError
from alb_ext.swarms.choices import (
    DECODERS,
    DEFAULT_ITERATIONS,
    DIRECTIONS,
    MAX_CELLS,
    MAX_POPULATION,
    OBJECTIVES,
    PROFILES,
)
from alb_ext.swarms.kernels import kernels

if TYPE_CHECKING:
    from alb_ext.kernel._search import Search


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SearchParameters:
    profile: str = "printed"
    objective: str = "equation7"

    def __post_init__(self) -> None:
        choice("profile", self.profile, PROFILES)
        choice("objective", self.objective, OBJECTIVES)

    def search_class(self) -> type[Search]:
        raise NotImplementedError

    def check_size(self, task_count: int, searches: int = 1) -> None:
        """Refuse what cannot be done for this many tasks, with the budget shared by this many searches."""

    def iteration_limit(self, has_time_limit: bool, searches: int) -> int:
        """The iterations for each of the searches that share the budget; 0 leaves it to the clock."""
        return 1


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Population(SearchParameters):
    """With no limit on iterations, evaluations or time, a search runs DEFAULT_ITERATIONS iterations."""

    population: int = 60
    iterations: int | None = None
    evaluations: int | None = None
    direction: str = "both"  # from which end stations are filled by priority

    def __post_init__(self) -> None:
        super().__post_init__()
        whole("population", self.population, 1, MAX_POPULATION)
        choice("direction", self.direction, DIRECTIONS)
        for name in ("iterations", "evaluations"):
            if getattr(self, name) is not None:
                whole(name, getattr(self, name), 1, 10**12)

    @property
    def direction_code(self) -> int:
        return DIRECTIONS.index(self.direction)

    def costs(self) -> tuple[int, int]:
        """The evaluations before the first iteration, and in each."""
        return 0, self.population

    def check_size(self, task_count: int, searches: int = 1) -> None:
        if max(self.population, 16) * task_count > MAX_CELLS:
            raise InputError(f"population x tasks must be at most {MAX_CELLS:,}")
        if self.evaluations is not None and self.evaluations < sum(self.costs()) * searches:
            raise InputError(f"evaluations must be at least {sum(self.costs()) * searches:,}, to allow one iteration")

    def iteration_limit(self, has_time_limit: bool, searches: int) -> int:
        first, each = self.costs()
        limits = [] if self.iterations is None else [self.iterations // searches]
        limits += [] if self.evaluations is None else [(self.evaluations // searches - first) // each]
        if not limits and has_time_limit:
            return 0
        return max(1, min(limits, default=DEFAULT_ITERATIONS // searches))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RandomSearch(Population):
    """Fresh random keys in every iteration. The swarms add their own parameters to these."""

    decoder: str = "sequence"
    bound: float = 100.0  # positions lie within +-bound
    vector_path: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        choice("decoder", self.decoder, DECODERS)
        real("bound", self.bound, 1e-6, 1e9)
        if self.vector_path is not None:
            kernels(self.vector_path)

    def search_class(self) -> type[Search]:
        return kernels(self.vector_path).RandomSearch


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Fss(RandomSearch):
    step_individual: float = 2.0
    step_volitive: float = 0.2
    weight_scale: float = 10_000.0

    def __post_init__(self) -> None:
        super().__post_init__()
        real("step_individual", self.step_individual, 0, 1e9)
        real("step_volitive", self.step_volitive, 0, 1e9)
        real("weight_scale", self.weight_scale, 1, 1e12)

    def costs(self) -> tuple[int, int]:
        return 0 if self.profile == "authors" else self.population, 2 * self.population


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FssSar(Fss):
    """A move that is no better is accepted with the chance alpha x exp(-alpha_decay x iteration)."""

    alpha: float = 0.8
    alpha_decay: float = 0.007

    def __post_init__(self) -> None:
        super().__post_init__()
        real("alpha", self.alpha, 0, 1)
        real("alpha_decay", self.alpha_decay, 0, 50)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Pso(RandomSearch):
    c1: float = 2.1
    c2: float = 2.1

    def __post_init__(self) -> None:
        super().__post_init__()
        if real("c1", self.c1, 0, 1000) + real("c2", self.c2, 0, 1000) < 4:
            raise InputError("c1 + c2 must be at least 4, for the constriction factor to exist")

    def costs(self) -> tuple[int, int]:
        return self.population, self.population


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FssGuided(Population):
    """The guided school. docs/algorithms.md explains each parameter, and how the defaults were chosen."""

    objective: str = "packing"
    population: int = 14
    scouting: float = 0.16
    follower_weight: float = 3.7
    noise: float = 0.07
    stretch: int = 146
    changes: float = 1.2
    pull: float = 1.0
    gather_every: int = 40
    step_instinctive: float = 0.5
    step_volitive: float = 1.3
    following: float = 0.5
    lookahead: int = 100
    long_task_bonus: float = 1.4
    urgency_bonus: float = 0.17
    vector_path: str | None = None

    decoder: ClassVar[str] = "priority"
    bound: ClassVar[float] = 4.0  # a balance lies within +-1, and a trial may reach past it

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("scouting", "following"):
            real(name, getattr(self, name), 0, 1)
        for name in ("follower_weight", "noise", "changes", "pull", "step_instinctive", "step_volitive"):
            real(name, getattr(self, name), 0, 1e6)
        for name in ("long_task_bonus", "urgency_bonus"):
            real(name, getattr(self, name), 0, 100)
        whole("lookahead", self.lookahead, 0, 1000)
        whole("stretch", self.stretch, 2, 10**6)
        whole("gather_every", self.gather_every, 0, 10**9)
        if self.vector_path is not None:
            kernels(self.vector_path)

    def search_class(self) -> type[Search]:
        return kernels(self.vector_path).GuidedSchool

    def check_size(self, task_count: int, searches: int = 1) -> None:
        super().check_size(task_count, searches)
        if max(self.population, 16) * task_count * searches > MAX_CELLS:
            raise InputError(f"population x tasks x station counts must be at most {MAX_CELLS:,}")

    def costs(self) -> tuple[int, int]:
        return self.population, self.population
