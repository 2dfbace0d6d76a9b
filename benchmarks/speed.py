"""The swarm kernels against the scalar baseline, NiaPy and pyswarms, on one thread."""

import contextlib
import ctypes
import tempfile
from functools import partial

import numpy as np
from common import compiled, header, race, row, run_parts

import alb_ext
from alb_ext.model.line import view

METHODS = ("fss", "fss-sar", "pso")


def scalar_baseline():
    run = compiled("scalar.c").run
    run.restype = ctypes.c_double
    run.argtypes = [*[ctypes.c_int] * 2, ctypes.c_uint64, *[ctypes.c_int] * 2, *[np.ctypeslib.ndpointer(np.intc)] * 4]
    return run


def scalar_runner(run, line, method):
    arcs = sorted((after, before) for before, after in view(line).arcs)
    first = np.searchsorted([after for after, _ in arcs], np.arange(len(line) + 1))
    columns = (list(line.times.values()), view(line).graph.order_array(), first, [before for _, before in arcs])
    arrays = [np.array(column, np.intc) for column in columns]
    return lambda seed: run(METHODS.index(method), 500, seed, len(line), line.cycle_time, *arrays)


def ours(line, method, path, seed, **parameters):
    return alb_ext.solve(line, method, seed=seed, vector_path=path, **parameters).fitness


def niapy_fss(line, seed):
    from niapy.algorithms.basic import FishSchoolSearch
    from niapy.problems import Problem
    from niapy.task import Task

    evaluate = alb_ext.Decoder(line).evaluate

    class Balancing(Problem):
        def _evaluate(self, keys):
            return evaluate(keys)

    search = FishSchoolSearch(
        60, step_individual_init=0.01, step_individual_final=1e-5, step_volitive_init=0.001,
        step_volitive_final=1e-6, w_scale=10_000, seed=seed,
    )  # fmt: skip
    return search.run(Task(Balancing(len(line), -100, 100), max_evals=60_060, max_iters=500))[1]


def pyswarms_pso(line, seed):
    from pyswarms.single import GlobalBestPSO

    np.random.seed(seed)
    chi, edge = 0.7298, np.full(len(line), 100.0)
    options = {"w": chi, "c1": chi * 2.1, "c2": chi * 2.1}
    swarm = GlobalBestPSO(60, len(line), options, bounds=(-edge, edge), bh_strategy="nearest")
    return swarm.optimize(alb_ext.Decoder(line).evaluate, 501, verbose=False)[0]


def against_scalar(_):
    run, paths = scalar_baseline(), alb_ext.vector_paths()
    header("Tasks", "Method", "Scalar C (ms)", *(f"Times as fast, on {path}" for path in paths))
    for tasks in (20, 100, 1000):
        line = alb_ext.generate(tasks, seed=1)
        for method in METHODS:
            runners = {path: partial(ours, line, method, path) for path in paths}
            found = race({"scalar": scalar_runner(run, line, method), **runners}, 3 if tasks == 1000 else 21)
            scalar = found["scalar"][0]
            assert abs(found[paths[0]][1] / found["scalar"][1] - 1) < 0.1, "the two searches should do equally well"
            row(
                f"{tasks:,}",
                f"`{method}`",
                f"{scalar * 1e3:.1f}",
                *(f"{scalar / found[path][0]:.1f}" for path in paths),
            )


def against_peers(_):
    line = alb_ext.generate(100, seed=1)
    header("Library", "Its seconds", "alb is so many times as fast", "The same, without the objective's time")
    for name, peer, method, shape, calls in (
        ("NiaPy FSS", niapy_fss, "fss", (len(line),), 60_060),
        ("pyswarms PSO", pyswarms_pso, "pso", (60, len(line)), 501),
    ):
        evaluate, keys = alb_ext.Decoder(line).evaluate, np.random.default_rng(0).uniform(-100, 100, shape)
        runners = {
            "peer": partial(peer, line),
            "objective": lambda _, evaluate=evaluate, keys=keys, calls=calls: len(
                [evaluate(keys) for _ in range(calls)]
            ),
            "ours": partial(ours, line, method, None),
        }
        theirs, objective, own = (seconds for seconds, _ in race(runners, 5 if method == "fss" else 41).values())
        row(name, f"{theirs:.2f}", f"{theirs / own:.0f}", f"{(theirs - objective) / own:.0f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):  # pyswarms writes a log where it runs
        run_parts(__doc__, {"scalar": against_scalar, "peers": against_peers})
