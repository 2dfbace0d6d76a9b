"""Studies: many seeded runs, on Ray or threads, with their statistics. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from alb_ray.design import Algorithm, Design, Instance
    from alb_ray.errors import StudyError
    from alb_ray.run import run_study
    from alb_ray.study import Study, load
    from alb_ray.tuning.tune import Tuned, tune

__all__ = ["Algorithm", "Design", "Instance", "Study", "StudyError", "Tuned", "load", "run_study", "tune"]
_HOMES = {
    "Algorithm": "design",
    "Design": "design",
    "Instance": "design",
    "Study": "study",
    "StudyError": "errors",
    "load": "study",
    "run_study": "run",
    "tune": "tuning.tune",
    "Tuned": "tuning.tune",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `alb solve` and the actors load neither pandas nor pydantic."""
    if name == "__version__":
        return import_module("alb_ext").__version__
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
