"""A balance as plain text. No markup is read in it, so task names come out as they are."""

import textwrap
from collections.abc import Sequence

from rich.cells import cell_len

from alb_ext.base.text import printable
from alb_ext.model.balance import plan_in
from alb_ext.model.checking import broken_rules
from alb_ext.model.line import Line, view
from alb_ext.model.plan import Plan
from alb_ext.model.result import Result, balance_of
from alb_ext.model.settling import settled_today
from alb_ext.model.stations import summaries_of
from alb_ext.output.colours import colouring_of
from alb_ext.output.facts import (
    Column,
    cautions,
    changes,
    measures,
    people_left_out,
    proof,
    rule_columns,
    trade_off_columns,
    work_line,
    work_list,
)

_BAR = 20
_LEAST_FOR_TASKS = 30  # characters; with less, the tasks go under their station's row
_MOST_CLASHES = 40


def table_lines(columns: Sequence[Column], longest: int = 40) -> list[str]:
    aligned = [_aligned(column, longest, is_right=column.is_number or at == 0) for at, column in enumerate(columns)]
    return ["  ".join(row) for row in zip(*aligned, strict=True)]


def _aligned(column: Column, longest: int, is_right: bool) -> list[str]:
    """By the cells that a terminal gives each text: two for a Korean or Chinese letter, none for an accent."""
    texts = [printable(text, longest) for text in (column.header, *column.texts)]
    width = max(map(cell_len, texts))
    paddings = [" " * (width - cell_len(text)) for text in texts]
    return [padding + text if is_right else text + padding for text, padding in zip(texts, paddings, strict=True)]


def station_lines(line: Line, plan: Plan, width: int, blocks: str = "█░") -> list[str]:
    stations = summaries_of(line, plan)
    loads = [max(station.span, station.machine_cycle) for station in stations]
    fullest = max(loads)
    cycle = line.cycle_time or fullest or 1

    def bar(load: float) -> str:
        filled = min(round(_BAR * load / cycle), _BAR)
        return (
            f"{blocks[0] * filled}{blocks[1] * (_BAR - filled)} {load / cycle:4.0%} {'*' if load == fullest else ' '}"
        )

    header, *rows = table_lines(
        [
            Column("Station", [station.label for station in stations]),
            Column("Load", [station.load for station in stations]),
            Column("", list(map(bar, loads))),
            *rule_columns(line, stations),
        ]
    )
    is_beside = view(line).is_simple or width - cell_len(header) - 2 >= _LEAST_FOR_TASKS
    indent = cell_len(header) + 2 if is_beside else 9
    lines = [f"{header}  Tasks" if is_beside else header.rstrip()]
    for row, station in zip(rows, stations, strict=True):
        room = max(width - indent, _LEAST_FOR_TASKS)
        texts = [work_line(line, station)]
        if len(station.lanes) > 1:
            texts = [f"{operator}: {tasks}" for operator, tasks in work_list(line, station).items()]
        parts = [
            part
            for text in texts
            for part in textwrap.wrap(printable(text), room, break_long_words=False, break_on_hyphens=False)
        ]
        lines.append(f"{row}  {parts.pop(0)}" if is_beside and parts else row.rstrip())
        lines += [" " * indent + part for part in parts]
    return [*lines, "(* is the bottleneck)"]


def describe(result: Result, width: int = 100, blocks: str = "█░") -> str:
    if (balance := balance_of(result)) is None:
        return "\n".join([proof(result), *_conflict(result.conflict)])
    line = balance.line
    lines = [*station_lines(line, plan_in(balance), width, blocks), ""]
    lines += [printable(f"{label}: {value}") for label, value in measures(balance)]
    lines += map(printable, people_left_out(balance))
    if result.iterations:  # the paper's own measures go with its methods
        lines.append(f"Smoothness (the paper's, against the cycle time): {float(f'{balance.smoothness:.4g}'):g}")
        lines.append(
            f"Fitness: {result.fitness:.10g}, with an IUC of {result.iuc} and {result.evaluations:,} evaluations"
        )
    if current := settled_today(view(line)):
        broken, moves = len(broken_rules(view(line), current)), len(balance.moves)
        hint = " --rebalance moves as few as it can." if moves and not view(line).counts_moves else ""
        lines.append(f"Today: {len(current)} stations. Rules broken: {broken}. Tasks that move: {moves}.{hint}")
    if view(line).counts_moves and (steps := changes(balance)):
        lines += ["", "To carry out:", *(printable(f"{number:>4}. {step}") for number, step in enumerate(steps, 1))]
    if columns := trade_off_columns(result):
        table = table_lines(columns)
        if result.trade_off:
            best = max(range(len(result.trade_off)), key=lambda at: result.trade_off[at].efficiency)
            best = next((at for at, row in enumerate(result.trade_off) if row.stations == balance.operator_count), best)
            table[best + 1] = table[best + 1].rstrip() + "  <- the most efficient"
        lines += ["", *(row.rstrip() for row in table)]
    if colouring := colouring_of(line):
        lines.append(printable(f"{colouring.column}: {', '.join(map(str, colouring.shares))}"))
    beside = [*view(line).origin.reading, *(f"Note: {caution}" for caution in cautions(line))]
    return "\n".join([*lines, "", proof(result), *map(printable, beside)])


def _conflict(conflict: Sequence[str]) -> list[str]:
    lines = [f"  - {printable(rule)}" for rule in conflict[:_MOST_CLASHES]]
    lines += [f"  ... and {len(conflict) - _MOST_CLASHES} more"] if len(conflict) > _MOST_CLASHES else []
    return ["These cannot all hold:", *lines] if len(lines) > 1 else lines
