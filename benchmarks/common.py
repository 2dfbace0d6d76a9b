"""What the benchmark scripts share."""

import argparse
import csv
import ctypes
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from importlib.resources import files
from pathlib import Path

from alb_ray.data.find import find_files

sys.path.insert(0, str(Path(__file__).parents[1]))  # some peers and checkers are those of the tests

JOBS = 2  # cases that are solved side by side, each on one thread


def published(pattern):
    """The one file of a published set that matches, in the cache of `alb data fetch` or under ALB_DATA."""
    return find_files(pattern, None, None, 1)[0]


def best_known(source):
    """The rows of the table of bounds that alb ships."""
    with (files("alb_ray.data") / "bounds.csv").open(encoding="utf-8") as file:
        return [entry for entry in csv.DictReader(file) if entry["source"].startswith(source)]


def side_by_side(function, cases):
    with ProcessPoolExecutor(JOBS, multiprocessing.get_context("forkserver")) as pool:
        return list(pool.map(function, cases))


def run_parts(description, parts, **options):
    """A script's command line: the names of its parts, and its options with their defaults."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="+", choices=parts)
    for name, default in options.items():
        parser.add_argument(f"--{name}", type=Path if default is None else type(default), default=default)
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments)


def compiled(source):
    """A peer in C, built with full optimisation."""
    flags = ["-O3", "-fno-math-errno", "-fno-trapping-math", "-fopenmp-simd", "-shared", "-fPIC"]
    with tempfile.TemporaryDirectory() as folder:
        library, compiler = Path(folder, "peer.so"), os.environ.get("CC", "cc")
        subprocess.run([compiler, *flags, Path(__file__).with_name(source), "-o", library, "-lm"], check=True)
        return ctypes.CDLL(library)


def race(runners, repeats):
    """Each runner's median seconds and mean value. They take turns, so a busy spell slows them all alike."""
    seconds, values = {name: [] for name in runners}, {name: [] for name in runners}
    for seed in range(1, repeats + 1):
        for name, runner in runners.items():
            started = time.perf_counter()
            values[name].append(runner(seed))
            seconds[name].append(time.perf_counter() - started)
    return {name: (sorted(seconds[name])[repeats // 2], sum(values[name]) / repeats) for name in runners}


def alone(function, *arguments):
    """In a fresh process, so that the peak of memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(function, *arguments).result()


def peak_megabytes(who=resource.RUSAGE_SELF):
    return resource.getrusage(who).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    print("|" + "---|" * len(cells))
