"""Metaheuristics on lines with rules, against brute force."""

import numpy as np
import pytest

import alb_ext as alb
from tests.ruled import spec, without_cycle

METHODS = [(name, {}) for name in ("fss", "fss-sar", "pso", "ga", "aco", "random", "comsoal")]
METHODS += [("pso", {"decoder": "priority"})]
SEEDS = range(60)


@pytest.mark.parametrize(("method", "options"), METHODS)
def test_fewest_operators(method, options):
    possible = reached = 0
    for seed in SEEDS:
        given = spec(seed)
        best = given.fewest_operators()
        try:
            result = alb.solve(given.line(), method, seed=seed, evaluations=1200, **options)
        except alb.InfeasibleError:
            assert best is None
            continue
        possible += best is not None
        if result.status in ("optimal", "feasible"):
            assert result.lower_bound <= best[0] <= result.balance.operator_count
            reached += result.balance.operator_count == best[0]
    assert reached >= 0.8 * possible > 20


@pytest.mark.parametrize("method", ["fss", "ga", "aco", "rpw"])
def test_shortest_cycle(method):
    found = 0
    for seed in SEEDS:
        given = without_cycle(spec(seed, most=5))
        best = given.shortest_cycles([3]).get(3)
        try:
            result = alb.solve(
                given.line(), method, operators=3, seed=seed, **({} if method == "rpw" else {"iterations": 10})
            )
        except alb.InfeasibleError:
            assert best is None
            continue
        if result.status in ("optimal", "feasible"):
            found += 1
            assert result.balance.operator_count <= 3
            assert result.lower_bound - 1e-4 <= best[0] <= result.balance.cycle_time + 1e-4
    assert found > 20


@pytest.mark.parametrize("decoder", ["sequence", "priority"])
def test_a_breach_ranks_behind_every_feasible_balance(decoder):
    line = alb.Line(dict.fromkeys("abcd", 4), [("a", "b")], 5, rules=[alb.AllowedStations("b", [2])])
    decoding, scores = alb.Decoder(line, decoder=decoder), {True: [], False: [np.inf]}
    for keys in np.random.default_rng(0).random((60, 4)):
        try:
            is_feasible = "b" in decoding.decode(keys).stations[1]
        except alb.InfeasibleError:
            is_feasible = False
        scores[is_feasible].append(decoding.evaluate(keys))
    assert max(scores[True]) < min(scores[False])
    assert decoder == "priority" or len(scores[False]) > 1


def test_a_first_population():
    line = alb.generate(60, seed=2)
    starts = [alb.solve(line, method).balance for method in ("rpw", "auto")]
    result = alb.solve(line, "pso", first_population=starts, iterations=1, objective="stations")
    assert result.station_count == starts[1].station_count < alb.solve(line, "pso", iterations=1).station_count
    with pytest.raises(alb.InputError, match="population is 2"):
        alb.solve(line, "pso", first_population=starts * 2, population=2)
