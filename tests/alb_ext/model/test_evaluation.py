"""What a station needs, with worked numbers; and today's line, as files give it."""

from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alb_ext import (
    Balance,
    InfeasibleError,
    InputError,
    Line,
    Model,
    MultiManned,
    Peak,
    Person,
    Rebalance,
    Setup,
    Share,
    TwoSided,
    VaryingTimes,
    read,
    solve,
)
from alb_ext.model.checking import breaches, broken_rules
from alb_ext.model.line import view
from alb_ext.model.objections import Objections
from alb_ext.model.plan import without_legs, without_starts
from alb_ext.model.settling import settled, settled_today
from tests.audit.combined import drawn, drawn_cycle, line_of
from tests.tables import write_csv

Z = 1.6448536269514722  # of a confidence of 95%


def test_an_operator_keeps_the_last_tool_over_a_task_that_needs_none():
    times = {"bolt": 10, "look": 1, "rivet": 10, "wipe": 1}
    line = Line(times, rules=[Setup("Tool", {"bolt": "wrench", "rivet": "riveter"}, 5)])
    assert Balance(line, [list(times)]).loads == [32]


def test_each_model_keeps_its_own_margin():
    models = [Model("basic", {"a": 20, "b": 20}), Model("plus", {"a": 40, "b": 18})]
    line = Line(models, rules=[VaryingTimes(0.95, {"a": 3, "b": 4})])
    assert Balance(line, [["a", "b"]]).cycle_time == pytest.approx(58 + 5 * Z)
    with pytest.raises(InfeasibleError, match=r"a load of 58 for 'plus' and needs a margin of 8\.224"):
        Balance(line.with_cycle_time(60), [["a", "b"]])


def test_a_crew_goes_at_the_pace_of_its_slowest_member():
    people = [Person("A", {"lift": 6}), Person("B", {"lift": 10})]
    line = Line({"lift": 8}, rules=[MultiManned(2, {"lift": 2})], people=people)
    balance = Balance(line, [["lift"]], staff=[["A", "B"]])
    assert (balance.cycle_time, [row["person"] for row in balance.schedule]) == (10, ["A", "B"])


def test_a_part_of_a_task_brings_that_part_of_its_variance():
    line = Line({"a": 40}, rules=[Share(4), VaryingTimes(0.95, {"a": 4})])
    balance = Balance(line, [["a"], ["a"]], shares=[{"a": 3}, {"a": 1}])
    assert balance.cycle_time == pytest.approx(30 + Z * 12**0.5)


def test_a_task_that_a_model_skips_drops_out_of_its_order():
    """Without b, the second model needs no change of tool. Its 24 then sets the cycle under a peak of 1."""
    models = [Model("x", {"a": 1, "b": 1, "c": 1}, 9), Model("y", {"a": 12, "c": 12})]
    line = Line(models, rules=[Peak(1), Setup("Tool", {"a": "p", "b": "q", "c": "p"}, 5)])
    assert Balance(line, [["a", "b", "c"]]).cycle_time == 24


SIDES = "Task,Time (s),Predecessors,Side,Current station\n"


@pytest.mark.parametrize("labels", [("1L", "1R"), ("1 left", "1 right"), ("L1", "R1"), ("St 1-L", "St 1-R")])
def test_the_two_sides_of_todays_station_wait_for_each_other(tmp_path, labels):
    line = view(read(write_csv(tmp_path, SIDES + "a,6,,L,{}\nb,6,a,R,{}\n".format(*labels)), 10))
    (fault,) = broken_rules(line, settled_today(line))
    assert "needs 12 as it is scheduled" in fault


def test_todays_sides_may_be_a_column_of_their_own(tmp_path):
    text = (
        "Task,Time (s),Predecessors,Side,Current station,Current "
        "side\na,4,,R,1,R\nb,4,a,L,1,L\nc,8,b,E,2,R\nd,8,b,E,2,L\n"
    )
    result = solve(read(write_csv(tmp_path, text), 10, rebalance=True))
    assert (result.operator_count, result.moves, result.balance.station_labels) == (4, 0, ["1", "2"])


def test_a_task_that_only_changes_side_is_no_move():
    line = Line(
        {"a": 4, "b": 4}, [], 10, current_stations={"a": "1L", "b": "1R"}, rules=[TwoSided({"a": "L"}), Rebalance()]
    )
    found = solve(line).to_dict()
    assert (found["operator_count"], found["moves"], found["side_changes"]) == (1, 0, 1)


def test_todays_station_is_too_slow_only_if_no_order_of_work_fits(tmp_path):
    text = "Task,Time (s),Predecessors,Tool,Current station\na,10,,x,1\nb,10,,y,1\nc,10,,x,1\nd,10,,y,1\n"
    fitting, tight = (view(read(write_csv(tmp_path, text), cycle, setup={"Tool": 5})) for cycle in (50, 49))
    assert [len(broken_rules(line, settled_today(line))) for line in (fitting, tight)] == [0, 1]


def test_the_remedy_for_a_long_task_is_one_that_the_line_takes():
    with pytest.raises(InputError, match=r"split it$"):
        Line([6, 4], [], 5, rules=[TwoSided()])


def test_too_many_tasks_for_people_are_refused_before_their_times_are_worked_out():
    with pytest.raises(InputError, match="at most 3,000 tasks"):
        Line([1] * 20_000, people=[Person(f"P{number}", efficiencies={}) for number in range(300)])


@given(st.integers(0, 10**9))
def test_a_station_objects_to_a_task_just_where_the_whole_check_does(seed):
    random = Random(seed)
    floor = drawn(random)
    result = solve(line_of(floor, drawn_cycle(random, floor) * Fraction(3, 2)), smooth=0)
    if result.status != "optimal" or (floor.is_u and floor.has_order):
        return
    line, plan = view(result.balance.line), without_starts(result.balance._plan)
    for task in line.tasks:
        objections = Objections(line, plan, task, restaffed=())
        for at in range(len(plan)):
            station, fault = objections.at(at)
            moved = settled(line, without_legs((*objections.others[:at], station, *objections.others[at + 1 :])))
            found = [
                each for each in breaches(line, moved) if at in each.stations or task in each.tasks or not each.stations
            ]
            assert bool(fault) == bool(found), (task, at, fault, found)
