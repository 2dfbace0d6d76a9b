"""Looking for a balance: beams over the whole line, and then local search from the best so far."""

import math
import statistics
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random

import numpy as np

from alb_ext.solvers.clock import Clock
from alb_ext.solvers.engine import Probe
from alb_ext.solvers.ledger import Solution
from alb_ext.solvers.schedules import annealing, tuning
from alb_ext.solvers.schedules._decoder import ScheduleDecoder
from alb_ext.solvers.schedules.beam_parameters import BeamParameters, one_of
from alb_ext.solvers.schedules.beams import Beams
from alb_ext.solvers.schedules.data import ScheduleData, operators_in
from alb_ext.solvers.schedules.setting import Prices
from alb_ext.solvers.stationwise.engine import Stations

Take = Callable[[Stations | None, Probe], bool]  # keeps a balance, and says whether it answers the probe


def answers(probe: Probe, operators: int, stations: int) -> bool:
    return operators <= probe.operators and (probe.tie is None or stations <= probe.tie)


def _trade_width_for_samples(width: int, parameters: BeamParameters, number: int) -> tuple[int, BeamParameters]:
    """Where the width is large, every second beam of a round is narrower, and draws more samples for each state."""
    factor = 1 if number % 2 else max(math.isqrt(width // tuning.WIDTH_TO_TRADE), 1)
    return width // factor, replace(parameters, samples=factor * parameters.samples)


class BalanceSearch:
    """Each of its steps returns whether it has answered the probe."""

    def __init__(self, data: ScheduleData, clock: Clock, random: Random, take: Take, uses_heuristics: bool) -> None:
        self._data, self._clock, self._random, self._take = data, clock, random, take
        self._uses_heuristics = uses_heuristics
        self._is_long = data.graph.size > tuning.LONG_LINE
        self._beams = Beams(data, clock.memory // clock.threads)
        self._best_parameters: BeamParameters | None = None  # of the beam that has needed the fewest operators
        self._fewest_by_a_beam = math.inf
        self._costs: list[float] = []  # of each beam so far: its work for each unit of width and each sample
        self._current: Solution | None = (
            None  # where the windows have got to; it is as good as the best, and may differ
        )
        self._annealing_share = tuning.ANNEALING_SHARE
        if data.operator_count > 1 and not self._is_long:
            self._annealing_share = tuning.SHARE_WITH_WAITING

    def finds(self, probe: Probe, best: Solution | None, prices: list[Prices]) -> bool:
        """`prices` are those known at the probe's cycle, if any."""
        self._beams.prices = prices[0] if prices else None
        if not self._uses_heuristics and probe.effort > tuning.LAST_EFFORT_FOR_A_START:
            return False
        if probe.seeks_proof and (probe.effort or self._is_long):
            return False
        if best is None and not probe.effort and self._in_the_order_of_the_rows(probe):
            return True
        if probe.effort >= tuning.EFFORT_FOR_FAMILIES and self._by_families(probe):
            return True
        before = self._clock.work
        if self._by_beams(probe, best):
            return True
        if best is None or self._data.rules.has_places or not self._uses_heuristics:
            return False
        work = self._clock.work - before
        if best.cycle <= probe.cycle and self._by_windows(probe, best, int(tuning.WINDOW_SHARE * work)):
            return True
        return self._by_annealing(probe, best, int(self._annealing_share * work))

    def _seed(self) -> int:
        return int(self._random.random() * 2**53)

    def _in_the_order_of_the_rows(self, probe: Probe) -> bool:
        """A table is often in an order that keeps its allowed stations, which a narrow beam may miss.

        On a very long line, this gives a first balance long before a beam does.
        """
        data = self._data
        if not data.rules.has_places and data.graph.size <= tuning.MOST_TASKS_FOR_A_FIRST_BEAM:
            return False
        decoder = ScheduleDecoder(data, probe.cycle, 1, 0)
        return self._take(decoder.cut_of(np.array(data.line.working_order, np.intc)), probe)

    def _by_beams(self, probe: Probe, best: Solution | None) -> bool:
        count, width = self._count_and_width(probe.effort)
        most = probe.operators
        if self._data.line.cycle_time and best and probe.tie is None:
            most += 1  # a balance that is only as good as the best still tells good parameters
        drawn = [self._next_parameters(number) for number in range(count)]
        if last_width := self._width_of_a_last_beam(probe, width):
            usual = [BeamParameters.usual(from_back=each.from_back) for each in drawn[: self._clock.threads]]
            width, drawn = last_width, [replace(each, is_last=True) for each in usual]
        before = self._clock.work
        beam = partial(self._beams.whole_line, probe.cycle, most, probe.tie)
        traded = [_trade_width_for_samples(width, own, number) for number, own in enumerate(drawn)]
        jobs = [partial(beam, own_width, own, self._seed()) for own_width, own in traded]
        for done, (parameters, stations) in enumerate(zip(drawn, self._clock.run(jobs), strict=False), 1):
            if stations:
                self._costs.append((self._clock.work - before) / (width * sum(each.samples for each in drawn[:done])))
            if stations and (need := self._operators_needed(stations, probe.cycle)) <= self._fewest_by_a_beam:
                self._best_parameters, self._fewest_by_a_beam = parameters, need
            if self._take(stations, probe):
                return True
        return False

    def _width_of_a_last_beam(self, probe: Probe, width: int) -> int:
        """On a long line where annealing has failed, one beam with most of what is left beats many narrower ones.

        Returns 0 while it is not the time for that.
        """
        is_due = self._is_long and self._annealing_share <= tuning.ANNEALING_SHARE_RANGE[0] and bool(self._costs)
        if not (
            is_due
            and self._data.line.cycle_time
            and probe.tie is None
            and probe.effort >= tuning.EFFORT_FOR_A_LAST_BEAM
        ):
            return 0
        samples = BeamParameters.usual(from_back=False).samples * self._clock.threads
        left = tuning.LAST_BEAM_SHARE * self._clock.work_left(at_the_rate_so_far=True)
        last_width = int(left / (samples * statistics.median(self._costs)))
        return last_width if width < last_width <= tuning.MOST_WIDENING * width else 0

    def _by_families(self, probe: Probe) -> bool:
        """Beams from each end, whose stations each keep to one family.

        Few loads leave room for every family, so the effort goes into samples and not into width.
        """
        if not self._beams.families_may_help(probe.cycle, probe.operators):
            return False
        count, width = self._count_and_width(probe.effort)
        samples = tuning.FAMILY_SAMPLES * width
        beam = partial(self._beams.whole_line, probe.cycle, probe.operators, probe.tie, tuning.FAMILY_WIDTH)
        parameters = [BeamParameters.for_families(samples, from_back=number % 2 == 1) for number in range(count)]
        jobs = [partial(beam, own, self._seed()) for own in parameters]
        return any(self._take(stations, probe) for stations in self._clock.run(jobs))

    def _operators_needed(self, stations: Stations, cycle: int) -> float:
        """Less the idle time of the emptier end, since most beams tie in whole operators."""
        ends = (stations[0], stations[-1])
        idle = max(operators_in(end) - self._data.work[end[::2]].sum() / max(cycle, 1) for end in ends)
        return sum(map(operators_in, stations)) - min(float(idle), 1)

    def _count_and_width(self, effort: int) -> tuple[int, int]:
        size = max(self._data.graph.size, tuning.TASKS_A_STATE)
        count = max(self._clock.threads, 2)
        width = min(1 << effort, tuning.WIDEST) * tuning.TASKS_A_STATE // size
        if self._is_long:  # its first rounds would all have a width of 1
            width = max(width, 1 + effort * effort // 2)
        elif effort in tuning.TRIAL_EFFORTS and self._data.line.cycle_time and self._uses_heuristics:
            count, width = count * tuning.TRIALS, width // tuning.TRIALS
        return count, max(width, 1)

    def _next_parameters(self, number: int) -> BeamParameters:
        """The parameters of the round's beam of this number. The first round tries the usual ones from each end."""
        if self._best_parameters is None and number < 2:
            return BeamParameters.usual(from_back=number == 1)
        chance = self._random.random()
        if self._best_parameters is None or chance < tuning.FRESH_PARAMETERS:
            return BeamParameters.drawn(self._random)
        if chance < tuning.FRESH_PARAMETERS + tuning.USUAL_PARAMETERS:
            usual = BeamParameters.usual(from_back=self._best_parameters.from_back)
            return replace(usual, follower_bonus=one_of(tuning.USUAL_FOLLOWER_BONUSES, self._random))
        return self._best_parameters.varied(self._random)

    def _by_windows(self, probe: Probe, best: Solution, work: int) -> bool:
        start, threads = self._start_of_local_search(probe, best), self._clock.threads
        windows = partial(self._beams.windows, start.held, probe.cycle, probe.tie is not None, partial(answers, probe))
        jobs = [partial(windows, work // threads, self._seed()) for _ in range(threads)]
        plans = [self._data.solution(stations, probe.cycle) for stations in self._clock.run(jobs)]
        self._current = min(plans, key=lambda plan: (plan.operators, plan.tie))
        return self._take(self._current.held, probe)

    def _start_of_local_search(self, probe: Probe, best: Solution) -> Solution:
        current = self._current
        if current is None or current.cycle != probe.cycle or current.operators > best.operators:
            return best
        return best if probe.tie and current.tie > best.tie else current

    def _by_annealing(self, probe: Probe, best: Solution, work: int) -> bool:
        threads = self._clock.threads
        if work < tuning.FIRST_ANNEALING_WORK * self._data.graph.size * threads:
            return False
        kinds, start = annealing.kinds_for(self._data, probe, best), self._start_of_local_search(probe, best)
        work_each = work // (threads * len(kinds))
        for kind in kinds:
            jobs = [partial(kind, self._data, start.held, probe, work_each, self._seed()) for _ in range(threads)]
            answered = [self._take(stations, probe) for stations in self._clock.run(jobs)]
            if any(answered):
                self._change_annealing_share(tuning.SHARE_AFTER_SUCCESS)
                return True
        self._change_annealing_share(tuning.SHARE_AFTER_FAILURE)
        return False

    def _change_annealing_share(self, factor: float) -> None:
        """On a long line, either annealing or the beams do far better, and successes are common enough to tell."""
        if self._is_long:
            least, most = tuning.ANNEALING_SHARE_RANGE
            self._annealing_share = min(max(factor * self._annealing_share, least), most)
