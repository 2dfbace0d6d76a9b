"""alb check"""

import shutil
from pathlib import Path
from typing import Any

import click

from alb_app.cli import options
from alb_app.cli.standing import standing_line
from alb_ext import InputError
from alb_ext.toolkit import (
    as_it_runs,
    broken_rules,
    check_target,
    from_plan,
    measures,
    printable,
    provisos,
    station_lines,
    view,
)


@click.command()
@click.argument("file", type=Path)
@click.argument("balance", type=Path, required=False)
@click.option("--out", type=Path, multiple=True, help="Write it, overloads and all, as `alb solve --out` does.")
@options.reading
def check(file: Path, balance: Path | None, out: tuple[Path, ...], **given: Any) -> None:
    """Verify a balance against a line, and list every rule that it breaks.

    BALANCE is a JSON, CSV or XLSX file that `alb solve` wrote, edited or not. Without it, the current stations in FILE,
    or a project's, are checked. The rules that BALANCE was saved with hold, unless an option overrides them.
    """
    line, plan, notes, scenario, has_own_pace = standing_line(file, balance, given)
    for path in out:
        check_target(path, line)
        if balance and path.exists() and path.samefile(balance):
            raise InputError(f"{path}: this is the balance that is checked; choose another name")
    if line.cycle_time is None:
        notes.append("No cycle time is given, so the fullest station sets it.")
    width = shutil.get_terminal_size((100, 24)).columns
    notes = [f"Read {file}.", *line.notes, *notes]
    print(*map(printable, notes), "", *station_lines(line, plan, width, options.bar_blocks()), "", sep="\n")
    problems = broken_rules(view(line), plan)
    if scenario:
        from alb_app.cli import projects  # pydantic is slow to import

        line, problems = projects.checked(line, scenario, has_own_pace=has_own_pace)
    if problems:
        print("Infeasible. The balance breaks these rules:", *(f"  {printable(rule)}" for rule in problems), sep="\n")
    else:
        checked = projects.own_balance(line, scenario) if scenario else from_plan(line, plan)
        print(*(f"{label}: {value}" for label, value in measures(checked)), sep="\n")
        print(f"\n{provisos(line)}Feasible: the balance keeps every rule.")
    for caution in view(line).origin.cautions:
        print(printable(f"Note: {caution}"))
    if out:
        options.save_all(as_it_runs(line, plan) if problems else checked, out)
    if problems:
        raise SystemExit(1)
