"""Looking for a proof: bounds, and then the exact search."""

from functools import partial

import numpy as np

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.engine import Probe
from alb_ext.solvers.schedules import tuning
from alb_ext.solvers.schedules._searches import BranchAndBound, TourSearch
from alb_ext.solvers.schedules.beams import turned
from alb_ext.solvers.schedules.bounds import Bounds
from alb_ext.solvers.schedules.data import ScheduleData
from alb_ext.solvers.schedules.finding import Take
from alb_ext.solvers.schedules.setting import Setting
from alb_ext.solvers.stationwise.engine import Stations


class ProofSearch:
    def __init__(self, data: ScheduleData, clock: Clock, take: Take, uses_heuristics: bool) -> None:
        self._data, self._clock, self._take, self._uses_heuristics = data, clock, take, uses_heuristics
        self._depths = [0, 0]  # how far the last search got, from the front and from the back
        self._work_in_vain: dict[Probe, int] = {}  # that has not been enough for each question

    def refutes(self, probe: Probe, bounds: Bounds) -> bool:
        """A balance that it finds instead is taken."""
        work, question = self._work_for(probe), probe._replace(effort=0, seeks_proof=False)
        if work <= self._work_in_vain.get(question, 0):
            return False
        self._work_in_vain[question] = work
        ends = [False] if self._data.rules.has_places else [False, True]
        if probe.effort > tuning.EFFORT_FROM_BOTH_ENDS and self._clock.threads == 1:
            ends, work = [max(ends, key=self._depths.__getitem__)], 2 * work
        jobs = (partial(self._search, probe, bounds, work, from_back) for from_back in ends)
        for stations, is_complete in self._clock.run(jobs):
            if stations or is_complete:
                self._take(stations, probe)
                return not stations
        return False

    def _work_for(self, probe: Probe) -> int:
        """Beside the heuristics, it gets little where it is unlikely to end."""
        work, size = tuning.EXACT_WORK << min(probe.effort, 40), self._data.graph.size
        if not self._uses_heuristics:
            return work
        if size > tuning.MOST_EXACT_TASKS:
            return 0
        fewest_stations = probe.operators / self._data.operator_count
        is_crowded = size > max(tuning.FEW_TASKS, tuning.MANY_TASKS_A_STATION * fewest_stations)
        return work // tuning.CROWDED_EXACT_PART if is_crowded else work

    def _search(
        self, probe: Probe, bounds: Bounds, work: int, from_back: bool, budget: Budget
    ) -> tuple[Stations | None, bool]:
        data = self._data
        setting = Setting(
            cycle=probe.cycle,
            most_operators=probe.operators,
            most_stations=probe.tie,
            memory=self._clock.memory // self._clock.threads,
            from_back=from_back,
            width=tuning.WIDEST,
            weights=data.work.astype(float),
            work_limit=work,
            least_setups=bounds.least_setups,
            prices=bounds.prices,
        )
        search = TourSearch(data, setting) if data.suits_tours else BranchAndBound(data, setting)
        stations, is_whole = search.run(np.arange(data.graph.size, dtype=np.intc), budget)
        if not probe.seeks_proof:
            self._depths[from_back] = search.depth()
        return (turned(stations) if stations and from_back else stations), is_whole and search.is_complete()
