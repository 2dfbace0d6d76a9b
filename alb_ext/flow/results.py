"""What `simulate` and `sequence` return."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from alb_ext.model import upward
from alb_ext.model.balance import Balance

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class StationShares:
    """How a station's time is spent. The four shares add up to 1."""

    label: str
    busy: float
    blocked: float
    starved: float
    down: float


@dataclass(frozen=True, kw_only=True)
class BufferStep:
    """The best layout found for so many further `places`, and its `throughput` on fresh random numbers.

    `gain` is the share by which that is above the throughput with no further place, and `gain_interval` is its 95%
    interval.
    """

    places: int
    buffers: tuple[int, ...]
    throughput: float
    gain: float
    gain_interval: tuple[float, float]


class _Shown:
    def to_dict(self) -> dict[str, Any]:
        """What the JSON file holds."""
        return dict(upward.flow_record(self))

    def plot(self, ax: Axes | None = None) -> Figure:
        """Its chart, as a Matplotlib figure. With `ax`, it is drawn there."""
        figure: Figure = upward.plot_flow(self, ax)
        return figure

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .html, .json, .csv, .svg, .png or .pdf, by the suffix."""
        upward.save_flow(path, self)

    def __str__(self) -> str:
        return str(upward.flow_text(self))


@dataclass(frozen=True, kw_only=True)
class Simulation(_Shown):
    """What a line gives when it is not paced. Times are in the line's own unit.

    `throughput` is in units for each unit of time, and `throughput_interval` is its 95% interval. `work_in_process` is
    the mean number of units at the stations and in the buffers, and `lead_time` is a unit's mean time in the line.
    `buffers` holds the places after each station but the last, and `buffer_contents` the mean units in them.
    `promised_throughput` is what the slowest station would give if every unit took the mean time.
    `stopped_by` is "precision" if the interval is as narrow as was asked for.
    """

    throughput: float
    throughput_interval: tuple[float, float]
    work_in_process: float
    lead_time: float
    stations: tuple[StationShares, ...] = field(repr=False)
    buffers: tuple[int, ...]
    buffer_contents: tuple[float, ...] = field(repr=False)
    placements: tuple[BufferStep, ...] = field(default=(), repr=False)
    promised_throughput: float
    distribution: str
    is_random: bool = field(repr=False)
    units: int
    seed: int
    stopped_by: str
    seconds: float = field(compare=False)
    balance: Balance = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Launch(_Shown):
    """An `order` in which to launch the models on a paced line, and its `overload` over all stations.

    No order has less than `lower_bound`, and `optimal` is true only with proof. `level_overload` is that of the order
    which spreads each model evenly. `ends` and `overloads` have a row for each station and a value for each unit:
    how far into the station its work would end, and how much of that is past the station's end.
    """

    order: tuple[str, ...] = field(repr=False)
    overload: float
    lower_bound: float
    optimal: bool
    level_overload: float
    cycle_time: float
    station_lengths: tuple[float, ...] = field(repr=False)
    ends: tuple[tuple[float, ...], ...] = field(repr=False)
    overloads: tuple[tuple[float, ...], ...] = field(repr=False)
    method: str
    evaluations: int = field(repr=False)
    seed: int
    stopped_by: str
    seconds: float = field(compare=False)
    balance: Balance = field(repr=False)
