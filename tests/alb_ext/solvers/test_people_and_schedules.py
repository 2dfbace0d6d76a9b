"""The engines and decoders for people, sharing and schedules."""

import json
import math
from dataclasses import replace
from fractions import Fraction
from random import Random
from threading import Event

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import alb_ext
from alb_ext import Line, Person, Skills, solve
from alb_ext.model.staffed_families import FAMILIES
from tests.audit.schedules import audit_schedule
from tests.audit.teams import Team, audit_team
from tests.commands import alb

SEEDS = st.integers(0, 10**9)


@given(SEEDS)
def test_claims_on_a_team_hold_against_brute_force(seed):
    assert audit_team(seed).status != "unknown"


@given(SEEDS)
def test_claims_on_a_schedule_hold_against_brute_force(seed):
    assert audit_schedule(seed).status != "unknown"


@pytest.mark.parametrize("folder", ["people/small", "schedules/small"])
def test_the_small_reference_cases(shared, folder):
    for case in json.loads((shared / folder / "cases.json").read_text())[::12]:
        wanted = case.get("operators", case.get("cycle_time"))
        done = alb("solve", case["file"], *case["options"], "--json", cwd=shared / folder, code=int(wanted is None))
        found = json.loads(done.stdout)
        assert found["status"] == ("infeasible" if wanted is None else "optimal")
        assert wanted is None or math.isclose(
            found["operator_count" if "operators" in case else "cycle_time"], Fraction(wanted)
        )


@pytest.mark.parametrize("family", FAMILIES)
def test_a_work_limit_repeats(family):
    line = alb_ext.generate(60, 0.5, rules=family)
    assert solve(line, work_limit=3).balance == solve(line, work_limit=3).balance


@pytest.mark.parametrize("family", ["team-sharing", "crews-tools"])
def test_a_cancelled_search_keeps_its_warm_start(family):
    line, cancel = alb_ext.generate(60, 0.5, rules=family), Event()
    start = solve(line, work_limit=3)
    cancel.set()
    result = solve(line, warm_start=start, cancel=cancel)
    assert (result.operator_count, result.cycle_time) == (start.operator_count, start.cycle_time)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("method", ["fss-sar", "pso", "fss-guided", "ga", "aco"])
def test_a_metaheuristic_balances_each_family(family, method):
    line = alb_ext.generate(15, 0.5, rules=family)
    result, best = solve(line, method, evaluations=3000), solve(line, work_limit=5)
    assert (result.operator_count if line.cycle_time else result.cycle_time) >= best.lower_bound


def test_a_decoder_has_a_key_for_each_person():
    line = Line([5, 5], [(1, 2)], 5, rules=[Person("A", [5, 5]), Person("B", [4, 4])])
    decoder = alb_ext.Decoder(line)
    assert decoder.key_count == 4
    orders = {tuple(decoder.decode(np.array([0.1, 0.2, *people])).staff) for people in ([0.3, 0.4], [0.4, 0.3])}
    assert orders == {("A", "B"), ("B", "A")}


def test_a_task_that_nobody_present_can_do_is_named():
    people = [Person("A", efficiencies={"press": 1}), Person("B", efficiencies={"overlock": 1}, present=False)]
    line = Line({"fuse": 3, "sleeves": 4}, rules=[*people, Skills({"fuse": "press", "sleeves": "overlock"})])
    (conflict,) = solve(line).conflict
    assert "nobody present" in conflict
    assert "sleeves" in conflict


def test_people_in_parallel_add_up_their_outputs():
    line = Line([30], rules=[Person("A", [30]), Person("B", [60]), alb_ext.MaxOperators(2)])
    result = solve(line)
    assert (result.cycle_time, result.balance.staff, result.optimal) == (20, [["A", "B"]], True)


@pytest.mark.parametrize("seed", range(25))
def test_a_review_agrees_with_brute_force(seed):
    team = replace(Team.drawn(Random(seed)), bundle=1, today={})
    if not team.people:
        team = replace(team, people={"A": dict(team.standard)})
    review = alb_ext.review_team(team.line())

    def cycle_of(row):
        return row.cycle_time or math.inf

    for row in review.absences:
        assert cycle_of(row) == pytest.approx(replace(team, absent=[*team.absent, row.person]).shortest_cycle())
    assert list(map(cycle_of, review.absences)) == sorted(map(cycle_of, review.absences), reverse=True)

    def learnt(name, task):
        """The time of the slowest other person who can do it, or else the standard time."""
        others = [own[task] for other, own in team.people.items() if other != name and task in own]
        return max(others, default=team.people[name].get(task, team.standard[task]))

    taught = [
        replace(team, people=team.people | {name: own | {task: learnt(name, task)}}).shortest_cycle()
        for name, own in team.people.items()
        for task in team.standard
    ]
    assert cycle_of((*review.lessons, review.as_it_is)[0]) == pytest.approx(min([team.shortest_cycle(), *taught]))
    assert review.costliest_is_proven
    assert review.best_lesson_is_proven


def test_a_review_without_the_time_claims_nothing():
    review = alb_ext.review_team(alb_ext.generate(150, 0.3, rules="team"), time_limit=0.2)
    assert not review.costliest_is_proven
    assert not review.best_lesson_is_proven
    assert "Proven" not in str(review)


def test_a_very_long_line_has_a_schedule_for_little_work():
    assert solve(alb_ext.generate(2000, rules="crews-tools"), work_limit=0.5).status == "feasible"
