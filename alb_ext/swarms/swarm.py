"""What `FishSchool` and `ParticleSwarm` share: their state, their parameters, and how an operator is replaced."""

import dataclasses
from collections.abc import Mapping
from functools import cached_property, partial
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alb_ext.base.errors import InputError
from alb_ext.kernel._objective import Objective
from alb_ext.model.line import Line
from alb_ext.swarms.kernels import kernels
from alb_ext.swarms.parameters import RandomSearch

Array = NDArray[np.float64]


class State:
    """A part of a swarm's state. The kernel lends it as an array, and takes it back before compiled code runs."""

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __get__(self, swarm: "Swarm | None", _: type) -> Array:
        return self if swarm is None else swarm._kernel.state(self._name)  # type: ignore[return-value]

    def __set__(self, swarm: "Swarm", value: ArrayLike) -> None:
        swarm._kernel.set_state(self._name, value)


class Swarm:
    """Every parameter is an attribute, such as `population` and `bound`.

    A number, a text, a tuple or None in the body of a derived class is a parameter too, with that default.
    """

    _family: ClassVar[str]  # the compiled class
    _parameter_class: ClassVar[type[RandomSearch]]
    _defaults: ClassVar[dict[str, Any]] = {}  # where they are not those of the parameter class
    _operators: ClassVar[tuple[str, ...]] = ("start", "iterate", "score")  # in the order of the kernel's numbers
    _kernel: Any
    _seed: int
    _recorded: dict[str, float]

    line: Line
    """The line that is being balanced."""
    population: int
    bound: float
    profile: str
    vector_path: str | None
    positions = State()
    """A row of keys for each member. After an operator, they are clipped to plus or minus `bound`."""
    fitness = State()
    """Of each member, when it was last scored. Lower is better."""

    @property
    def iteration(self) -> int:
        """Counted from 1. It is 0 in `start`."""
        return int(self._kernel.iteration)

    @property
    def elapsed(self) -> float:
        """The share of the run that had gone when this iteration began, from 0 towards 1."""
        return float(self._kernel.elapsed)

    @property
    def best_fitness(self) -> float:
        """The best fitness of the run so far."""
        return float(self._kernel.best_fitness)

    @cached_property
    def random(self) -> "np.random.Generator":
        """Seeded for this run. The compiled operators have streams of their own, which it does not disturb."""
        from alb_ext.swarms.generator import SwarmGenerator  # numpy.random is slow to import

        return SwarmGenerator(self._seed, kernels(self.vector_path))

    def start(self) -> None:
        """Scatters the members at random, and scores them. Set up any state of your own here."""
        self._run_compiled("start")

    def iterate(self) -> None:
        """One iteration, which calls each operator in turn."""
        self._run_compiled("iterate")

    def score(self) -> None:
        """Sets `fitness` from `positions`, which is one evaluation for each member."""
        self._run_compiled("score")

    def evaluate(self, keys: ArrayLike) -> Any:
        """The fitness of each row of keys, as an array; or of one vector, as a float.

        Each is an evaluation of the run, and may become its best balance. At the end of the budget, the run ends here.
        """
        try:
            rows = np.ascontiguousarray(keys, np.float64)
            fitness = self._kernel.evaluate_rows(rows[None] if rows.ndim == 1 else rows)
        except InputError:
            raise
        except (TypeError, ValueError):
            count = self.positions.shape[1]
            raise self._kernel.fault(f"gave evaluate something other than rows of {count} keys") from None
        return float(fitness[0]) if rows.ndim == 1 else fitness

    def record(self, **values: float) -> None:
        """Adds columns of your own to this iteration's row of the trace."""
        for name, value in values.items():
            if not isinstance(value, Real | np.bool_):
                raise self._kernel.fault(f"recorded {name}, which is no number")
            self._recorded[name] = float(value)

    def _run_compiled(self, operator: str) -> None:
        self._kernel.run_compiled(self._operators.index(operator))

    @classmethod
    def _own_defaults(cls) -> dict[str, Any]:
        """The parameters that the bodies of the derived classes set."""
        defaults = dict(cls._defaults)
        for each in reversed(cls.__mro__):
            for name, value in vars(each).items():
                if not name.startswith("_") and (value is None or isinstance(value, Real | str | tuple)):
                    defaults[name] = value
        return defaults

    @classmethod
    def _set_up(cls, objective: Objective, parameters: RandomSearch, own: Mapping[str, Any], seed: int) -> Self:
        swarm = cls.__new__(cls)
        swarm._kernel = getattr(kernels(parameters.vector_path), cls._family)(objective, parameters, seed)
        swarm._seed, swarm._recorded = seed, {}
        vars(swarm).update({each.name: getattr(parameters, each.name) for each in dataclasses.fields(parameters)})
        vars(swarm).update(own)
        cls.__init__(swarm)
        built_in = next(each for each in cls.__mro__ if "_family" in vars(each))
        replaced = {}
        for number, name in enumerate(cls._operators):
            if getattr(cls, name) is not getattr(built_in, name):
                replaced[number] = f"{cls.__name__}.{name}", getattr(swarm, name)
                if name == "individual_move":  # the kernel derives more from it, also where the user's code calls it
                    setattr(swarm, name, partial(swarm._kernel.run_replacement, number))
        swarm._kernel.replace(replaced)
        return swarm

    def __init_subclass__(cls) -> None:
        """A state that a class hides would never reach the compiled operators."""
        for name, value in vars(cls).items():
            if not isinstance(value, State) and isinstance(getattr(super(cls, cls), name, None), State):
                raise InputError(f"{cls.__name__}.{name} hides a part of the swarm's state; set it in an operator")
