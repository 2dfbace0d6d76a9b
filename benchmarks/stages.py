"""The time of each stage of an iteration, against the limit set by its vector operations."""

import argparse
import math
import runpy
import sys
import tempfile
import time
from functools import partial
from importlib import import_module
from pathlib import Path

from common import header, row
from Cython.Build import cythonize
from setuptools import Distribution, Extension

from alb_ext import generate, vector_paths
from alb_ext.kernel._budget import Budget
from alb_ext.kernel._objective import Objective
from alb_ext.model.line import view
from alb_ext.swarms import parameters

# Vector operations for one task of one block, counted from the source; loads and stores are not counted.
RANDOM, KEY, CORRECT, PACK = 10, 5, 6, 9
MOVES = {"fss": 22, "pso": 15}  # for an iteration, without its two random numbers


def build(path, folder):
    root = Path(__file__).resolve().parents[1]
    swarm = str(root / "alb_ext/swarms/kernels")
    settings = runpy.run_path(str(root / "setup.py"))
    flags = ["-w", *settings["flags_of"](f"_{path}")]
    source = Path(folder, "stage_loops.pyx")
    source.write_text((root / "benchmarks/stage_loops.pyx").read_text())
    module = Extension("stage_loops", [str(source)], include_dirs=[swarm], extra_compile_args=flags)
    modules = cythonize(
        [module], include_path=[str(root), swarm], compiler_directives=settings["DIRECTIVES"], quiet=True,
        shared_utility_qualified_name=settings["module_name"](settings["RUNTIME"]),
    )  # fmt: skip
    command = Distribution({"ext_modules": modules}).get_command_obj("build_ext")
    command.build_lib = command.build_temp = folder
    command.ensure_finalized()
    command.run()
    sys.path.insert(0, folder)
    return import_module("stage_loops")


def fewest_comparisons(count):
    """In Batcher's odd-even network (Knuth, 5.3.4), about the fewest known."""

    def merge(a, b):
        return a * b if a * b <= 1 else merge((a + 1) // 2, (b + 1) // 2) + merge(a // 2, b // 2) + (a + b - 1) // 2

    return (
        0
        if count < 2
        else fewest_comparisons(count // 2) + fewest_comparisons((count + 1) // 2) + merge(count // 2, (count + 1) // 2)
    )


def nanoseconds(runners):
    """Each runner's least time for one repeat. They take turns, so that each gets its share of the quiet moments."""
    least = dict.fromkeys(runners, math.inf)
    for _ in range(100):
        for name, runner in runners.items():
            started = time.perf_counter()
            repeats = runner()[0]
            least[name] = min(least[name], (time.perf_counter() - started) / repeats * 1e9)
    return least


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--path", default=vector_paths()[0])
    options.add_argument("--tasks", type=int, default=100)
    arguments = options.parse_args()
    line = generate(arguments.tasks, seed=1)
    with tempfile.TemporaryDirectory() as scratch:
        loops = build(arguments.path, scratch)
    operation, tasks = nanoseconds({"peak": partial(loops.peak, 10**6)})["peak"], len(line)
    columns = []
    for method, kind, settings, evaluations in (
        ("fss", loops.FishSchool, parameters.Fss(), 2),
        ("pso", loops.ParticleSwarm, parameters.Pso(), 1),
    ):
        swarm = kind(Objective(view(line).graph, "equation7", line.cycle_time, 1, False), settings, 1)
        swarm.run(Budget(), 20, 0, None)
        names = ("iterate", "evaluate", "random", "keys", "sort", "correct", "pack")
        spent = nanoseconds({name: partial(loops.repeat, swarm, name, max(10_000 // tasks, 1)) for name in names})
        sort = 2 * fewest_comparisons(tasks)
        stages = {
            "Random numbers": (2 * spent["random"], 2 * RANDOM * tasks),
            "Moves": (spent["iterate"] - evaluations * spent["evaluate"] - 2 * spent["random"], MOVES[method] * tasks),
            "Keys and first sort": (evaluations * spent["keys"], evaluations * (KEY * tasks + sort)),
            "Correction": (evaluations * spent["correct"], evaluations * (CORRECT * tasks + line.arc_count)),
            "Second sort": (evaluations * (spent["sort"] - spent["correct"]), evaluations * sort),
            "Packing and equation 7": (evaluations * spent["pack"], evaluations * PACK * tasks),
        }
        stages["Whole iteration"] = spent["iterate"], sum(operations for _, operations in stages.values())
        vectors = loops.repeat(swarm, "sort", 0)[1]
        columns.append([f"{measured / 1e3:.1f}" for measured, _ in stages.values()])
        columns.append([f"{measured / (count * vectors * operation):.1f}" for measured, count in stages.values()])
    header("Stage", "FSS (µs)", "Times its limit", "PSO (µs)", "Times its limit")
    for cells in zip(stages, *columns, strict=True):
        row(*cells)
