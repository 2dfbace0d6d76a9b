"""The parameters of each search method. The defaults of FSS, FSS-SAR and PSO are the paper's."""

from dataclasses import dataclass

from alb_ext._arguments import choice, real, whole
from alb_ext.errors import InputError

PROFILES = ("printed", "authors")
DEFAULT_ITERATIONS = 500
MAX_CELLS = 50_000_000  # population x tasks


@dataclass(frozen=True, kw_only=True)
class SearchParameters:
    """With no limit on iterations, evaluations or time, a search runs DEFAULT_ITERATIONS iterations."""

    population: int = 60
    iterations: int | None = None
    evaluations: int | None = None
    profile: str = "printed"

    def __post_init__(self) -> None:
        whole("population", self.population, 1, 100_000)
        choice("profile", self.profile, PROFILES)
        for name in ("iterations", "evaluations"):
            if getattr(self, name) is not None:
                whole(name, getattr(self, name), 1, 10**12)

    def check_size(self, task_count: int) -> None:
        if max(self.population, 16) * task_count > MAX_CELLS:
            raise InputError(f"population x tasks must be at most {MAX_CELLS:,}")


@dataclass(frozen=True, kw_only=True)
class SwarmParameters(SearchParameters):
    bound: float = 100.0  # positions lie within +-bound
    vector_path: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        real("bound", self.bound, 1e-6, 1e9)


@dataclass(frozen=True, kw_only=True)
class Fss(SwarmParameters):
    step_individual: float = 2.0
    step_volitive: float = 0.2
    weight_scale: float = 10_000.0

    def __post_init__(self) -> None:
        super().__post_init__()
        real("step_individual", self.step_individual, 0, 1e9)
        real("step_volitive", self.step_volitive, 0, 1e9)
        real("weight_scale", self.weight_scale, 1, 1e12)


@dataclass(frozen=True, kw_only=True)
class FssSar(Fss):
    """A move that is no better is accepted with the chance alpha x exp(-alpha_decay x iteration)."""

    alpha: float = 0.8
    alpha_decay: float = 0.007

    def __post_init__(self) -> None:
        super().__post_init__()
        real("alpha", self.alpha, 0, 1)
        real("alpha_decay", self.alpha_decay, 0, 50)


@dataclass(frozen=True, kw_only=True)
class Pso(SwarmParameters):
    c1: float = 2.1
    c2: float = 2.1

    def __post_init__(self) -> None:
        super().__post_init__()
        if real("c1", self.c1, 0, 1000) + real("c2", self.c2, 0, 1000) < 4:
            raise InputError("c1 + c2 must be at least 4, for the constriction factor to exist")
