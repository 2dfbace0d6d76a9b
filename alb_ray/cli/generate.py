"""alb generate"""

from pathlib import Path
from typing import Annotated

from typer import Option

import alb_ext
from alb_ext._files import write_text
from alb_ext.formats import alb


def generate(
    tasks: Annotated[int, Option(help="The number of tasks.")] = 50,
    order_strength: Annotated[float, Option(help="From 0, no precedence, to 1, a chain.")] = 0.2,
    times: Annotated[str, Option(help="short, middle, bimodal or uniform.")] = "bimodal",
    cycle_time: Annotated[int, Option(help="Times are shares of it.")] = 1000,
    seed: Annotated[int, Option(help="One seed always gives the same line.")] = 0,
    out: Annotated[Path | None, Option(help="The file to write.  [default: stdout]")] = None,
) -> None:
    """Write a random line in the .alb format."""
    text = alb.to_text(alb_ext.generate(tasks, order_strength, times, cycle_time=cycle_time, seed=seed))
    if out is None:
        print(text, end="")
    else:
        write_text(out, text)
