"""A conflict is a conflict: its items cannot all hold, and each of them is needed."""

import pytest

from alb_ext import Line, MaxTotal, MultiManned, Person, TwoSided, solve

METHODS = pytest.mark.parametrize("method", ["auto", "ga"])


@METHODS
def test_tasks_that_would_fit_if_they_were_split(method):
    result = solve(Line([6, 6, 6]), method, cycle_time=10, stations=2)
    assert result.conflict == (
        "the line may have at most 2 stations",
        "the 3 tasks take 18 in all, and a station has only the cycle time of 10; no task can be split",
    )


@METHODS
def test_crews_that_double_the_work_are_named(method):
    line = Line({"a": 6, "b": 6}, rules=[MultiManned(2, {"a": 2, "b": 2})])
    limit, crews, cycle = solve(line, method, cycle_time=10, operators=2).conflict
    assert (limit, cycle) == ("the line may have at most 2 operators", "an operator has only the cycle time of 10")
    assert "each task has its crew ('a': 2, 'b': 2)" in crews


@METHODS
def test_people_who_are_too_slow_are_the_cause(method):
    team = [Person(name, efficiencies={"a": 0.5, "b": 0.5}) for name in ("P1", "P2")]
    (conflict,) = solve(Line({"a": 10, "b": 10}, [("a", "b")], 12, people=team), method).conflict
    assert "the quickest person present takes 20" in conflict


def test_a_total_that_needs_more_stations_is_proven_on_a_two_sided_line():
    """20 tasks need 50 of space, and 4 operators have 4 stations at most, with 10 each."""
    tasks = range(1, 21)
    rules = [TwoSided({task: "LRE"[task % 3] for task in tasks}), MaxTotal("Space", [2, 3] * 10, 10)]
    result = solve(Line([10 + 7 * task % 31 for task in tasks], rules=rules), operators=4, work_limit=50)
    assert result.status == "infeasible"
    assert [text.split(" (")[0] for text in result.conflict] == [
        "the line may have at most 4 operators",
        "a station's total of 'Space' is at most 10",
    ]
