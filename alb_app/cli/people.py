"""alb people"""

import sys
from pathlib import Path
from typing import Any

import click

from alb_app.cli import options
from alb_ext import review_team
from alb_ext.toolkit import printable, review_json, view


@click.command()
@click.argument("file", type=Path)
@click.option(
    "--learner",
    help=(
        "The efficiency that a lesson brings someone to, such as 80%. By default, that "
        "of the slowest who has the skill."
    ),
)
@click.option("--time-limit", default=30.0, help="In seconds, for all the questions.")
@click.option("--threads", default=1, help="For each solve.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@options.reading
def people(file: Path, learner: str | None, time_limit: float, threads: int, as_json: bool, **given: Any) -> None:
    """Say whose absence would cost most, and which skill, taught to whom, would help most.

    FILE is a line with people, as `alb solve` reads it. Each figure is the shortest cycle time of a changed team.
    """
    line, _ = options.read_line(file, given, keep_cycle_time=False)
    print(*map(printable, [f"Read {file}.", *line.notes]), "", sep="\n", file=sys.stderr if as_json else sys.stdout)
    review = review_team(line, efficiency=learner, time_limit=time_limit, threads=threads)
    print(review_json(review) if as_json else review)
    for caution in view(line).origin.cautions:
        print(printable(f"Note: {caution}"), file=sys.stderr if as_json else sys.stdout)
