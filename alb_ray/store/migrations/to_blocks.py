"""From version 4, which had a row for each run, no copy of the user's code, and other defaults."""

import json
import sqlite3
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from alb_ext.toolkit import DEFAULT_ITERATIONS, METHODS, from_record, view
from alb_ray.private_paths import record_without_private_paths, without_private_paths
from alb_ray.records import FIRST_RUNS, NUMBERS, Run, pack_block
from alb_ray.specs import facts_of
from alb_ray.store import schema

_OLD_TABLES = ("meta", "instances", "algorithms", "planned", "failures", "runs", "known")
_ADDED_TO_RECORDS: dict[str, object] = {
    "models": [],
    "rules": [],
    "current_stations": {},
    "categories": None,
    "origin": [],
}
_SOLVERS = ("auto", "exact")
_BLOCK_SIZE = 500
Row = dict[str, Any]


def from_version_4(connection: sqlite3.Connection) -> None:
    for table in _OLD_TABLES:
        connection.execute(f"ALTER TABLE {table} RENAME TO old_{table}")
    schema.create(connection)
    meta = {key: json.loads(value) for key, value in connection.execute("SELECT * FROM old_meta")}
    validation = meta.pop("validation", {"version": "1", "work_limit": 0})
    validation_id = schema.validation_id(validation["version"], validation["work_limit"])
    _move_design(connection, meta)
    lines = _move_instances(connection)
    are_plain = all(line["is_simple"] and not line["has_more"] for line in lines.values())
    algorithms = _move_algorithms(connection, are_plain)
    algorithms[0] = {"method": "auto", "version": validation["version"], "settings": {}}
    ran_in_first_releases = any(start["alb"] == "0.1.0" for start in meta["software"])
    query = "SELECT * FROM old_runs ORDER BY instance, algorithm, replication"
    for (instance, key, objective, _), rows in groupby(_with_breaks(schema.named_rows(connection, query)), _block_of):
        algorithm, line, own = algorithms[key], lines[instance], list(rows)
        facts: Row = {"used": {"objective": objective}, "objective": objective} if objective else {}
        is_early = int(algorithm["version"]) < 4 if algorithm["method"] in _SOLVERS else ran_in_first_releases
        if is_early and not line["is_simple"]:  # their bounds could be false on a line with rules
            facts["has_doubtful_bounds"] = True
        runs = [_run(row, algorithm, line["has_cycle_time"]) for row in own]
        block = pack_block(instance, key or validation_id, own[0]["replication"], runs, facts)
        schema.insert(connection, "blocks", [block])
    renamed = f"CASE algorithm WHEN 0 THEN {validation_id} ELSE algorithm END"
    connection.execute(f"INSERT INTO planned SELECT instance, {renamed}, runs FROM old_planned")
    failures = f"SELECT instance, {renamed}, replication, attempts, cause, traceback, output FROM old_failures"
    schema.insert(connection, "failures", [without_private_paths(list(row)) for row in connection.execute(failures)])
    for table in _OLD_TABLES:
        connection.execute(f"DROP TABLE old_{table}")


def _move_design(connection: sqlite3.Connection, meta: Row) -> None:
    design = without_private_paths(meta["design"])
    design.setdefault("sets_group_size", design["group_size"] != 15)
    is_the_papers = design["name"] in ("paper", "demo", "tuning") and design.get("profile") == "authors"
    design |= {"tests": "paper" if is_the_papers else "corrected", "group_by": "size", "pip": []}
    for key, value in (meta | {"design": design, "counts_iterations": True}).items():
        schema.put_meta(connection, key, value)


def _move_instances(connection: sqlite3.Connection) -> dict[int, Row]:
    lines = {}
    query = "SELECT old_instances.*, lower, upper FROM old_instances LEFT JOIN old_known ON instance = id"
    for row in schema.named_rows(connection, query):
        record = record_without_private_paths(_ADDED_TO_RECORDS | json.loads(row["record"]))
        lower, upper, line = row.pop("lower"), row.pop("upper"), from_record(record)
        row |= facts_of(line, record) | {"record": json.dumps(record), "file": without_private_paths(row["file"])}
        known = None if upper is None else [lower, upper, "the design's table"]
        schema.put(connection, "instances", place=row["id"], known=known, **row)
        lines[row["id"]] = {
            "is_simple": view(line).is_simple,
            "has_more": bool(line.current_stations or view(line).ticks.rounded),
            "has_cycle_time": line.cycle_time is not None,
        }
    return lines


def _move_algorithms(connection: sqlite3.Connection, are_plain: bool) -> dict[int, Row]:
    algorithms = {}
    for row in schema.named_rows(connection, "SELECT * FROM old_algorithms"):
        row["settings"] = settings = without_private_paths(json.loads(row["settings"]))
        method, is_warmed = row["method"], settings.get("warm_start") in METHODS
        if (
            method
            and "iterations" in settings
            and not any(map(settings.get, ("iterations", "evaluations", "time_limit")))
        ):
            settings["iterations"] = DEFAULT_ITERATIONS
        if are_plain and method in _SOLVERS and row["version"] == "3":  # there, versions 3 and 4 give the same results
            row["version"] = "4"
        parameters = {key: value for key, value in settings.items() if value is not None and "warm_start" not in key}
        schema.put(
            connection, "algorithms", place=row["id"], recipe={"parameters": parameters},
            can_go_on=bool(method) and not is_warmed,
            unfair="their warm starts came on top of the budget" if is_warmed else None, **row,
        )  # fmt: skip
        algorithms[row["id"]] = row
    return algorithms


def _with_breaks(rows: Iterator[Row]) -> Iterator[Row]:
    """`part` changes where a block must end."""
    part, last = 0, 0
    for row in rows:
        if row["replication"] != last + 1 or last == FIRST_RUNS or last % _BLOCK_SIZE == 0:
            part += 1
        last = row["replication"]
        yield row | {"part": part}


def _block_of(row: Row) -> tuple[Any, ...]:
    return row["instance"], row["algorithm"], row["objective"], row["part"]


def _run(row: Row, algorithm: Row, has_cycle_time: bool) -> Run:
    fitness_of = "equation7"
    if algorithm["method"] not in (None, *_SOLVERS):
        fitness_of = algorithm["settings"].get("objective", "equation7") if has_cycle_time else "cycle-time"
    return Run(
        **{name: row[name] for name in (*NUMBERS, "stopped_by", "balance", "front")},
        fitness_of=fitness_of,
        curve=row["curve"] and _curve(row, algorithm),
        output=without_private_paths(row["output"]),
        measures=row["measures"] and json.loads(row["measures"]),
    )


def _curve(row: Row, algorithm: Row) -> list[list[float]]:
    """A search stored iterations, which all cost the same. A function stored evaluations. Neither stored values."""
    spent, fitness = np.frombuffer(row["curve"], "<f8").reshape(-1, 2).T
    unknown, settings = np.full(len(spent), np.nan), algorithm["settings"]
    if row["iterations"] is None:
        return list(np.column_stack([unknown, fitness, spent, unknown]).tolist())
    iterations, evaluations = max(row["iterations"], 1), row["evaluations"] or 0
    each = evaluations / iterations
    if algorithm["method"] and "population" in settings:
        each = settings["population"] * (2 if algorithm["method"] in ("fss", "fss-sar") else 1)
    reached_by = np.maximum(evaluations - (iterations - spent) * each, 1)
    return list(np.column_stack([spent, fitness, reached_by, unknown]).tolist())
