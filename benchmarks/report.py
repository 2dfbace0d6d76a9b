"""What a report costs: a study of a grid of 36 configurations against one of two, from the call to the report."""

import tempfile
import time
from typing import Any

import alb_ext
import alb_ray

GRID = {
    "decoder": ["sequence", "priority"],
    "step_individual": [0.2, 2, 20],
    "step_volitive": [0.2, 2, 20],
    "alpha": [0.2, 0.8],
}


def seconds(grid: dict[str, Any]) -> float:
    design = alb_ray.Design(
        instances=[alb_ext.generate(100, times="middle", seed=1)],
        algorithms=[{"method": "fss-sar", "parameters": {"population": 20}, "grid": grid}],
        runs=8,
        budget={"evaluations": 600},
        validation_work=0,
    )
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        alb_ray.run_study(design, folder, executor="threads", progress=False)
        return time.perf_counter() - started


if __name__ == "__main__":
    two = {"decoder": GRID["decoder"]}
    first, small, large = seconds(two), seconds(two), seconds(GRID)
    imports = first - small
    print(f"Two configurations: {small:.1f} s. Thirty-six: {large:.1f} s, which is {large / small:.1f} times as long.")
    print(f"With the {imports:.1f} s of imports that a command pays: {(large + imports) / first:.1f} times.")
