"""What a compiled search of schedules is told."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Prices(NamedTuple):
    """No station of one operator holds tasks that are worth more than `of_station`."""

    of_task: NDArray[np.int64]
    of_station: int

    @property
    def stations(self) -> Fraction:
        """That all the tasks need, at least."""
        return Fraction(sum(self.of_task.tolist()), self.of_station)


@dataclass(frozen=True, kw_only=True)
class Setting:
    """What one compiled search is set up with."""

    cycle: int
    most_operators: int
    most_stations: int | None
    memory: int
    from_back: bool
    width: int
    weights: NDArray[np.float64]
    station_price: float = 0
    prices: Sequence[Prices] = ()
    # For a beam:
    must_end: bool = False  # it narrows, if that is needed to reach the end of the line within its limit
    samples: int = 0
    waste_price: float = 1
    noise: float = 0
    seed: int = 0
    outsiders: tuple[NDArray[np.intc], NDArray[np.intc]] | None = None
    family_of: NDArray[np.intc] | None = None  # given where each station must keep to one family
    # For the exact search:
    work_limit: int = 0
    least_setups: tuple[NDArray[np.int64], NDArray[np.int64]] | None = None
