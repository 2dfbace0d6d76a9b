"""Where further buffer places help most. Every layout is tried on the same random numbers."""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from math import comb

import numpy as np

from alb_ext.flow.limits import Limits
from alb_ext.flow.replications import COUNT, Measured, Replications
from alb_ext.flow.unpaced_data import UnpacedData

Layout = tuple[int, ...]  # the places after each station but the last

_MOST_LAYOUTS = 130  # with more for one count of places, only those near the best so far are tried
_MOST_GAPS = 8  # that are tried for a further place
_FIRST_DRAWS = 400_000  # for each layout; the best third go on with three times as many
_LEAST_ROUNDS = 1500


class BufferSearch:
    def __init__(self, data: UnpacedData, base: Layout, seed: int, limits: Limits, share_of_time: float) -> None:
        self._data, self._base, self._seed, self._limits = data, base, seed, limits
        self._budget = limits.budget(share_of_time)
        self._rounds = max(_FIRST_DRAWS // (COUNT * len(data.jobs)), _LEAST_ROUNDS)

    def best_layouts(self, places: int) -> Iterator[Layout]:
        """With one further place, with two, and so on, until a limit is met."""
        gaps, best = range(len(self._base)), self._base
        for count in range(1, places + 1):
            if comb(len(gaps) + count - 1, count) <= _MOST_LAYOUTS:
                best = self._winner([_with(self._base, each) for each in combinations_with_replacement(gaps, count)])
            else:
                best = self._improved(
                    self._winner([_with(best, [gap]) for gap in self._likely_gaps(best)]), count == places
                )
            if self._budget.exhausted:
                return
            yield best

    def _improved(self, layout: Layout, is_the_answer: bool) -> Layout:
        """By moving one place at a time, for as long as that helps."""
        if is_the_answer:
            for _ in range(len(layout)):
                holders = [gap for gap, places in enumerate(layout) if places > self._base[gap]]
                fewer = self._winner([_with(layout, [gap], -1) for gap in holders])
                rivals = [_with(fewer, [gap]) for gap in self._likely_gaps(fewer)]
                for gap in holders[: 2 * _MOST_GAPS]:
                    beside = (other for other in (gap - 1, gap + 1) if 0 <= other < len(layout))
                    rivals += [_with(_with(layout, [gap], -1), [other]) for other in beside]
                if (winner := self._winner([layout, *rivals])) == layout or self._budget.exhausted:
                    break
                layout = winner
        return layout

    def _likely_gaps(self, layout: Layout) -> list[int]:
        """A place helps where the station before it is often blocked, and the one after it often starved."""
        measured = self._measured(layout, self._rounds)
        promise = measured.blocked[:-1] * measured.starved[1:]
        return np.argsort(-promise, kind="stable")[:_MOST_GAPS].tolist()

    def _winner(self, layouts: list[Layout]) -> Layout:
        layouts, rounds = list(dict.fromkeys(layouts)), self._rounds
        while len(layouts) > 1 and not self._budget.exhausted:
            cycles = {layout: self._measured(layout, rounds).cycle for layout in layouts if not self._budget.exhausted}
            layouts, rounds = sorted(cycles, key=cycles.__getitem__)[: -(-len(layouts) // 3)], 3 * rounds
            self._limits.report(1 / cycles[layouts[0]], 0)
        return layouts[0]

    def _measured(self, layout: Layout, rounds: int) -> Measured:
        replications = Replications(self._data, layout, self._seed, self._budget)
        replications.warm_up(warm_up_for(self._data, self._base))
        return replications.run(rounds)


def warm_up_for(data: UnpacedData, base: Layout) -> int:
    """The same for every layout that is compared, so that each measures the same units."""
    return 500 + 10 * int(sum(base) + data.copies.sum())


def _with(layout: Layout, gaps: list[int] | tuple[int, ...], change: int = 1) -> Layout:
    return tuple(places + change * gaps.count(gap) for gap, places in enumerate(layout))
