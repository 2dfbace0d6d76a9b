"""Who is busy, down, blocked or starved; and how far each operator drifts along their station."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from alb_ext.base.text import printable
from alb_ext.flow.results import Launch, Simulation
from alb_ext.flow.words import STATES, Flow, account_of
from alb_ext.output.style import INK, RED, WIDTH, colour, styled

_STATE_COLOURS = {"busy": colour(0), "down": RED, "blocked": colour(3), "starved": "#d5dae1"}
_MOST_TICKS = 30
_MOST_ROWS = 12  # of a drift chart. With more stations, it shows those with the most overload
_MOST_NAMED = 40  # units


@styled()
def chart_of(flow: Flow, figure: Figure | None = None) -> Figure:
    figure = figure or Figure()
    (_draw_states if isinstance(flow, Simulation) else _draw_drift)(flow, figure)  # type: ignore[arg-type]
    return figure


def _draw_states(flow: Simulation, figure: Figure) -> None:
    figure.set_size_inches(WIDTH, 4.2)
    axes, count = figure.subplots(), len(flow.stations)
    bottoms = np.zeros(count)
    for state in STATES:
        shares = np.array([getattr(station, state) for station in flow.stations])
        bars = axes.bar(
            range(count),
            shares,
            0.8 if count < 100 else 1,
            bottoms,
            color=_STATE_COLOURS[state],
            label=state.capitalize(),
        )
        if count <= _MOST_TICKS:
            texts = [f"{share:.0%}" if share >= 0.045 else "" for share in shares]
            axes.bar_label(bars, texts, label_type="center", size=8, color="white" if state in STATES[:2] else INK)
        bottoms += shares
    for gap, places in enumerate(flow.buffers if count <= 2 * _MOST_TICKS else ()):
        if places:
            axes.text(gap + 0.5, 1.01, f"▼{places}", ha="center", va="bottom", size=8)
    ticks = range(0, count, math.ceil(count / _MOST_TICKS))
    axes.set_xticks(ticks, [printable(flow.stations[at].label, 12) for at in ticks])
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    account = account_of(flow)
    title = f"{printable(account.title, 70)}. {account.measures[0][0]}: {account.measures[0][1]}"
    marks = " (▼ marks the places of a buffer)" if any(flow.buffers) and count <= 2 * _MOST_TICKS else ""
    axes.set(xlabel=f"Station{marks}", ylabel="Share of the time", ylim=(0, 1.07), title=title)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 0.95), reverse=True)


def _draw_drift(flow: Launch, figure: Figure) -> None:
    """Each station has a band. A bar runs from where the operator starts a unit to where they stop."""
    worst_first = sorted(range(len(flow.ends)), key=lambda at: -sum(flow.overloads[at]))
    shown, units = sorted(worst_first[:_MOST_ROWS]), np.arange(1, len(flow.order) + 1)
    figure.set_size_inches(WIDTH, 1.7 + 0.62 * len(shown))
    axes, width = figure.subplots(), min(9.0, 400 / len(units))
    tallest = max(max(max(flow.ends[at]) / flow.station_lengths[at] for at in shown), 1.15) + 0.1
    for row, at in enumerate(shown):
        base, length = (len(shown) - 1 - row) * tallest, flow.station_lengths[at]
        ends = np.array(flow.ends[at])
        stops = np.minimum(ends, length)
        starts = np.maximum([0, *(stops[:-1] - flow.cycle_time)], 0)
        axes.axhspan(base, base + 1, color="#f1f3f6", linewidth=0)
        for low, high, shade, label in ((starts, stops, colour(0), "Work"), (stops, ends, RED, "Overload")):
            axes.vlines(
                units, base + low / length, base + high / length, shade, linewidth=width, label="" if row else label
            )
    middles = [(len(shown) - 1 - row) * tallest + 0.5 for row in range(len(shown))]
    axes.set_yticks(middles, [printable(flow.balance.station_labels[at], 14) for at in shown])
    axes.tick_params(axis="y", length=0)
    if len(units) <= _MOST_NAMED:
        axes.set_xticks(units, [printable(name, 14) for name in flow.order], rotation=90 if len(units) > 10 else 0)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    account = account_of(flow)
    part = f"The {len(shown)} stations with the most overload" if len(shown) < len(flow.ends) else "Station"
    title = f"{printable(account.title, 70)}. Overload: {account.measures[0][1]}"
    axes.set(
        xlabel="Units, in their order. Each grey band runs from a station's start up to its end",
        ylabel=part,
        title=title,
    )
    axes.set(xlim=(0.3, len(units) + 0.7), ylim=(-0.05, len(shown) * tallest))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
