"""alb report"""

from pathlib import Path

import click


@click.command()
@click.argument("folder", type=Path)
@click.option("--out", type=Path, help="The folder to write to; by default the study's own.")
@click.option("--algorithm", "algorithms", multiple=True, help="Keep only this one, or those of a pattern; repeatable.")
@click.option("--instance", "instances", multiple=True, help="Likewise.")
def report(folder: Path, out: Path | None, algorithms: tuple[str, ...], instances: tuple[str, ...]) -> None:
    """Write a study's report and tables again, from its stored runs.

    With a choice of algorithms or instances, every test is made afresh on those alone, and --out is needed.
    """
    from alb_ray.study import load, write_report

    print(write_report(load(folder), out, algorithms or None, instances or None))
