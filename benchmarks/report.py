"""What the report of a large study costs. The runs are really made and stored, but are short."""

import argparse
import tempfile
import time
from pathlib import Path

from common import alone, header, peak_megabytes, row

import alb_ext
import alb_ray
from alb_ray.design import load_design
from alb_ray.plan import Planner
from alb_ray.runner.pool import Pool
from alb_ray.store.folder import Folder


def grid_of(count):
    grid = {"crossover": [at / count for at in range(count)]}
    lines = [alb_ext.generate(30 + 2 * at, times="middle", seed=at) for at in range(15)]
    algorithms = [{"method": "ga", "parameters": {"population": 10}, "grid": grid}]
    return alb_ray.Design(
        instances=lines, algorithms=algorithms, runs=5, budget={"evaluations": 130}, validation_work=1
    )


def protocol_on(data):
    """The paper's 450 runs in groups of 15, of its three algorithms, on every line of Otto's that is there."""
    algorithms = [{"grid": {"method": ["fss", "fss-sar", "pso"]}, "parameters": {"population": 2, "iterations": 3}}]
    files = sorted(data.rglob("instance_n=*.alb"))
    further = [alb_ext.generate(1000, seed=seed) for seed in range(2100 - len(files))]
    return load_design("paper", instances=[*files, *further], algorithms=algorithms, validation_work=0)


def reporting(folder):
    started = time.perf_counter()
    (study := alb_ray.load(folder)).export()
    return len(study.runs), len(study.tables["pairwise"]), time.perf_counter() - started, peak_megabytes()


def store(make, argument, folder):
    folder.mkdir(parents=True, exist_ok=True)
    with Pool() as pool:
        pool.collect(Planner(make(argument), None).plan(), Folder(folder), progress=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder with Otto's lines, for a study of 2.8 million runs")
    parser.add_argument("--keep", type=Path, help="a folder in which the runs stay for the next time")
    arguments = parser.parse_args()
    studies = {"40 algorithms": (grid_of, 40), "400 algorithms": (grid_of, 400)}
    if arguments.data:
        studies["The paper's protocol on 2,100 lines"] = protocol_on, arguments.data.resolve()
    header("Study", "Runs", "Pairs tested", "Report (s)", "Peak (MB)")
    with tempfile.TemporaryDirectory() as scratch:
        for number, (name, study) in enumerate(studies.items()):
            alone(store, *study, folder := Path(arguments.keep or scratch, str(number)))
            runs, pairs, seconds, peak = alone(reporting, folder)
            row(name, f"{runs:,}", f"{pairs:,}", f"{seconds:.1f}", f"{peak:.0f}")
