"""fss-guided against the GA, on the lines of the comparison study: an ablation, and a race in half the GA's time."""

import time
from concurrent.futures import ThreadPoolExecutor

from common import header, row, run_parts

import alb_ext
from alb_ray.data.find import find_files

EVALUATIONS = 12_000
POPULATION = 60  # the GA's


def guided(**parameters):
    return lambda line, seed: alb_ext.solve(line, "fss-guided", seed=seed, evaluations=EVALUATIONS, **parameters)


def ga(line, seed, evaluations=EVALUATIONS, **more):
    return alb_ext.solve(line, "ga", seed=seed, evaluations=evaluations, objective="packing", **more)


def ga_from_guided_starts(line, seed):
    """Each member is the best of 20 guided starts, and those count against the budget."""
    starts = [
        alb_ext.solve(line, "fss-guided", seed=100 * seed + member, population=4, evaluations=20, scouting=1)
        for member in range(POPULATION)
    ]
    return ga(line, seed, EVALUATIONS - 20 * POPULATION, first_population=starts)


ROWS = {
    "`fss-guided`": guided(),
    "Without its collective move": guided(gather_every=0),
    "One fish alone": guided(population=1, gather_every=0),
    "Without stretches": guided(stretch=10**6),
    "Without the lookahead": guided(lookahead=0),
    "From random starts": guided(noise=10**6),
    "Guided starts alone": guided(scouting=1),
    "GA": ga,
    "GA from guided starts": ga_from_guided_starts,
}


def total(search, lines, seed):
    with ThreadPoolExecutor(2) as pool:
        return sum(pool.map(lambda line: search(line, seed).station_count, lines))


def race(lines):
    """On each line the GA runs first, and the school then gets half of the time that the GA took."""
    totals = {"GA": [0, 0.0], "school": [0, 0.0]}
    for line in lines:
        ga(line, 1, 2 * POPULATION)  # both find the line's arrays made
        started = time.perf_counter()
        rival = ga(line, 1)
        middle = time.perf_counter()
        own = alb_ext.solve(line, "fss-guided", seed=1, time_limit=0.47 * (middle - started))
        for name, result, seconds in (("GA", rival, middle - started), ("school", own, time.perf_counter() - middle)):
            totals[name][0] += result.station_count
            totals[name][1] += seconds
    return totals


def sample(tasks):
    return [alb_ext.read(path) for path in find_files(f"instance_n={tasks}_*1.alb", None, None, 53)]


def ablation(_):
    short, long = sample(100), sample(1000)
    header("Stations in all", "53 lines of 100 tasks", "53 lines of 1,000 tasks")
    for name, search in ROWS.items():
        row(name, f"{total(search, short, 1):,}", f"{total(search, long, 1):,}")


def against_the_ga(_):
    header("Tasks", "The GA's stations", "Its seconds", "The stations of `fss-guided`", "Its share of that time")
    for tasks in (100, 1000):
        (stations, seconds), (own, own_seconds) = race(sample(tasks)).values()
        row(f"{tasks:,}", f"{stations:,}", f"{seconds:.1f}", f"{own:,}", f"{own_seconds / seconds:.2f}")


if __name__ == "__main__":
    run_parts(__doc__, {"ablation": ablation, "race": against_the_ga})
