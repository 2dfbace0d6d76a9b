"""The table of methods; and how a name, a class or a function becomes an algorithm with checked parameters."""

import dataclasses
import inspect
from collections.abc import Callable, Mapping
from pkgutil import resolve_name
from typing import Any, NamedTuple

import numpy as np

from alb_ext.base.arguments import choice
from alb_ext.base.errors import InputError, quote
from alb_ext.swarms.choices import SHARED_CHOICES

MethodLike = str | type | Callable[..., Any]  # a name, a swarm's class, or function(line, seed, parameters)


class Method(NamedTuple):
    """Its code is imported on first use."""

    parameter_class: str  # as module:name
    version: int  # raised by any change to what a seed gives
    swarm: str = ""  # the class that it is, as module:name
    decoder: str = ""  # where that is no parameter
    is_exact: bool = False  # it proves, counts work in place of evaluations, and gives its best so far on Ctrl-C

    @property
    def parameters(self) -> type:
        kind: type = resolve_name(self.parameter_class)
        return kind


_EXACT = "alb_ext.solvers.parameters:"
_SWARM = "alb_ext.swarms.parameters:"
_OTHER = "alb_ext.solvers.metaheuristics.parameters:"
_FISH_SCHOOL = "alb_ext.swarms.fish_school:FishSchool"
METHODS = {
    "auto": Method(_EXACT + "Auto", 5, is_exact=True),
    "exact": Method(_EXACT + "Exact", 5, is_exact=True),
    "fss": Method(_SWARM + "Fss", 1, _FISH_SCHOOL),
    "fss-sar": Method(_SWARM + "FssSar", 1, _FISH_SCHOOL),
    "fss-guided": Method(_SWARM + "FssGuided", 1, decoder="lookahead"),
    "pso": Method(_SWARM + "Pso", 1, "alb_ext.swarms.particle_swarm:ParticleSwarm"),
    "ga": Method(_OTHER + "Ga", 1, decoder="priority"),
    "aco": Method(_OTHER + "Aco", 1, decoder="priority"),
    "random": Method(_SWARM + "RandomSearch", 1),
    "comsoal": Method(_OTHER + "Comsoal", 1, decoder="priority"),
    "rpw": Method(_OTHER + "RankedPositionalWeight", 1, decoder="priority"),
    "largest-candidate": Method(_OTHER + "LargestCandidate", 1, decoder="priority"),
    "most-followers": Method(_OTHER + "MostFollowers", 1, decoder="priority"),
}


@dataclasses.dataclass(frozen=True)
class Configured:
    """A method with its parameters."""

    name: str
    given: Mapping[str, Any]  # the parameters that it was asked for with
    settings: Any = None  # its frozen parameters; None for a function
    own: Mapping[str, Any] = dataclasses.field(default_factory=dict)  # those of the user's class or function
    swarm: Any = None  # its class, if it is one
    function: Callable[..., Any] | None = None
    is_exact: bool = False

    @property
    def parameters(self) -> dict[str, Any]:
        """All that decides its results, defaults included."""
        fields = dataclasses.fields(self.settings) if self.settings else ()
        own = {each.name: getattr(self.settings, each.name) for each in fields if each.name != "vector_path"}
        return own | dict(self.own)

    @property
    def is_users(self) -> bool:
        return self.function is not None or (self.swarm is not None and "_family" not in vars(self.swarm))

    @property
    def choices(self) -> dict[str, str]:
        """Its profile, decoder, direction and objective, as far as it has them."""
        parameters = {} if self.is_exact or self.function else self.parameters
        if parameters.get("decoder") == "sequence":
            del parameters["direction"]
        elif parameters and self.swarm is None:
            parameters.setdefault("decoder", METHODS[self.name].decoder)
        return {name: parameters[name] for name in SHARED_CHOICES if name in parameters}


def is_swarm_class(method: object) -> bool:
    return isinstance(method, type) and hasattr(method, "_parameter_class")


def parameter_names(method: MethodLike) -> list[str]:
    """The names of the parameters of a built-in method or a class. A function takes any."""
    if isinstance(method, str):
        return [field.name for field in dataclasses.fields(METHODS[choice("method", method, METHODS)].parameters)]
    swarm: Any = method
    return list({field.name: None for field in dataclasses.fields(swarm._parameter_class)} | swarm._own_defaults())


def configure(method: MethodLike, given: Mapping[str, Any]) -> Configured:
    """Checks the parameters, and fills in their defaults."""
    given = {name: _plain_number(value) for name, value in given.items()}
    if not isinstance(method, str) and not is_swarm_class(method):
        require_function(method)
        return Configured(getattr(method, "__name__", "custom"), given, own=given, function=method)
    known, name = parameter_names(method), method if isinstance(method, str) else method.__name__
    for parameter in given:
        choice(f"a parameter of {name}", parameter, known)
    if isinstance(method, str):
        row = METHODS[method]
        swarm = resolve_name(row.swarm) if row.swarm else None
        return Configured(method, given, row.parameters(**given), swarm=swarm, is_exact=row.is_exact)
    derived: Any = method
    values, kind = derived._own_defaults() | given, derived._parameter_class
    shared = {field.name: values.pop(field.name) for field in dataclasses.fields(kind) if field.name in values}
    return Configured(name, given, kind(**shared), values, derived)


def require_function(function: Any) -> None:
    if not callable(function):
        raise InputError(f"method must be a name such as fss, a swarm's class or a function, not {quote(function)}")
    try:
        inspect.signature(function).bind("line", "seed", "parameters")
    except TypeError:
        raise InputError(
            "it must take three arguments: line, seed and parameters; or be a class derived from FishSchool or "
            "ParticleSwarm"
        ) from None
    except ValueError:  # compiled functions may have no signature
        pass


def _plain_number(value: Any) -> Any:
    """NumPy's small integers overflow in arithmetic, and its short floats lose digits."""
    return value.item() if isinstance(value, np.integer | np.floating) else value
