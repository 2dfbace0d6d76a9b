"""Bisection on the cycle time, for every engine. Each probe asks whether so many operators will do at one cycle."""

from alb_ext.solvers.engine import Engine, Probe


class CycleBisection:
    """Each pass bisects between a count's bound and its best balance, with more effort than the pass before.

    What is found or proven for one count carries over to the others, through the ledger.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine, self._ledger, self._pacing = engine, engine.ledger, engine.pacing
        self._effort = 0

    def run(self) -> None:
        """A limit may stop it, and it may then be run again."""
        while contenders := self._contenders():
            for count in sorted(contenders, key=lambda count: count * self._lower(count)):
                self._improve(count, self._effort, to_win=True)
            if 0 <= (lagging := self._effort - self._pacing.table_lag) < self._pacing.table_efforts:
                self._fill_table(lagging)
            self._effort += 1
        for effort in range(self._pacing.table_efforts):
            self._fill_table(effort)

    def _lower(self, count: int) -> int:
        return self._ledger.cycles[count].searched

    def _contenders(self) -> list[int]:
        """The counts that may still beat the most efficient row."""
        capacity = self._capacity()
        return [count for count in self._ledger.cycles if self._lower(count) <= self._longest_within(count, capacity)]

    def _capacity(self) -> int | None:
        winner = self._ledger.winner
        return None if winner is None else winner * self._ledger.rows[winner].cycle

    def _longest_within(self, count: int, capacity: int | None) -> int:
        longest = self._engine.longest_cycle
        return longest if capacity is None else min((capacity - 1) // count, longest)

    def _longest_useful(self, count: int, to_win: bool) -> int:
        """The longest cycle that would improve this count's row or, `to_win`, beat every row."""
        if to_win:
            return self._longest_within(count, self._capacity())
        row = self._ledger.rows.get(count)
        return self._engine.longest_cycle if row is None else row.cycle - 1

    def _fill_table(self, effort: int) -> None:
        for count in sorted(self._ledger.cycles.keys() - self._contenders()):
            self._improve(count, effort, to_win=False)

    def _improve(self, count: int, effort: int, to_win: bool) -> None:
        if count not in self._ledger.rows:
            self._find_any(count, effort)
        if count in self._ledger.rows:
            self._bisect(count, effort, to_win)
            if effort in self._pacing.proving_efforts:
                self._raise_bound(count, self._longest_useful(count, to_win), effort - self._pacing.proof_lag)

    def _find_any(self, count: int, effort: int) -> None:
        """Rules may leave a count no balance at all, so it needs a first one before there is anything to bisect."""
        cycle, growth, longest = self._lower(count) - 1, 1.5, self._engine.longest_cycle
        while count not in self._ledger.rows and max(cycle, self._lower(count) - 1) < longest:
            cycle = min(int(max(cycle, self._lower(count)) * growth) + 1, longest)
            self._probe(count, cycle, effort)
            growth *= 1.5

    def _bisect(self, count: int, effort: int, to_win: bool) -> None:
        low, stride, is_late = self._lower(count), 0, effort >= self._pacing.bisecting_passes
        while (low := max(low, self._lower(count))) <= (high := self._longest_useful(count, to_win)):
            cycle, least = (low + high) // 2, self._least_stride(high)
            if is_late or high - low < least:  # probes start beside the best balance, and move outwards
                cycle = max(high - stride, cycle)
            if high - low < least and low > self._lower(count):  # what is left of this gap is not worth bisecting
                cycle = high
            stride = max(2 * stride + 1, least)
            self._probe(count, cycle, effort)
            if self._ledger.rows[count].cycle > cycle:
                low, is_left_open = cycle + 1, self._lower(count) <= cycle
                if is_late and is_left_open and not self._pacing.narrows_after_failure:
                    return

    def _raise_bound(self, count: int, high: int, effort: int) -> None:
        """Probe upwards from the bound, in growing steps, for as long as that proves something."""
        step = self._least_stride(high) - 1
        while (cycle := self._lower(count) + step) < min(high, self._ledger.rows[count].cycle - 1):
            self._probe(count, cycle, effort, seeks_proof=True)
            if self._lower(count) <= cycle:
                return
            step = 2 * step + 1

    def _least_stride(self, high: int) -> int:
        return max(high // self._pacing.finest_step, 1)

    def _probe(self, count: int, cycle: int, effort: int, *, seeks_proof: bool = False) -> None:
        self._engine.clock.check()
        probe = Probe(cycle, min(count, self._ledger.most_operators), effort, seeks_proof=seeks_proof)
        self._engine.probe(probe, self._ledger.rows.get(count))
