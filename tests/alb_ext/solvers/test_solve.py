import pytest

from alb_ext import Line, example, solve
from alb_ext.model.problem import Problem
from alb_ext.solvers.methods import METHODS


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("stations", [None, 5, (4, 8)])
def test_progress_is_in_the_terms_of_the_result(method, stations):
    seen = []
    result = solve(example(), method, stations=stations, progress=seen.append)
    score = Problem(result.problem).score(result.station_count, result.cycle_time)
    assert (seen[-1].best, seen[-1].lower_bound) == (score, result.lower_bound)
    assert type(result.problem) is str


def test_the_rule_of_most_following_tasks():
    """Task a leads two and b one, so they go before c, which is longer. Of c and d, with none, the longer is first."""
    line = Line({"c": 6, "d": 5, "b": 2, "a": 3}, [("a", "b"), ("b", "d")], 11)
    assert solve(line, "most-followers").stations == [["a", "b", "c"], ["d"]]
