"""alb report"""

from pathlib import Path
from typing import Annotated

from typer import Argument


def report(folder: Annotated[Path, Argument(help="A study folder: finished, partial or running.")]) -> None:
    """Write a study's report and tables again, from its stored runs."""
    from alb_ray.report.summary import terminal_summary
    from alb_ray.study import load

    study = load(folder)
    study.export()
    print(terminal_summary(study))
