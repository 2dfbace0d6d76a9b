"""alb status"""

from pathlib import Path

import click

from alb_ext.toolkit import printable


@click.command()
@click.argument("folder", type=Path)
def status(folder: Path) -> None:
    """Say how far a study has got."""
    from alb_ray.store import reader

    with reader.reading(folder) as connection:
        print(printable(str(reader.status(connection, folder))))
        for cause, count in reader.commonest_causes(connection):
            print(f"  {count:,} failed: {printable(cause)}")
