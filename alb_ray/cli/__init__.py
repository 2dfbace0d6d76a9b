"""The `alb` command. Each file parses one command and prints its result; heavy imports wait until it runs."""

import os
import signal
import sys
import warnings
from typing import Annotated

import typer

from alb_ext import InfeasibleError, InputError, __version__
from alb_ext.output.safe import printable
from alb_ray.cli import check, data, generate, report, solve, status, study
from alb_ray.errors import StudyError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (solve.solve, check.check, study.study, status.status, report.report, generate.generate):
    app.command()(command)
app.add_typer(data.app, name="data")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"alb {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Assembly line balancing: solve a line, or run a study of algorithms."""


def main() -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))  # so that clean-up runs
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    try:
        app(prog_name="alb")
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (InputError, StudyError, OSError, MemoryError) as error:
        for line in (str(error) or "out of memory").split("\n"):
            print(f"error: {printable(line)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError | OSError) and not isinstance(error, InfeasibleError) else 1)
