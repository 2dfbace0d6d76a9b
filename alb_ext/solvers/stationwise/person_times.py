"""Every person's time for every task. A large team has millions of them, but few that differ."""

from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from alb_ext.model.view import LineView


class PersonTimeTable:
    """A row for each person who is present; or one of the standard times, where operators have no names."""

    def __init__(self, line: LineView) -> None:
        rows = [person.times for person in line.present] if line.people else [line.times]
        # People of one pace share one object for a task's time, and that is quicker to compare than its value.
        addresses = np.array([np.fromiter(map(id, row), np.uint64, len(row)) for row in rows], np.uint64)
        _, numbers = np.unique(addresses.ravel(), return_inverse=True)
        size, firsts = len(line.tasks), np.zeros(numbers.max(initial=-1) + 1, np.intp)
        firsts[numbers] = np.arange(len(numbers))
        self.distinct: list[Fraction | None] = [rows[at // size][at % size] for at in firsts.tolist()]
        self.numbers: NDArray[np.intp] = numbers.reshape(len(rows), size)  # [person, task], into `distinct`

    @cached_property
    def as_floats(self) -> NDArray[np.float64]:
        """Below 0 where the person cannot do the task."""
        return np.array([-1 if time is None else float(time) for time in self.distinct], float)[self.numbers]

    @property
    def slowest_total(self) -> Fraction:
        """A little over all the work, in the slowest hands."""
        return Fraction(float(self.as_floats.max(axis=0, initial=0).sum()) * (1 + 1e-9))

    def denominators(self) -> set[int]:
        return {time.denominator for time in self.distinct if time}
