"""Best-known values, from the table that alb ships or from the user's, matched to a study's instances."""

import csv
import math
import tomllib
from pathlib import Path

from alb_ext import InputError
from alb_ext.toolkit import Problem, load_file, quote, text_tables, view
from alb_ray.specs import InstanceSpec, Known

Key = tuple[object, ...]
_DATA = Path(__file__).parents[1] / "data"


def shipped_bounds(instances: list[InstanceSpec]) -> dict[str, Known]:
    """A line is known by its content, so its file may have any name, and an edited copy gets no bounds."""
    credits = tomllib.loads((_DATA / "credits.toml").read_text(encoding="utf-8"))
    with (_DATA / "bounds.csv").open(encoding="utf-8", newline="") as file:
        table = {(row["line"] or row["name"], row["cycle_time"], row["stations"]): row for row in csv.DictReader(file)}
    known = {}
    for spec in instances:
        question = spec.cycle_time or "", spec.stations or ""
        row = table.get((spec.line_key, *question))
        if row is None and (row := table.get((spec.graph, *question))):  # one of the few that have no checksum
            line = view(spec.line())
            row = row if line.is_simple and not line.models and f"={spec.task_count}_" in spec.graph else None
        if row is not None:
            known[spec.name] = Known(float(row["lower"]), float(row["upper"]), credits[row["source"]])
    return known


def best_known(path: Path, instances: list[InstanceSpec]) -> dict[str, Known]:
    """The bounds in a user's table, by the name of the instance. docs/studies.md lists the layouts."""
    file = load_file(path)
    if file.workbook:
        raise InputError(f"{path}: best-known values must be in a CSV file, not a workbook")
    sheet = next(text_tables(file.text, file.name))
    if isinstance(sheet, InputError):
        raise sheet
    header, *rows = [(at, cells) for at, cells in enumerate(sheet.rows) if any(cells)] or [(0, [])]
    table: dict[Key, tuple[float, float]] = {}
    for at, cells in rows:
        row = dict(zip(map(str.lower, header[1]), cells, strict=False))
        try:
            key, bounds = _key(row), _bounds(row)
        except KeyError as error:
            raise InputError(f"{path}, {sheet.place(at)}: there is no value for the column {error}") from None
        except ValueError as error:
            raise InputError(f"{path}, {sheet.place(at)}: {error}") from None
        if table.setdefault(key, bounds) != bounds:
            raise InputError(f"{path}, {sheet.place(at)}: {quote(key[0])} is listed before, with other values")
    known, has_match = {}, False
    for spec in (spec for spec in instances if spec.problem != Problem.FEASIBILITY):
        line = spec.line()
        own = (line.name.lower(), spec.problem, spec.stations or line.cycle_time)
        if found := table.get((spec.name.lower(),)):
            known[spec.name] = Known(*found, path.name)
        elif found := table.get(own):
            has_match = True
            if not view(line).is_simple or line.models:  # these tables are for the plain, straight line
                continue
            work = line.total_time if spec.problem == Problem.MOST_EFFICIENT else 0  # these tables give idle time
            known[spec.name] = Known(found[0] + work, found[1] + work, path.name)
    if not (known or has_match):
        raise InputError(f"{path}: none of its rows matches an instance of the design")
    return known


def _key(row: dict[str, str]) -> Key:
    if "graph" in row:
        if "min_stations" in row:
            return row["graph"].lower(), Problem.MOST_EFFICIENT, f"{row['min_stations']}..{row['max_stations']}"
        if "stations" in row:
            return row["graph"].lower(), Problem.SHORTEST_CYCLE, row["stations"]
        return row["graph"].lower(), Problem.FEWEST_STATIONS, _number(row["cycle_time"])
    if "instance" not in row and "number" in row:  # Otto's files, all at a cycle time of 1000
        return f"instance_n={row['tasks']}_{row['number']}", Problem.FEWEST_STATIONS, 1000
    return (row["instance"].lower(),)


def _bounds(row: dict[str, str]) -> tuple[float, float]:
    upper = _number(row.get("idle_upper") or row["upper"])
    lower = _number(row.get("idle_lower") or row.get("lower") or "0")
    if lower > upper:
        raise ValueError("the lower bound is above the upper one")
    return lower, upper


def _number(text: str) -> float:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise ValueError(f"{quote(text)} is not a number of 0 or more")
    return number
