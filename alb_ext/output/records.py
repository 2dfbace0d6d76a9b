"""A balance as JSON and as a table of tasks. `alb check` reads both back, so their layout is a stored format."""

import csv
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from alb_ext.base.text import guard_formula
from alb_ext.formats.balances import FORMAT_VERSION
from alb_ext.model.balance import Balance
from alb_ext.model.line import Line
from alb_ext.model.result import Result

_MEASURES = ("stations", "station_count", "cycle_time", "loads", "smoothness", "smoothness_index", "efficiency")
_OUTCOME = ("problem", "method", "status", "lower_bound", "optimal", "stopped_by", "seconds")


def to_json(line: Line, balance: Balance | None, result: Result | None) -> str:
    record: dict[str, Any] = {"format_version": FORMAT_VERSION, "name": line.name}
    record |= {name: getattr(balance, name, None) for name in _MEASURES}
    record |= {name: getattr(line, name) for name in ("task_count", "arc_count", "total_time", "time_unit", "notes")}
    if result is not None:
        record |= {name: getattr(result, name) for name in _OUTCOME}
        if balance is not None:
            record |= {name: getattr(result, name) for name in ("fitness", "iuc", "evaluations")}
        if result.trade_off:
            record["trade_off"] = [asdict(row) for row in result.trade_off]
    return json.dumps(record)


def write_json(path: Path, balance: Balance, result: Result | None) -> None:
    path.write_text(to_json(balance.line, balance, result) + "\n", encoding="utf-8")


def task_table(balance: Balance) -> tuple[list[str], list[list[Any]]]:
    """The header, and a row for each task. It is also a line that `read` takes."""
    line = balance.line
    before: dict[str, list[str]] = {task: [] for task in line.tasks}
    for first, second in line.precedence:
        before[second].append(first)
    rows = [
        [
            number,
            task,
            line.descriptions.get(task, ""),
            line.times[task],
            "; ".join(before[task]),
            balance.cycle_time,
            FORMAT_VERSION,
        ]
        for number, tasks in enumerate(balance.stations, 1)
        for task in tasks
    ]
    unit = f" ({line.time_unit})" if line.time_unit else ""
    return [
        "station",
        "task",
        "description",
        f"time{unit}",
        "predecessors",
        f"cycle time{unit}",
        "format version",
    ], rows


def to_frame(balance: Balance) -> Any:
    from pandas import DataFrame

    rows = [row[:5] for row in task_table(balance)[1]]
    return DataFrame(rows, columns=["station", "task", "description", "time", "predecessors"])


def write_csv(path: Path, balance: Balance, _: Result | None) -> None:
    header, rows = task_table(balance)
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:  # the mark tells Excel it is UTF-8
        guarded = ([guard_formula(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
        csv.writer(file).writerows([header, *guarded])
