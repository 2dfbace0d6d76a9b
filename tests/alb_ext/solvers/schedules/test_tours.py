"""Stations of one operator with set-ups: the prices, the list of loads and the exact search, against brute force."""

from itertools import combinations, permutations
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from alb_ext import Line, Setups, read, solve
from alb_ext.kernel._budget import Budget
from alb_ext.model.balance import checked
from alb_ext.model.line import view
from alb_ext.solvers.schedules import tuning
from alb_ext.solvers.schedules._searches import AllLoads, TourSearch
from alb_ext.solvers.schedules.beams import turned
from alb_ext.solvers.schedules.data import ScheduleData
from alb_ext.solvers.schedules.least_setups import least_setups
from alb_ext.solvers.schedules.prices import Covering, by_assignment
from alb_ext.solvers.schedules.setting import Setting
from tests.audit.schedules import Shop, audit_walks
from tests.audit.station_rules import StationRules

SEEDS = st.integers(0, 10**9)
PLENTY = 10**7


class Case:
    def __init__(self, shop, cycle):
        self.shop, self.cycle = shop, cycle
        self.line = shop.line().with_cycle_time(self.cycle)
        self.data = ScheduleData(view(self.line))
        self.ticks = self.data.ticks(self.cycle)
        self.least_setups = least_setups(self.data, self.ticks)
        self.least_times = self.data.times + sum(self.least_setups)

    @classmethod
    def with_walks(cls, seed):
        random = Random(seed)
        shop = Shop.drawn_with_walks(random)
        return cls(shop, max(shop.times.values()) + random.randint(4, 16))

    def loads(self):
        """Each set that fits a station, and holds all that lies between two of its tasks."""
        later = set(self.shop.arcs)
        for _ in self.shop.times:
            later |= {(one, other) for one, middle in later for same, other in self.shop.arcs if middle == same}
        for size in range(1, len(self.line) + 1):
            for tasks in map(set, combinations(self.line.tasks, size)):
                follow = {other for one, other in later if one in tasks}
                precede = {one for one, other in later if other in tasks}
                if follow & precede <= tasks and self.shop.operators_for(tasks, self.cycle) == 1:
                    yield [self.line.tasks.index(task) for task in tasks]

    def prices(self):
        covering = Covering(self.data, self.ticks, self.least_times, PLENTY)
        covering.run(len(self.line), PLENTY, Budget())
        return [by_assignment(self.data, self.ticks, Budget()), covering.prices]

    def search(self, operators, from_back):
        setting = Setting(
            cycle=self.ticks,
            most_operators=operators,
            most_stations=self.shop.most_stations,
            memory=PLENTY,
            from_back=from_back,
            width=tuning.WIDEST,
            weights=self.data.work.astype(float),
            work_limit=PLENTY,
            least_setups=self.least_setups,
            prices=self.prices(),
        )
        search = TourSearch(self.data, setting)
        stations, is_whole = search.run(np.arange(len(self.line), dtype=np.intc), Budget())
        assert stations or (is_whole and search.is_complete())
        return turned(stations) if stations and from_back else stations


@given(SEEDS)
def test_every_load_is_listed_once(seed):
    case = Case.with_walks(seed)
    listed = AllLoads(case.data, case.ticks, case.least_times, PLENTY, PLENTY)
    assert case.data.suits_tours
    assert listed.list_them(Budget())
    assert listed.count == len(list(case.loads()))


@given(SEEDS)
def test_no_load_is_worth_more_than_a_station(seed):
    case = Case.with_walks(seed)
    loads = list(case.loads())
    for prices in case.prices():
        assert all(prices.of_task[load].sum() <= prices.of_station for load in loads)


@given(SEEDS)
def test_the_prices_of_an_assignment_need_no_triangle_inequality(seed):
    random = Random(seed)
    shop = Shop.drawn_with_walks(random)
    shop.forward, shop.back = ({pair: random.choice([0, 1, 2, 9]) for pair in shop.forward} for _ in range(2))
    case = Case(shop, max(shop.times.values()) + random.randint(4, 16))
    prices = by_assignment(case.data, case.ticks, Budget())
    assert all(prices.of_task[load].sum() <= prices.of_station for load in case.loads())


def test_each_station_pays_for_one_return():
    # Twelve tasks of 2 s would fill 3 stations of 8 s. With a return of 2 s, a station holds three.
    tasks = range(1, 13)
    returns = {(last, first): 2 for last in tasks for first in tasks}
    data = ScheduleData(view(Line([2] * 12, cycle_time=8, rules=[Setups({(1, 2): 0}, returns)])))
    assert by_assignment(data, data.ticks(8), Budget()).stations == 4


@pytest.mark.parametrize("from_back", [False, True])
@given(SEEDS)
def test_the_search_finds_the_fewest_stations_and_refutes_one_fewer(from_back, seed):
    case = Case.with_walks(seed)
    if from_back:
        case.shop.rules = StationRules()  # places count from the front
        case = Case(case.shop, case.cycle)
    fewest = min(case.shop.outcomes(case.cycle), default=(None,))[0]
    if fewest is None:
        assert case.search(len(case.line), from_back) is None
        return
    assert case.shop.checked(checked(case.line, case.data.plan_of(case.search(fewest, from_back))))[0] == fewest
    assert fewest == 1 or case.search(fewest - 1, from_back) is None


@given(SEEDS)
def test_a_tour_that_only_just_fits_is_found(seed):
    """Inserting one task after another often misses it, so this is what reaches the trial of every order."""
    shop = Shop.drawn_with_walks(Random(seed), sizes=(5, 6))
    shop.rules, shop.most_stations = StationRules(), None
    orders = (order for order in permutations(shop.times) if all(order.index(a) < order.index(b) for a, b in shop.arcs))
    setups = min(sum(shop.setups(order)) for order in orders)
    shortest = sum(shop.times.values()) + setups
    assert Case(shop, shortest).search(1, from_back=False)
    assert not Case(shop, shortest - 1).search(1, from_back=False)


def test_a_load_is_kept_when_only_part_of_a_group_would_fit_too():
    # b fits beside a, but its partner c does not. So a must stand alone, although its station has room.
    shop = Shop.drawn_with_walks(Random(0))
    shop.times, shop.arcs, shop.most_stations = {"a": 5, "b": 2, "c": 6}, [("a", "c")], None
    shop.forward, shop.back, shop.rules = {("b", "c"): 1}, None, StationRules(together=[("b", "c")])
    assert Case(shop, 9).search(2, from_back=False)


@given(SEEDS)
def test_claims_hold_against_brute_force_with_prices_from_the_start(seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "EFFORT_FOR_PRICES", 0)
        assert audit_walks(seed).status != "unknown"


@pytest.mark.parametrize(
    ("name", "stations"), [("1.00/heskia_c=205", 7), ("0.75/wee-mag_c=49", 60), ("1.00/lutz2_c=19", 39)]
)
def test_published_optima_are_proven_by_the_assignment_the_lp_and_the_search(shared, name, stations):
    result = solve(read(shared / f"instances/setups/SBF1-{name}.alb"), work_limit=300)
    assert (result.station_count, result.optimal) == (stations, True)
