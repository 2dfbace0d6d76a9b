"""Very many very short runs on Ray: the driver's memory, its cost for each batch, and the time to the report."""

import tempfile
import time
from pathlib import Path

import numpy as np
from common import alone, header, peak_megabytes, row

from alb_ext import Line
from alb_ray import Algorithm, Design, load
from alb_ray.plan import make_plan
from alb_ray.run import collect
from alb_ray.runner.driver import Driver
from alb_ray.runner.ray_start import ray_session


def split_anywhere(line, seed, parameters):
    """About as short as a run can be, so that the driver's own costs show."""
    cut = 1 + seed % parameters["most"]
    return [line.tasks[:cut], line.tasks[cut:]]


def measure(runs, batch_seconds=None):
    short = Algorithm(function=split_anywhere, grid={"most": [3, 5]})
    plan = make_plan(Design(instances=[Line(range(1, 7), [], 21)], algorithms=[short], runs=runs // 2), None)
    batches, original = [], Driver._collect

    def counted(driver, worker, answer):
        batches.append(len(answer.runs))
        original(driver, worker, answer)

    Driver._collect = counted
    if batch_seconds:
        Driver._batch_seconds = lambda _: batch_seconds
    with tempfile.TemporaryDirectory() as folder:
        with ray_session(None, 2):
            started, cpu = time.perf_counter(), time.process_time()
            collect(plan, Path(folder), "ray", None, 2, wait=60, progress=False)
            collecting, cpu, memory = time.perf_counter() - started, time.process_time() - cpu, peak_megabytes()
        started = time.perf_counter()
        study = load(folder)
        study.export()
        assert len(study.runs) == runs
        reporting = time.perf_counter() - started
    return len(batches), cpu, (f"{collecting:.0f}", f"{memory:.0f}", f"{reporting:.0f}", f"{peak_megabytes():.0f}")


if __name__ == "__main__":
    header("Runs", "Collecting (s)", "Driver's peak (MB)", "Report (s)", "Peak with the report (MB)")
    for runs in (100_000, 1_000_000):
        batches, cpu, cells = alone(measure, runs)
        row(f"{runs:,}", *cells)
    costs = [(batches, runs, cpu)]
    batches, cpu, _ = alone(measure, 4000, 1e-6)  # a batch for each run, to tell the two costs apart
    costs.append((batches, 4000, cpu))
    each_batch, each_run = np.linalg.solve([cost[:2] for cost in costs], [cost[2] for cost in costs])
    print(f"\nThe driver spends {each_batch * 1e3:.2f} ms of CPU on a batch, and {each_run * 1e6:.1f} µs on a run.")
    header("Run time (s)", "Cores kept busy, with batches of 8 s")
    for seconds in (0.005, 0.03, 1, 60):
        batch = max(seconds, 8)
        row(seconds, f"{batch / (each_batch + each_run * batch / seconds):,.0f}")
