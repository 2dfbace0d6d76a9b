import pytest

from alb_ext import InputError, ULine, example, solve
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


def test_a_method_refuses_rules_that_it_does_not_declare(monkeypatch):
    monkeypatch.setitem(METHODS, "rpw", METHODS["rpw"]._replace(rules=frozenset()))
    with pytest.raises(InputError, match="rpw does not support U-lines; use auto or exact or fss"):
        solve(example().with_rules([ULine()]), "rpw")


def test_a_method_refuses_what_it_does_not_declare(monkeypatch):
    monkeypatch.setitem(METHODS, "rpw", METHODS["rpw"]._replace(problems=frozenset([Problem.FEWEST_STATIONS])))
    assert solve(example(), "rpw").station_count
    with pytest.raises(InputError, match="the method rpw does not support SALBP-2; use auto"):
        solve(example(), "rpw", stations=5)
