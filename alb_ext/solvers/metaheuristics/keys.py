"""The paper's decoder, for users' own keys."""

from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alb_ext.base.arguments import choice
from alb_ext.base.errors import InputError
from alb_ext.kernel._objective import Objective
from alb_ext.model.balance import Balance, from_sequence
from alb_ext.model.line import Line, require_line, view
from alb_ext.solvers.metaheuristics.parameters import PROFILES
from alb_ext.solvers.metaheuristics.swarm import kernels


class Decoder:
    """The compiled decoder of one line, set up once for many calls."""

    def __init__(self, line: Line, profile: str = "printed", *, vector_path: str | None = None) -> None:
        require_line(line, with_cycle_time=True)
        strict = choice("profile", profile, PROFILES) == "authors"
        self._line, ticks = line, view(line).ticks
        self._objective = Objective(view(line).graph, "equation7", ticks.cycle, float(ticks.unit), strict)
        self._kernel = kernels(vector_path).Decoder(self._objective)
        self._arguments = (line, profile)
        self._in_use = Lock()

    def decode(self, keys: ArrayLike) -> Balance:
        """The balance of one vector of keys, a key for each task."""
        with self._in_use:
            sequence = self._run(self._checked(keys, (1,)).reshape(1, -1), with_sequences=True)[1][0]
            return from_sequence(self._line, sequence.tolist(), self._objective.pack(sequence)[1])

    def evaluate(self, keys: ArrayLike) -> Any:
        """Equation 7 for each row of a matrix of keys, as an array; for one vector, as a float."""
        array = self._checked(keys, (1, 2))
        with self._in_use:
            fitness = self._run(array.reshape(-1, array.shape[-1]), with_sequences=False)[0]
        return fitness if array.ndim == 2 else float(fitness[0])

    def _checked(self, keys: ArrayLike, dimensions: tuple[int, ...]) -> NDArray[np.float64]:
        try:
            array = np.ascontiguousarray(keys, np.float64)
        except (TypeError, ValueError, OverflowError):
            raise InputError("keys must be numbers") from None
        if array.ndim not in dimensions or array.shape[-1] != len(self._line):
            raise InputError(f"expected {len(self._line)} keys, one for each task, not the shape {array.shape}")
        return array

    def _run(self, keys: NDArray[np.float64], with_sequences: bool) -> tuple[NDArray[np.float64], NDArray[np.intc]]:
        fitness, sequences, inexact = self._kernel.decode(keys, with_sequences)
        # The kernel rounds keys. Where that changed their order, it gets their exact ranks instead.
        if inexact:
            ranks = np.array([np.unique(keys[row], return_inverse=True)[1] for row in inexact], np.float64)
            fitness[inexact], exact_sequences, _ = self._kernel.decode(ranks, with_sequences)
            if with_sequences:
                sequences[inexact] = exact_sequences
        return fitness, sequences

    def __reduce__(self) -> tuple[type["Decoder"], tuple[Line, str]]:
        return Decoder, self._arguments


def decode(line: Line, keys: ArrayLike, profile: str = "printed", *, vector_path: str | None = None) -> Balance:
    """The balance that the paper's decoder makes of one vector of keys."""
    return Decoder(line, profile, vector_path=vector_path).decode(keys)
