import itertools
import json
import math
import pickle
from dataclasses import fields, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from alb_ext import Apart, Balance, InfeasibleError, InputError, Line, Model, decode, example, generate
from alb_ext.model.line import from_view, view
from alb_ext.model.plan import Operator, Station, Work
from alb_ext.model.record import from_record, to_record
from alb_ext.model.view import LineView


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({"a": 1, "b": 1, "c": 1}, [("a", "b"), ("b", "c"), ("c", "a")], 5), "loop: a -> b -> c -> a"),
        (({"a": 1}, [("a", "a")], 5), "'a' is its own predecessor"),
        (({"a": 1}, [("a", "z")], 5), "unknown task 'z'"),
        (([("a", 1), ("a", 2)], [], 5), "'a' is repeated"),
        (({1: 1, "1": 2}, [], 5), "'1' is repeated"),
        (({"a": -1}, [], 5), "negative"),
        (({"a": math.nan}, [], 5), "finite"),
        (({"a": math.inf}, [], 5), "finite"),
        (({"a": "1e999999999"}, [], 5), "limits"),
        (({"a": 10**5000}, [], 5), "too large"),
        (({"a": True}, [], 5), "not a number"),
        (({"a": 6}, [], 5), "'a' takes 6, which is longer than the cycle time of 5"),
        (({"a": 0}, [], 0), "greater than 0"),
        (({}, [], 5), "no tasks"),
        ((itertools.repeat(1), [], 5), "20,000"),
        ((7, [], 5), "list or a mapping"),
        (([1, 1], [(1, 2, 3)], 5), "pair"),
        (([1, 1], ["12"], 5), "precedence relation"),
    ],
)
def test_bad_lines_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        Line(*arguments)


def test_all_faults_come_at_once():
    with pytest.raises(InputError) as caught:
        Line({"a": -1, "b": 9}, [("a", "x")], 5)
    assert len(caught.value.problems) == 3


@pytest.mark.parametrize("kind", [float, str, Decimal, Fraction, np.float32])
def test_decimals_are_exact(kind):
    line = Line([kind("0.1"), kind("0.2")], [], kind("0.3"))
    assert decode(line, [0, 1]).loads == [0.3]


def test_printed_thirds_are_thirds():
    assert decode(Line([2 / 3, 1 / 3, 100 / 3], [], 103 / 3), [0, 1, 2]).idle_time == 0


def test_times_too_fine_to_hold_are_rounded_the_safe_way_and_say_so():
    line = Line([Decimal("0.50000000000000000001"), 0.5, Decimal("1e-19")], [], 1)
    assert decode(line, [0, 1, 2]).station_count == 2
    assert "counts in steps of 1e-14" in line.notes[-1]


@pytest.mark.parametrize("cycle", [2**15 - 1, 2**15, 2**31, 10**12, 10**25])
def test_squares_do_not_overflow(cycle):
    balance = decode(Line([cycle // 2 + 1] * 100, [], cycle), range(100))
    assert balance.smoothness == pytest.approx(10 * (cycle - cycle // 2 - 1))


def test_precedence_as_a_mapping_and_repeated_arcs():
    assert Line([1, 1, 1], {3: [1, 2], 2: 1}).arc_count == Line([1, 1, 1], [(1, 2), (1, 3), (2, 3), (1, 2)]).arc_count


def test_measures():
    balance = Balance(Line({"a": 4, "b": 3, "c": 6}, [("a", "c")], 10), [["b", "a"], ["c"]])
    assert (balance.loads, balance.idle_times, balance.idle_time, balance.bottleneck) == ([7, 6], [3, 4], 7, 1)
    assert (balance.efficiency, balance.smoothness, balance.smoothness_index, balance.fitness) == (0.65, 5, 1, 10)
    assert pickle.loads(pickle.dumps(balance)) == balance


@pytest.mark.parametrize(
    ("stations", "message"),
    [
        ([["c"], ["a", "b"]], "'a' .station 2. must come before task 'c'"),
        ([["a", "b", "c"]], "load of 13"),
        ([["a"], ["c"]], "'b' is in no station"),
        ([["a", "b"], ["b", "c"]], "'b' is in station 1 and in 2"),
        ([["a", "b"], ["c", "x"]], "unknown task 'x'"),
    ],
)
def test_infeasible_balances(stations, message):
    with pytest.raises(InfeasibleError, match=message):
        Balance(Line({"a": 4, "b": 3, "c": 6}, [("a", "c")], 10), stations)


@pytest.mark.parametrize("strength", [0, 0.2, 0.6, 0.9, 1])
@pytest.mark.parametrize("tasks", [50, 300])
def test_generated_lines(tasks, strength):
    line = generate(tasks, strength, seed=3)
    assert len(line) == tasks
    assert line.order_strength == pytest.approx(strength, abs=2 / tasks)  # one arc can order that many pairs
    assert line == generate(tasks, strength, seed=3) != generate(tasks, strength, seed=4)


def test_distributions_of_times():
    means = [generate(500, times=kind).total_time / 500 for kind in ("short", "bimodal", "middle", "uniform")]
    assert means == pytest.approx([130, 225, 500, 500], abs=35)


@pytest.mark.parametrize(
    "copy",
    [
        lambda line: from_record(json.loads(json.dumps(to_record(line)))),
        lambda line: pickle.loads(pickle.dumps(line)),
        lambda line: line.with_cycle_time(None).with_cycle_time(90),
    ],
)
def test_no_copy_drops_a_field(copy):
    times = example().times
    models = [Model("A", times), Model("B", times)]
    line = from_view(
        replace(view(example().with_rules([Apart(1, 2)])), models=tuple(models), categories=("Class", {"1": "VA"}))
    )
    plan = (Station("1", (Work("1", 3, ("L",), Fraction(1, 3), "return"), Work("2")), (Operator("L", "P1"),)),)
    line = from_view(replace(view(line), current_plan=plan))
    for field in fields(LineView):
        assert getattr(view(copy(line)), field.name) == getattr(view(line), field.name)
        assert getattr(view(line), field.name), "the line of this test must fill every field"
