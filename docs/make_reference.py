"""Writes options.md from the commands' own declarations. `make docs` runs it, and a test checks that it is current."""

from collections.abc import Iterator
from pathlib import Path

import click

from alb_app.cli import alb
from alb_ext.formats.declarations import declared_options

PAGE = Path(__file__).with_name("options.md")
_START = """# Commands and options

This page is generated from the declarations, by `make docs`. `alb COMMAND --help` shows the same.
"""
_READING = """
## Options that read a line

`alb solve`, `edit`, `check` and `people` all take these. With underscores for the dashes, they are also the keywords of
`alb_ext.read`.
"""


def _table(options: list[click.Option]) -> Iterator[str]:
    yield "| Option | Default | Meaning |\n|---|---|---|"
    for option in options:
        flags = ", ".join(f"`{flag} {option.metavar or ''}".strip() + "`" for flag in option.opts)
        has_default = isinstance(option.default, str | int | float) and not option.is_flag
        cells = (flags, str(option.default) if has_default else "", option.help or "")
        yield "| " + " | ".join(cell.replace("|", " or ") for cell in cells) + " |"


def _command(name: str, command: click.Command) -> Iterator[str]:
    arguments = [each.metavar or str(each.name).upper() for each in command.params if isinstance(each, click.Argument)]
    yield f"\n## {' '.join(['alb', name, *arguments])}\n"
    yield "\n".join(line.strip() for line in (command.help or "").strip().splitlines())
    options = [each for each in command.params if isinstance(each, click.Option)]
    if own := [each for each in options if not _is_for_reading(each, command)]:
        yield ""
        yield from _table(own)


def _is_for_reading(option: click.Option, command: click.Command) -> bool:
    reads_a_line = any(each.name == "time_column" for each in command.params)
    return reads_a_line and option.name in ("cycle_time", *declared_options())


def text() -> str:
    commands = dict(alb.commands)
    data = commands.pop("data")
    commands |= {f"data {name}": command for name, command in getattr(data, "commands", {}).items()}
    lines = [
        _START.rstrip(),
        *(line for name, command in commands.items() for line in _command(name, command)),
        _READING,
    ]
    solve = commands["solve"]
    lines += _table([each for each in solve.params if isinstance(each, click.Option) and _is_for_reading(each, solve)])
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
