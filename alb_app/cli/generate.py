"""alb generate"""

from pathlib import Path

import click

import alb_ext
from alb_ext.toolkit import to_alb, write_text


@click.command()
@click.option("--tasks", default=50, help="The number of tasks.")
@click.option("--order-strength", default=0.2, help="From 0, no precedence, to 1, a chain.")
@click.option("--times", default="bimodal", help="short, middle, bimodal or uniform.")
@click.option("--cycle-time", default=1000, help="Times are shares of it.")
@click.option("--seed", default=0, help="One seed always gives the same line.")
@click.option("--out", type=Path, help="The file to write, in place of stdout.")
def generate(tasks: int, order_strength: float, times: str, cycle_time: int, seed: int, out: Path | None) -> None:
    """Write a random line in the .alb format."""
    text = to_alb(alb_ext.generate(tasks, order_strength, times, cycle_time=cycle_time, seed=seed))
    if out is None:
        print(text, end="")
    else:
        write_text(out, text)
