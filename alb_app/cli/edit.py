"""alb edit"""

from pathlib import Path

import click


@click.command()
@click.argument("file", type=Path, required=False)
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="On this machine; 0 takes any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def edit(file: Path | None, port: int, no_browser: bool) -> None:
    """Edit and balance a line in the browser.

    FILE is a project, anything that `alb solve` reads, or one of its examples. It is never written to.
    """
    from alb_app.editor.launch import launch

    launch(file, port, opens_browser=not no_browser)
