"""alb status"""

from pathlib import Path

import click

from alb_ext.toolkit import printable


@click.command()
@click.argument("folder", type=Path)
def status(folder: Path) -> None:
    """Say how far a study has got. The exit code is 3 while it has runs left to make."""
    from alb_ray.store import reader

    with reader.reading(folder) as connection:
        found = reader.status(connection, folder)
        print(printable(str(found)))
        for cause, count in reader.commonest_causes(connection):
            print(f"  {count:,} failed: {printable(cause)}")
    if found.done + found.failed < found.planned:
        raise SystemExit(3)
