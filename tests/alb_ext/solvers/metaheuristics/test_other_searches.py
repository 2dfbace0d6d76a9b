import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from alb_ext import InputError, generate, solve, vector_paths
from alb_ext.kernel._filler import Filler
from alb_ext.kernel._objective import Objective
from alb_ext.model.line import view
from alb_ext.solvers.metaheuristics._aco import place_drawn
from tests import reference
from tests.strategies import lines

SEARCHES = ["fss", "fss-sar", "fss-guided", "pso", "ga", "aco", "random", "comsoal"]
RULES = ["rpw", "largest-candidate"]
CASES = [(method, {"iterations": 8, "population": 5, "objective": "equation7"}) for method in SEARCHES] + [
    (rule, {}) for rule in RULES
]
CASES += [(method, {"iterations": 8, "population": 5, "decoder": "priority"}) for method in ("fss-sar", "pso")]


def filled(line, order, tops_up):
    before, done, stations = reference.predecessors(line), set(), [[]]

    def fitting(station, taken):
        room = line.cycle_time - sum(line.times[task] for task in station)
        return [task for task in order if task not in taken and before[task] <= taken and line.times[task] <= room]

    while len(done) < len(line):
        station = stations[-1]
        if ready := fitting(station, done):
            station.append(ready[0])
        elif (
            tops_up
            and len(station) > 1
            and (
                longer := [
                    t for t in fitting(station[:-1], done - {station[-1]}) if line.times[t] > line.times[station[-1]]
                ]
            )
        ):
            station[-1] = max(longer, key=line.times.get)
        else:
            stations.append([])
        done = {task for tasks in stations for task in tasks}
    return stations


@given(line=lines(70), tops_up=st.booleans(), random=st.randoms(use_true_random=False))
def test_the_priority_decoder_against_the_reference(line, tops_up, random):
    order = random.sample(range(len(line)), len(line))
    sequence = Filler(view(line).graph, tops_up).sequence_for(np.array(order, np.intc), line.cycle_time)
    expected = filled(line, [line.tasks[task] for task in order], tops_up)
    assert [line.tasks[task] for task in sequence] == [task for station in expected for task in station]


@pytest.mark.parametrize("from_back", [False, True])
@pytest.mark.parametrize(("tasks", "cycle"), [(128, 1000), (129, 1000), (100, 10**7), (200, 10**7), (200, 9)])
def test_the_priority_decoder_on_long_lines_and_wide_times(tasks, cycle, from_back):
    line = generate(tasks, 0.3, "uniform", cycle_time=cycle)
    order = np.random.default_rng(tasks).permutation(tasks).astype(np.intc)
    sequence = Filler(view(line).graph, True).sequence_for(order, cycle, from_back)
    step = -1 if from_back else 1
    seen = type(line)(line.times, [arc[::step] for arc in line.precedence], cycle)
    expected = filled(seen, [line.tasks[task] for task in order[::step]], True)
    assert [line.tasks[task] for task in sequence[::step]] == [task for station in expected for task in station]


@given(line=lines(12), stations=st.integers(1, 5))
def test_a_sequence_is_cut_at_its_shortest_cycle(line, stations):
    chain = type(line)(line.times, list(zip(line.tasks, line.tasks[1:], strict=False)))
    station_of = Objective(view(chain).graph, "cycle-time", 0, 1, False, stations).pack(
        view(chain).graph.order_array()
    )[1]
    assert max(station_of) < stations
    assert np.bincount(station_of, list(line.times.values())).max() == reference.shortest_cycle(chain, stations)


@pytest.mark.parametrize(("method", "options"), CASES)
@settings(max_examples=25)
@given(
    line=lines(7).filter(lambda line: line.total_time), profile=st.sampled_from(["printed", "authors"]), data=st.data()
)
def test_every_version_gives_a_feasible_balance_and_a_true_bound(method, options, line, profile, data):
    count = data.draw(st.integers(1, len(line)))
    fewest = reference.fewest_stations(line, line.cycle_time)
    result = solve(line, method, profile=profile, **options)
    assert result.lower_bound <= fewest <= result.station_count
    assert result.fitness == pytest.approx(result.balance.fitness)
    result = solve(line, method, stations=count, profile=profile, **options)
    assert result.lower_bound <= reference.shortest_cycle(line, count) <= result.cycle_time
    assert result.station_count == count
    result = solve(line, method, stations=(1, count), profile=profile, **options)
    assert result.efficiency == pytest.approx(max(row.efficiency for row in result.trade_off))
    result = solve(line, method, stations=count, cycle_time=line.cycle_time, profile=profile, **options)
    assert result.status in ("unknown", "feasible" if fewest <= count else "infeasible")
    assert result.status != "feasible" or result.station_count <= count


@pytest.mark.parametrize("stations", [None, 9, (8, 10)])
@pytest.mark.parametrize("method", ["fss-sar", "pso", "random"])
@pytest.mark.parametrize("decoder", ["sequence", "priority"])
def test_the_new_options_give_the_same_bits_on_every_path(method, decoder, stations):
    options = {"decoder": decoder, "objective": "stations", "stations": stations, "iterations": 12, "population": 21}
    results = [solve(generate(40), method, vector_path=path, **options) for path in vector_paths()]
    assert len({(result.balance, result.improvements, result.found_at) for result in results}) == 1


@pytest.mark.parametrize("method", SEARCHES)
def test_budgets_seeds_and_warm_starts(method):
    line = generate(60, times="uniform")
    first, again, other = (solve(line, method, evaluations=1000, seed=seed) for seed in (1, 1, 2))
    assert 1000 - 120 < first.evaluations <= 1000
    assert first.improvements == again.improvements != other.improvements
    assert solve(line, method, stations=(20, 22), evaluations=1000).evaluations <= 1000
    assert solve(line, method, time_limit=0.02).stopped_by == "time limit"
    assert (
        solve(line, method, iterations=1, warm_start=(best := solve(line)), objective="equation7").fitness
        <= best.fitness
    )
    with pytest.raises(InputError, match="evaluations must be at least"):
        solve(line, method, evaluations=10)


def test_equation_7_can_prefer_a_station_more_and_the_other_objectives_cannot():
    graph = view(generate(4)).graph
    lopsided, even = [100] * 9 + [10], [83] * 8 + [82] * 3
    for goal, prefers_fewer in (("equation7", False), ("stations", True), ("packing", True)):
        objective = Objective(graph, goal, 100, 1, False)
        assert (objective.score_loads(lopsided) < objective.score_loads(even)) == prefers_fewer


def test_the_classic_rules(kettle):
    after = {task: {task} for task in kettle.tasks}
    for _ in kettle.tasks:
        for a, b in kettle.precedence:
            after[a] |= after[b]
    for rule, weight in (
        ("rpw", lambda t: sum(map(kettle.times.get, after[t]))),
        ("largest-candidate", kettle.times.get),
    ):
        assert solve(kettle, rule).stations == filled(kettle, sorted(kettle.tasks, key=weight, reverse=True), False)


def test_the_serious_searches_beat_the_baselines():
    hard = [generate(80, 0.3, "middle", seed=seed) for seed in range(4)]

    def total(method, **options):
        return sum(solve(line, method, evaluations=4000, objective="packing", **options).station_count for line in hard)

    assert max(total("ga"), total("aco"), total("fss-sar", decoder="priority")) < total("comsoal") < total("random")


@pytest.mark.parametrize("count", [2, 8, 9, 33, 200])
def test_an_ant_draws_by_exact_sums_even_beside_an_edge(count):
    desires = np.random.default_rng(count).random(count, np.float32) ** 4
    running = np.cumsum(desires, dtype=float)
    for edge in running[:-1] / running[-1]:
        for fraction in (edge * (1 - 1e-12), edge * (1 + 1e-12), edge / 2):
            assert place_drawn(desires, fraction) == np.searchsorted(running, running[-1] * fraction, "right")
