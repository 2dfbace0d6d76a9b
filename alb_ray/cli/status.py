"""alb status"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from alb_ext.output.safe import printable


def status(folder: Annotated[Path, Argument(help="A study folder.")]) -> None:
    """Say how far a study has got."""
    from alb_ray.store import reader

    with reader.reading(folder) as connection:
        print(printable(str(reader.status(connection, folder))))
        for cause, count in reader.commonest_causes(connection):
            print(f"  {count:,} failed: {printable(cause)}")
