import json
import pickle
from itertools import product

import pytest

from alb_ext import (
    AllowedStations,
    Apart,
    Balance,
    InfeasibleError,
    InputError,
    Line,
    MaxKinds,
    MaxOperators,
    MaxTotal,
    Model,
    Peak,
    Rebalance,
    Together,
    ULine,
    VaryingTimes,
)
from alb_ext.model.record import from_record, to_record
from tests import ruled

TIMES, ARCS, TODAY = {"a": 4, "b": 3, "c": 6}, [("a", "b"), ("b", "c")], {"a": "S1", "b": "S2", "c": "S3"}


def line(*rules, times=TIMES):
    return Line(times, ARCS, 10, rules=rules, current_stations=TODAY)


@pytest.mark.parametrize(
    ("rule", "details", "message"),
    [
        (AllowedStations("a", "2..3"), {"labels": [1, 2]}, "'a' is allowed only at stations 2..3, but is at station 1"),
        (AllowedStations("c", 1), {}, "'c' is fixed at station 1, but is at station 2"),
        (AllowedStations("c", 1), {"labels": [2, 1]}, "station 2 must come after station 1"),
        (Together("b", "c"), {}, "must be at the same station, but are at stations 1 and 2"),
        (Apart("b", "a"), {}, "must be at different stations, but are both at 1"),
        (MaxKinds("Side", {"a": "L", "b": "R"}, 1), {}, "1 kind of 'Side', but station 1 has 2: 'L', 'R'"),
        (MaxTotal("Space", {"a": 0.1, "b": 0.3}, 0.3), {}, "'Space' is at most 0.3, but station 1 has 0.4"),
        (VaryingTimes(0.95, variances={"a": 4}), {}, "load of 7 and needs a margin of 3.29"),
        (MaxOperators(2), {"operators": [3, 1]}, "station 1 has 3 operators"),
        (ULine(), {"return_leg": ["a"]}, "'a' .station 1, return leg. must come before task 'b' .station 1, outward"),
        (Apart("a", "c"), {"return_leg": ["c"]}, "the line is straight"),
        (Rebalance(0), {}, "at most 0 of the tasks may move, but 1 do"),
        (Rebalance(), {"labels": ["S3", "S1"]}, "S1 must stay before station S3"),
    ],
)
def test_each_breach_is_told(rule, details, message):
    with pytest.raises(InfeasibleError, match=message):
        Balance(line(rule), [["a", "b"], ["c"]], **details)


def test_the_model_agrees_with_the_definitions():
    """Every assignment of a few small lines."""
    for seed in range(60):
        spec = ruled.spec(seed, most=4)
        own, feasible = spec.line(), []
        for assignment in product(spec.tasks, repeat=len(spec.tasks)):
            stations = [[task for task in spec.tasks if assignment[task] == at] for at in range(max(assignment) + 1)]
            try:
                balance = all(stations) and Balance(own, stations)
            except InfeasibleError:
                continue
            feasible += [(balance.operator_count, len(balance.moves))] if balance else []
        expected = [(spec.staff(needs, spec.cycle), moves) for needs, moves in spec.lines()]
        assert sorted(feasible) == sorted(pair for pair in expected if pair[0] < 100)


def test_mixed_models_have_exact_means_and_a_peak():
    models = [Model("A", {"a": 1, "b": 9, "c": 6}, 2), Model("B", {"a": 2, "c": 7})]
    assert Balance(line(times=models), [["a", "b"], ["c"]]).loads == [22 / 3, 19 / 3]
    with pytest.raises(InfeasibleError, match=r"load of 10 for 'A', over the peak of 0\.9 x the cycle time of 10"):
        Balance(line(Peak(0.9), times=models), [["a", "b"], ["c"]])


def test_what_is_not_given_is_worked_out():
    shared = Balance(line(MaxOperators(2)), [["a", "b", "c"]])
    assert (shared.operators, shared.efficiency, shared.idle_time) == ([2], 0.65, 7)
    assert Balance(line(ULine()), [["a", "c"], ["b"]]).return_leg == ["c"]
    assert Balance(line(AllowedStations("c", 5)), [["a", "b"], ["c"]]).station_labels == ["1", "5"]
    assert Balance(line(AllowedStations("c", 3)), [["a", "b"], [], ["c"]]).station_labels == ["1", "3"]
    assert Balance(line(Rebalance()), [["a"], ["b", "c"]]).moves in ([("b", "S2", "S3")], [("c", "S3", "S2")])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: line(Apart("a", "z", source="cell F3")), "cell F3: unknown task 'z'"),
        (lambda: line(Together("a", "a")), "together with itself"),
        (lambda: line(AllowedStations("a", 0)), "unknown station '0'"),
        (lambda: line(AllowedStations("a", "S2")), "only with --rebalance"),
        (lambda: line(AllowedStations("a", "S9"), Rebalance()), "today's stations are S1, S2, S3"),
        (lambda: line(AllowedStations("a", "5..2")), "from low to high"),
        (lambda: line(AllowedStations("a", range(1, 10**12))), "unknown station"),
        (lambda: line(MaxKinds("Side", {"z": "L"}, 1)), "unknown task 'z' in 'Side'"),
        (lambda: line(MaxTotal("Space", {"a": -1}, 1)), "negative"),
        (lambda: line(Peak(1.1)), "needs --model"),
        (lambda: line(VaryingTimes(1, {})), "below 1"),
        (lambda: line(MaxOperators(2), MaxOperators(3)), "only one MaxOperators"),
        (lambda: line(MaxOperators(10**9)), "from 1 to 100"),
        (lambda: line("u"), "rules must be values"),
        (lambda: Line([5], [], 10, rules=[Rebalance()]), "needs today's stations"),
        (lambda: Line([25], [], 10), "--max-operators 3"),
        (lambda: Line([25], [], 10, rules=[MaxOperators(2)]), "longer than 2 operators x the cycle time of 10"),
    ],
)
def test_bad_rules_are_input_errors(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_rules_are_part_of_a_line():
    own = ruled.spec(1, ruled.FEATURES).line()
    assert own == from_record(json.loads(json.dumps(to_record(own)))) == pickle.loads(pickle.dumps(own))
    assert own == own.with_rules(reversed(own.rules)) != own.with_rules(own.rules[:-2] + own.rules[-1:])
