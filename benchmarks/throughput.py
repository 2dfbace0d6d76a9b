"""The paper's study on Ray, once started, against threads; and on two threads against one."""

import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from common import header, parser, row

from alb_ray.design import load_design
from alb_ray.plan import make_plan
from alb_ray.run import collect
from alb_ray.runner.ray_start import ray_session


def seconds(data, executor, workers, runs):
    """The time to collect the runs. On Ray this includes starting the actors."""
    plan = make_plan(load_design("paper", runs=runs), data)
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        collect(plan, Path(folder), executor, None, workers, wait=60, progress=False)
        return time.perf_counter() - started


if __name__ == "__main__":
    data, cpus = parser(__doc__).parse_args().data, os.cpu_count()
    header("Comparison", "Seconds", "Against", "Ratio of throughput")
    threads = seconds(data, "threads", cpus, 450)
    with ray_session(None, cpus):
        on_ray = seconds(data, "ray", cpus, 450)
    row(f"Ray against threads, {cpus} workers", f"{on_ray:.1f}", f"{threads:.1f}", f"{threads / on_ray:.0%}")
    one, two = (seconds(data, "threads", workers, 120) for workers in (1, 2))
    row("Two threads against one", f"{two:.1f}", f"{one:.1f}", f"{one / two:.2f}")
    with ProcessPoolExecutor(2) as pool:
        apart = max(pool.map(seconds, *zip(*[(data, "threads", 1, 60)] * 2, strict=True)))
    row("Two processes against one thread", f"{apart:.1f}", f"{one:.1f}", f"{one / apart:.2f}")
