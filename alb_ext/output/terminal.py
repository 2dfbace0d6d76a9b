"""A balance as plain text. No markup is read in it, so task names come out as they are."""

import textwrap
from collections.abc import Sequence

from alb_ext.base.text import printable
from alb_ext.model.arrangement import Arrangement
from alb_ext.model.balance import arrangement_of
from alb_ext.model.line import Line
from alb_ext.model.result import Result, TradeOff, balance_of
from alb_ext.output.facts import measures, proof, with_unit

_BAR = 20


def station_lines(line: Line, arrangement: Arrangement, width: int, blocks: str = "█░") -> list[str]:
    loads = arrangement.loads(line)
    cycle, fullest = line.cycle_time or max(loads) or 1, max(loads)
    numbers = [with_unit(load, "") for load in loads]
    label_width, load_width = max(7, *map(len, arrangement.labels)), max(4, *map(len, numbers))
    lines = [f"{'Station':>{label_width}}  {'Load':>{load_width}}  {'':{_BAR + 7}}  Tasks"]
    for label, tasks, load, number in zip(arrangement.labels, arrangement.stations, loads, numbers, strict=True):
        filled = min(round(_BAR * load / cycle), _BAR)
        bar = f"{blocks[0] * filled}{blocks[1] * (_BAR - filled)} {load / cycle:4.0%} {'*' if load == fullest else ' '}"
        start = f"{printable(label):>{label_width}}  {number:>{load_width}}  {bar}  "
        names = printable(", ".join(tasks))
        wrapped = textwrap.wrap(names, max(width - len(start), 30), break_long_words=False, break_on_hyphens=False)
        lines += [(" " * len(start) if at else start) + part for at, part in enumerate(wrapped or [""])]
    return [*lines, "(* is the bottleneck)"]


def describe(result: Result, width: int = 100, blocks: str = "█░") -> str:
    if balance_of(result) is None:
        return proof(result)
    balance = result.balance
    lines = [*station_lines(balance.line, arrangement_of(balance), width, blocks), ""]
    lines += [f"{label}: {value}" for label, value in measures(balance)]
    if result.iterations:
        lines.append(
            f"Fitness: {result.fitness:.10g}, with an IUC of {result.iuc} and {result.evaluations:,} evaluations"
        )
    if current := Arrangement.current(balance.line):
        broken, moves = len(current.broken_rules(balance.line)), len(balance.moves)
        lines.append(f"Today: {len(current.stations)} stations. Rules broken: {broken}. Tasks that move: {moves}.")
    return "\n".join([*lines, *_trade_off(result.trade_off, balance.station_count), "", proof(result)])


def _trade_off(rows: Sequence[TradeOff], chosen: int) -> list[str]:
    lines = ["", "Stations  Cycle time  Efficiency  Shortest possible?"] if rows else []
    for row in rows:
        known = "proven" if row.optimal else f"not below {with_unit(row.lower_bound, '')}"
        mark = "  <- the most efficient" if row.stations == chosen else ""
        lines.append(f"{row.stations:>8}  {with_unit(row.cycle_time, ''):>10}  {row.efficiency:>10.1%}  {known}{mark}")
    return lines
