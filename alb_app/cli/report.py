"""alb report"""

from pathlib import Path

import click


@click.command()
@click.argument("folder", type=Path)
def report(folder: Path) -> None:
    """Write a study's report and tables again, from its stored runs."""
    from alb_ray.study import load, summary

    study = load(folder)
    study.export()
    print(summary(study))
