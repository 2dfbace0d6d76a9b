"""alb template"""

from pathlib import Path

import click

from alb_ext.toolkit import printable, write_template


@click.command()
@click.argument("file", type=Path, metavar="FILE.xlsx")
def template(file: Path) -> None:
    """Write a workbook to fill in, with every column explained."""
    write_template(file)
    print(printable(f"Wrote {file}. Fill in its sheet Tasks; its sheet Guide explains each column."))
