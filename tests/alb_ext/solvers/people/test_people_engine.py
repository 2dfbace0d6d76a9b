"""The engine for people, probe by probe."""

from fractions import Fraction
from random import Random

from hypothesis import given
from hypothesis import strategies as st

from alb_ext import Line, Person, Share, Together
from alb_ext.model.balance import checked
from alb_ext.model.line import view
from alb_ext.model.problem import Problem
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.engine import Probe
from alb_ext.solvers.people.data import CANNOT, TeamData
from alb_ext.solvers.people.engine import PeopleEngine
from alb_ext.solvers.questions import Questions
from alb_ext.solvers.request import Request
from tests.audit.teams import Team


def test_tasks_that_go_together_are_one_node_that_needs_every_skill():
    people = [Person("A", [1, 2, 4]), Person("B", {1: 3, 3: Fraction(1, 2)})]
    data = TeamData(view(Line([1, 1, 1], rules=[Together(1, 2), *people])))
    assert (data.members, data.unit) == ([[0, 1], [2]], Fraction(1, 2))
    assert data.times.tolist() == [[6, 8], [CANNOT, 1]]


def test_people_who_are_alike_are_twins():
    people = [Person("A", [1, 2]), Person("B", [2, 2]), Person("C", [1, 2])]
    assert TeamData(view(Line([1, 1], people=people))).twins.tolist() == [-1, -1, 0]


def test_a_shared_task_bounds_the_cycle_by_one_unit():
    data = TeamData(view(Line([100, 1], rules=[Share(10)])))
    assert (data.least_cycle(50) * data.unit, data.least_cycle(2) * data.unit) == (10, Fraction(101, 2))


@given(st.integers(0, 10**9))
def test_a_probe_finds_the_shortest_cycle_and_refutes_one_tick_less(seed):
    team = Team.drawn(Random(seed))
    if not team.outcomes:
        return
    line, counts = team.line(), range(team.most, team.most + 1)
    clock = Clock(Request(line, Problem.SHORTEST_CYCLE, counts), None, None, 1 << 26)
    engine = PeopleEngine(view(line), clock, Random(0), uses_heuristics=False)
    ledger, cycle = Questions(engine, Problem.SHORTEST_CYCLE, counts).ledger, engine.ticks(team.shortest_cycle())
    assert engine.refutes(Probe(cycle - 1, team.most, 10), None)
    assert not engine.refutes(Probe(cycle, team.most, 10), None)
    assert team.checked(checked(line, engine.plan_of(ledger.rows[team.most])))[1] == team.shortest_cycle()
