"""alb study"""

import sys
import warnings
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option


def study(
    design: Annotated[str, Argument(help="demo, paper, tuning, or a TOML file.")],
    out: Annotated[Path | None, Option(help="The study folder.  [default: results/NAME]")] = None,
    data: Annotated[Path | None, Option(help="A folder that holds the instances, at any depth.")] = None,
    profile: Annotated[str | None, Option(help="printed or authors; overrides the design.")] = None,
    runs: Annotated[int | None, Option(help="Runs of each algorithm on each instance; overrides the design.")] = None,
    seed: Annotated[int | None, Option(help="The study's seed; overrides the design.")] = None,
    workers: Annotated[int | None, Option(help="The most workers to use.  [default: one for each CPU]")] = None,
    executor: Annotated[str, Option(help="ray, or threads to stay in this process.")] = "ray",
    address: Annotated[str | None, Option(help="A Ray cluster: HOST:PORT, or auto on one of its nodes.")] = None,
    wait: Annotated[float, Option(envvar="ALB_WAIT", help="Seconds to wait for a cluster to offer a CPU.")] = 90,
) -> None:
    """Run a study, or resume it, and write its report."""
    from alb_ray.run import run_study

    warnings.filterwarnings("ignore", r"\d+ runs failed")  # the summary says so
    try:
        result = run_study(
            design, out, data=data, profile=profile, runs=runs, seed=seed, workers=workers, executor=executor,
            address=address, wait=wait,
        )  # fmt: skip
    except KeyboardInterrupt:
        print("Stopped. Finished runs are stored, and the same command resumes the study.", file=sys.stderr)
        raise Exit(130) from None
    from alb_ray.report.summary import terminal_summary

    print(terminal_summary(result))
    if len(result.failures):
        raise Exit(1)
