"""Every rule with every other, against brute force."""

import json
from contextlib import suppress
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import alb_ext
from alb_ext import Decoder, InfeasibleError, Line, MaxStations, Setup, Share, TwoSided, solve
from alb_ext.kernel._budget import Budget
from alb_ext.model.balance import checked
from alb_ext.model.line import view
from alb_ext.solvers.combined import prices, starts
from alb_ext.solvers.combined._annealer import PlanAnnealer
from alb_ext.solvers.combined._search import ExactSearch
from alb_ext.solvers.combined.data import CombinedData
from tests.audit.combined import LAYOUTS, audit_combination, drawn, drawn_cycle, line_of
from tests.commands import alb

SEEDS = st.integers(0, 10**9)
EACH_LAYOUT = pytest.mark.parametrize("layout", sorted(set(LAYOUTS) - {"bundles"}))  # they have an engine of their own


@settings(max_examples=150)
@given(SEEDS)
def test_every_claim_and_every_conflict_holds(seed):
    assert audit_combination(seed).status != "unknown"


def posed(seed, layout):
    random = Random(seed)
    floor = drawn(random, layout)
    cycle = drawn_cycle(random, floor)
    return floor, cycle, line_of(floor, cycle)


@EACH_LAYOUT
@given(SEEDS)
def test_the_exact_search_finds_the_fewest_operators_and_refutes_one_fewer(layout, seed):
    floor, cycle, line = posed(seed, layout)
    data, fewest = CombinedData(view(line)), min((each.operators for each in floor.outcomes(cycle)), default=None)

    def search(operators):
        limits = operators, floor.most_moves if floor.today else None, floor.most_stations
        return ExactSearch(data, data.longest_cycle, *limits, 1 << 24).run(10**9, Budget())

    assert search(fewest - 1 if fewest else 12) == (None, True)
    if fewest:
        assert floor.checked(checked(line, data.plan_of(search(fewest)[0])), cycle).operators == fewest


@EACH_LAYOUT
def test_the_annealer_reaches_most_balances_from_a_broken_start(layout):
    reached = []
    for seed in range(120):
        floor, cycle, line = posed(seed, layout)
        data = CombinedData(view(line))
        if not (outcomes := floor.outcomes(cycle)):
            continue
        limits = (
            min(outcomes).operators,
            99 if floor.most_moves is None else floor.most_moves,
            floor.most_stations or 99,
        )
        start = starts.evenly_cut(data, limits[0], limits[2])
        if data.names and starts.seats_needed(data, start) > len(data.names):
            continue
        slots = starts.in_slots(data, start, 1, limits[2], Random(seed))
        annealer = PlanAnnealer(data, data.longest_cycle, slots, replace(prices.MEND, heat=0.3), seed)
        found = annealer.run(2_000_000, limits, (0, 0, 0), (0, 0, 0), Budget())
        reached.append(bool(found) and floor.checked(checked(line, data.plan_of(found)), cycle).operators == limits[0])
    assert sum(reached) > 0.85 * len(reached) > 30


@EACH_LAYOUT
def test_a_decoder_keeps_every_rule_or_says_that_it_cannot(layout):
    decoded = 0
    for seed in range(60):
        floor, cycle, line = posed(seed, layout)
        if floor.outcomes(cycle):
            decoder = Decoder(line, decoder=("sequence", "priority")[seed % 2])
            keys = np.random.default_rng(seed).random((40, decoder.key_count))
            with suppress(InfeasibleError):
                decoded += bool(floor.checked(decoder.decode(keys[decoder.evaluate(keys).argmin()]), cycle))
    assert decoded > 20


def test_the_reference_cases(shared):
    for case in json.loads((shared / "combined/cases.json").read_text())[::6]:
        done = alb("solve", case["file"], *case["options"], "--json", cwd=shared / "combined", code=not case["optimum"])
        found = json.loads(done.stdout)
        assert found["status"] == ("optimal" if case["optimum"] else "infeasible")
        assert not case["optimum"] or [found["operator_count"], found.get("moves", 0)] == case["optimum"]


def test_blank_tools_cost_a_long_line_little():
    base, random = alb_ext.generate(300, 0.4, "bimodal", seed=1), Random(1)
    tools = {task: random.choice("abcd") for task in base.tasks}
    blank = {task: tool for task, tool in tools.items() if random.random() < 0.75}
    full, with_blanks = (solve(base.with_rules([Setup("Tool", own, 60)]), work_limit=60) for own in (tools, blank))
    assert with_blanks.operator_count <= full.operator_count + 1


def test_what_has_no_definition_is_refused_by_name():
    with pytest.raises(alb_ext.InputError, match="cannot combine two-sided lines with sharing"):
        Line([1, 2], rules=[TwoSided(), Share(2), MaxStations(2)])


@pytest.mark.parametrize("seed", [555, 9449, 9936, 11726, 17323])
def test_a_conflict_keeps_the_peak_that_its_confidence_rests_on(seed):
    floor = drawn(Random(seed))
    assert floor.peak and floor.deviations
    assert audit_combination(seed).status == "infeasible"
