"""The `alb` command. Each file parses one command and prints its result; heavy imports wait until it runs."""

import os
import signal
import sys
import warnings

import click

from alb_app.cli import check, data, edit, flow, generate, launch, people, report, solve, status, study, template, tune
from alb_ext import InfeasibleError, InputError, __version__
from alb_ext.toolkit import InternalError, printable
from alb_ray.errors import StudyError


@click.group(
    commands=[
        solve.solve,
        edit.edit,
        check.check,
        people.people,
        flow.simulate,
        flow.sequence,
        template.template,
        study.study,
        tune.tune,
        launch.launch,
        status.status,
        report.report,
        generate.generate,
        data.data,
    ],
    context_settings={"show_default": True, "max_content_width": 110, "help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, message="alb %(version)s")
def alb() -> None:
    """Assembly line balancing: solve a line, or run a study of algorithms."""


def main() -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))  # so that clean-up runs
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    try:
        alb(prog_name="alb", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except (KeyboardInterrupt, click.Abort):
        sys.exit(130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (InputError, StudyError, InternalError, OSError, MemoryError) as error:
        for line in (str(error) or "out of memory").split("\n"):
            print(f"error: {printable(line)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError | OSError) and not isinstance(error, InfeasibleError) else 1)
