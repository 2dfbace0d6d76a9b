"""Whole solves against brute force, on lines that the first bounds leave open. Each counts the parts it reached."""

from collections import Counter
from itertools import count, islice
from random import Random

import pytest

from alb_ext import Line, generate, solve
from alb_ext.kernel import assignments
from alb_ext.model.line import view
from alb_ext.solvers.exact import bounding, stations
from alb_ext.solvers.exact._bounds import Bounds, set_tails, weightings
from alb_ext.solvers.exact._model import Model, both_ends
from alb_ext.solvers.exact.tuning import Tuning
from tests import reference


@pytest.fixture
def reached(monkeypatch):
    """How often each part has been built."""
    seen = Counter()

    def watch(module, name):
        original = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *arguments: seen.update([name]) or original(*arguments))

    for name in ("Beam", "Branch", "Window", "Repacking"):
        watch(stations, name)
    for name in ("PackingLP", "Covering"):
        watch(bounding, name)
    return seen


def chained(blocks):
    """Every task of a block comes before every task of the next, which keeps brute force small on a long line."""
    times, arcs, previous = {}, [], []
    for number, block in enumerate(blocks):
        ids = {task: f"{number}.{task}" for task in block.tasks}
        times |= {ids[task]: time for task, time in block.times.items()}
        arcs += [(ids[a], ids[b]) for a, b in block.precedence] + [(a, b) for a in previous for b in ids.values()]
        previous = list(ids.values())
    return Line(times, arcs, blocks[0].cycle_time)


def first_bound(line):
    model = Model(*both_ends(view(line).graph), line.cycle_time)
    set_tails(model, *weightings(model))
    return Bounds(model, *weightings(model)).lower_bound()


def open_lines(blocks, tasks):
    for seed in count():
        random = Random(seed)
        cycle, kind = random.choice([20, 60, 1000]), random.choice(["uniform", "middle", "bimodal"])
        parts = [
            generate(tasks, random.uniform(0.3, 0.7), kind, cycle_time=cycle, seed=random.getrandbits(30))
            for _ in range(blocks)
        ]
        line = chained(parts)
        if assignments.count(assignments.packed(view(line).graph, cycle)) > first_bound(line):
            yield line


def lines_that_reach(reached, lines, method, **options):
    parts = Counter()
    for line in lines:
        reached.clear()
        result = solve(line, method, smooth=0, **options)
        reference.assert_feasible(line, result.stations, line.cycle_time)
        assert result.optimal
        assert result.station_count == reference.fewest_stations(line, line.cycle_time)
        parts.update(reached.keys())
    return parts


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_small_lines(reached, method, threads):
    parts = lines_that_reach(reached, islice(open_lines(2, 8), 150), method, threads=threads)
    assert parts["Beam"] >= 60
    assert parts["Branch"] >= 15


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_lines_of_more_than_one_word_of_tasks(reached, method, threads):
    parts = lines_that_reach(reached, islice(open_lines(12, 6), 25), method, threads=threads)
    assert parts["Beam"] >= 20
    assert parts["Branch"] >= 10


@pytest.mark.parametrize("threads", [1, 2])
def test_windows_and_repacking(reached, monkeypatch, threads):
    """They are meant for long lines, so here every line counts as long, and the first beams are poor."""
    monkeypatch.setattr(stations, "TUNING", Tuning(long_line=0, last_round_without_windows=0, first_steps=2))
    parts = lines_that_reach(reached, islice(open_lines(12, 6), 25), "auto", threads=threads)
    assert parts["Window"] >= 10
    assert parts["Repacking"] >= 5


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_covering(reached, monkeypatch, method):
    """Small lines are settled before its round, so here it comes first."""
    monkeypatch.setattr(stations, "TUNING", Tuning(covering_round=0))
    parts = lines_that_reach(reached, islice(open_lines(2, 8), 150), method)
    assert parts["Covering"] >= 60
