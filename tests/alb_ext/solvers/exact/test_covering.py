"""The LP that knows precedence, against every load of small lines and against SciPy's solver."""

from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from alb_ext import Line, generate
from alb_ext.kernel._budget import Budget
from alb_ext.model.line import view
from alb_ext.solvers.exact._model import Model, both_ends
from alb_ext.solvers.exact._pricing import STATION_PRICE, Pricer
from alb_ext.solvers.exact.covering import Covering
from alb_ext.solvers.exact.tuning import CoveringTuning
from tests import reference
from tests.strategies import lines


def model_of(line):
    return Model(*both_ends(view(line).graph), line.cycle_time)


def every_load(line):
    """A row for each set of tasks that is a station of some balance."""
    sets = reference.closed_sets(line)
    loads = {
        more - done for done in sets for more in sets if more > done and sets[more] - sets[done] <= line.cycle_time
    }
    return np.array([[task in load for task in line.tasks] for load in loads], np.int64)


@given(line=lines(8, cycles=(2, 6, 12, 30, 100, 5000, 10**9)), seed=st.integers(0, 999))
def test_any_prices_become_a_weighting(line, seed):
    random, loads = Random(seed), every_load(line)
    prices = np.array([random.choice([0, 1, 1, 1]) * random.randint(-9, 70_000) for _ in line.tasks], np.intc)
    pricer = Pricer(model_of(line))
    weighting, _, _ = pricer.lower(prices, 10**6, Budget())
    assert (loads @ weighting).max() <= STATION_PRICE
    assert weighting.min() >= 0
    again, starts, _ = pricer.lower(weighting, 10**6, Budget())
    assert (again.tolist(), len(starts)) == (weighting.tolist(), 1)


def test_a_weighting_holds_across_words():
    line = generate(70, 0.95, "middle", cycle_time=1000, seed=3)
    weighting, _, _ = Pricer(model_of(line)).lower(np.full(70, 40_000, np.intc), 10**7, Budget())
    assert STATION_PRICE - 3 <= (every_load(line) @ weighting).max() <= STATION_PRICE


def test_a_pass_that_was_cut_short_gives_no_weighting():
    pricer = Pricer(model_of(generate(60, 0.3, "middle", seed=1)))
    assert pricer.lower(np.full(60, 40_000, np.intc), 20, Budget())[0] is None
    assert pricer.lower(np.full(60, 40_000, np.intc), 10**7, Budget(None, 20, lambda: False))[0] is None


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_is_the_optimum_of_the_lp(seed):
    line = generate(16, 0.5 + seed / 30, "middle", cycle_time=1000, seed=seed)
    loads, model = every_load(line), model_of(line)
    optimum = -linprog(-np.ones(len(line)), loads, np.ones(len(loads))).fun
    covering = Covering(model, model.time_array() / 1000, CoveringTuning())
    covering.run(len(line), 10**8, Budget())
    assert optimum - 0.02 <= covering.bound <= optimum + 1e-9


def test_tasks_with_a_long_one_between_them_keep_their_prices():
    model = model_of(Line({"a": 3, "b": 9, "c": 7}, [("a", "b"), ("b", "c")], 10))
    assert Pricer(model).lower(np.full(3, STATION_PRICE, np.intc), 1000, Budget())[0].sum() == 3 * STATION_PRICE
