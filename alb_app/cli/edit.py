"""alb edit"""

from pathlib import Path
from typing import Any

import click

from alb_app.cli import options
from alb_ext import InputError
from alb_ext.toolkit import EXAMPLES, SIDE_OPTIONS


@click.command()
@click.argument("file", type=Path, required=False)
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="On this machine; 0 takes any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option("--operators", "--stations", "count", type=click.IntRange(1), help="A head count, as the pace.")
@click.option("--time-limit", type=click.FloatRange(0, 600, min_open=True), help="For each solve, in seconds.")
@options.reading
def edit(file: Path | None, port: int, no_browser: bool, time_limit: float | None, **given: Any) -> None:
    """Edit and balance a line in the browser.

    FILE is a project, anything that `alb solve` reads, or one of its examples. It is never written to.
    """
    from alb_app.editor.launch import launch
    from alb_app.editor.routes import Start
    from alb_app.editor.sheets import File, Upload

    chosen = dict(options.read_options(given).given)
    pace = {name: str(given[name]) for name in ("cycle_time", "count") if given[name] is not None}
    if file is None and (chosen or pace):
        raise InputError("those options say how to read a file, so name one")
    start = Start(seconds=time_limit)
    if file is not None:
        asked = repr((chosen, pace)) if chosen or pace else ""
        upload = Upload.example(str(file)) if str(file) in EXAMPLES and not file.exists() else Upload.at(file)
        upload.arcs = File.at(Path(chosen.pop("arcs"))) if "arcs" in chosen else None
        for name in SIDE_OPTIONS:  # each names a file, or else a sheet of the workbook
            if name in chosen and Path(chosen[name]).is_file():
                upload.tables[name] = File.at(Path(chosen.pop(name)))
        upload = upload.model_copy(update={"options": upload.options | chosen, **pace})
        start = Start(upload, upload.project_id(file, asked), time_limit)
    launch(start, port, opens_browser=not no_browser)
