"""alb solve"""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import alb_ext
from alb_ray.cli.options import settings


def solve(
    file: Annotated[Path, Argument(help="The line.")],
    cycle_time: Annotated[str | None, Option(help="Overrides the file's.")] = None,
    method: Annotated[str, Option(help="fss, fss-sar or pso.")] = "fss-sar",
    profile: Annotated[str | None, Option(help="printed or authors.")] = None,
    seed: int = 0,
    time_limit: Annotated[float | None, Option(help="In seconds.")] = None,
    parameters: Annotated[list[str] | None, Option("--set", help="A parameter of the method, as NAME=VALUE.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Balance a line."""
    line = alb_ext.read(file, cycle_time)
    chosen = settings(parameters or ()) | ({"profile": profile} if profile else {})
    result = alb_ext.solve(line, method, seed=seed, time_limit=time_limit, **chosen)
    names = ["stations", "station_count", "cycle_time", "smoothness", "efficiency", "lower_bound", "optimal", "seconds", "fitness", "iuc"]
    print(json.dumps({name: getattr(result, name) for name in names}) if as_json else result)
