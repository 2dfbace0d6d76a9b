"""What a study costs beside its runs: the demo on Ray and on threads, and the driver with very many short runs."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from common import JOBS, header, row, run_parts

import alb_ext
import alb_ray
from alb_ray.plan import Planner
from alb_ray.runner import schedule
from alb_ray.runner.driver import Driver
from alb_ray.runner.pool import Pool
from alb_ray.store.folder import Folder

CORES, SECONDS_A_RUN = 2000, 0.005
SECONDS_A_BATCH = 0.004 * CORES


def demo(_):
    header("Executor", "Seconds, from the command to the report", "The runs' share of them", "Ratio")
    for executor in ("ray", "threads"):
        with tempfile.TemporaryDirectory() as out:
            command = ["study", "demo", "--executor", executor, "--workers", str(JOBS), "--out", out]
            started = time.perf_counter()
            subprocess.run([sys.executable, "-m", "alb_app", *command], check=True, capture_output=True)
            whole = time.perf_counter() - started
            share = pd.read_csv(Path(out, "runs.csv"))["seconds"].sum() / JOBS
        row(f"`{executor}`", f"{whole:.1f}", f"{share:.1f}", f"{whole / share:.2f}")


def collecting(runs, batch):
    """The driver's seconds of CPU for each run, with real actors whose batches hold so many.

    The second figure is the part of that which the driver would spend in the same time with no batch at all.
    """
    short = {"method": "pso", "parameters": {"iterations": 1, "population": 4}}
    design = alb_ray.Design(instances=[alb_ext.generate(100)], algorithms=[short], runs=runs, validation_work=0)
    marks, collect = [], Driver._collect

    def marked(driver, worker, answer):
        collect(driver, worker, answer)
        marks.append((time.process_time(), time.perf_counter(), driver._schedule.runs_left))

    Driver._collect, Driver._batch_seconds = marked, lambda _: 100
    schedule.MAX_BATCH = batch
    with tempfile.TemporaryDirectory() as folder, Pool() as pool:
        pool.collect(Planner(design, None).plan(), Folder(Path(folder)), progress=False)
        idle = time.process_time()
        time.sleep(10)
        idle = (time.process_time() - idle) / 10
    Driver._collect = collect
    cpu, seconds, left = np.array(marks[-1]) - marks[4]
    return cpu / -left, idle * seconds / -left


def driver(_):
    each, idle = collecting(100_000, round(SECONDS_A_BATCH / SECONDS_A_RUN))
    header(
        "The driver's CPU for a run (µs)", "Of which Ray's upkeep (µs)", "Cores that it could feed with runs of 5 ms"
    )
    row(f"{1e6 * each:.1f}", f"{1e6 * idle:.1f}", f"{round(SECONDS_A_RUN / (each - idle), -2):,.0f}")


if __name__ == "__main__":
    run_parts(__doc__, {"demo": demo, "driver": driver})
