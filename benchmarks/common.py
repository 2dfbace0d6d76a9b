"""What the benchmark scripts share."""

import argparse
import ctypes
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import alb_ext

sys.path.insert(0, str(Path(__file__).parents[1]))  # some peers and checkers are those of the tests

PAPER = {20: "instance_n=20_26", 50: "instance_n=50_25", 100: "instance_n=100_34", 1000: "instance_n=1000_1"}


def parser(description, with_tables=False):
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument("--data", type=Path, required=True, help="a folder that holds the instances, at any depth")
    if with_tables:
        arguments.add_argument("--best-known", type=Path, required=True, help="the folder of otto.csv and scholl-*.csv")
    return arguments


def paper_line(data, tasks):
    return alb_ext.read(next(data.rglob(f"{PAPER[tasks]}.alb")))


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
