"""The stored tables as data frames, with names in place of ids."""

import json
import sqlite3
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from alb_ray.records import unpack_curve
from alb_ray.store.schema import in_plan

OWN_MEASURE = "own_"  # before the name of a function's own measure
_KEY = ["instance", "algorithm", "replication"]
_MEASURES: dict[str, Any] = {
    "seed": "int64", "stations": "Int64", "cycle_time": "float64", "smoothness": "float64", "fitness": "float64",
    "efficiency": "float64", "iuc": "Int64", "iterations": "Int64", "evaluations": "Int64", "found_at": "Int64",
    "lower_bound": "float64", "seconds": "float64", "operators": "Int64", "stopped_by": "category",
    "hypervolume": "float64", "front": "object",
}  # fmt: skip


def instances(connection: sqlite3.Connection) -> pd.DataFrame:
    """In the order in which designs first named them."""
    frame = pd.read_sql(
        "SELECT name AS instance, label, problem, task_count AS tasks, NULL AS cycle_time, stations, file, "
        "published_f FROM instances ORDER BY id",
        connection,
    )
    records = connection.execute("SELECT record FROM instances ORDER BY id")  # SQLite may be built without JSON
    texts = (json.loads(record).get("cycle_time") for (record,) in records)
    cycle_times = [np.nan if text is None else float(Fraction(text)) for text in texts]
    return frame.assign(published_f=frame["published_f"].map(json.loads), cycle_time=cycle_times)


def algorithms(connection: sqlite3.Connection) -> pd.DataFrame:
    query = "SELECT id, name AS algorithm, method, version, settings, grid, factors FROM algorithms ORDER BY id"
    frame = pd.read_sql(query, connection)
    return frame.assign(settings=frame["settings"].map(json.loads), factors=frame["factors"].map(json.loads))


def runs(connection: sqlite3.Connection) -> pd.DataFrame:
    query = f"SELECT {', '.join([*_KEY, *_MEASURES])}, measures FROM runs WHERE algorithm > 0 AND {in_plan('runs')}"
    chunks = pd.read_sql(query, connection, chunksize=50_000)
    frame = pd.concat([chunk.astype(_MEASURES) for chunk in chunks], ignore_index=True).astype(
        {"stopped_by": "category"}
    )
    if frame["front"].isna().all():
        frame = frame.drop(columns=["hypervolume", "front"])
    texts = frame.pop("measures").dropna()
    own = pd.DataFrame(list(map(json.loads, texts)), index=texts.index, dtype="float64")
    frame = frame.join(own.add_prefix(OWN_MEASURE))
    whole = [column for column, kind in _MEASURES.items() if kind == "Int64" and not frame[column].hasnans]
    return _named(connection, frame.astype(dict.fromkeys([*whole, "replication"], "int64")))


def bounds(connection: sqlite3.Connection) -> pd.DataFrame:
    """For each instance, what its validation run found and what a table of best-known values says."""
    return pd.read_sql(
        "SELECT name AS instance, operators, runs.cycle_time, lower_bound, lower, upper, front FROM instances "
        "LEFT JOIN runs ON runs.instance = id AND algorithm = 0 LEFT JOIN known ON known.instance = id ORDER BY id",
        connection,
        dtype=dict.fromkeys(("operators", "cycle_time", "lower_bound", "lower", "upper"), "float64"),
    )


def failures(connection: sqlite3.Connection) -> pd.DataFrame:
    return _named(connection, pd.read_sql(f"SELECT * FROM failures WHERE {in_plan('failures')}", connection))


def output(connection: sqlite3.Connection) -> pd.DataFrame:
    query = "SELECT instance, algorithm, replication, output FROM {} WHERE output IS NOT NULL"
    return _named(connection, pd.read_sql(f"{query.format('runs')} UNION ALL {query.format('failures')}", connection))


class StoredCurve(NamedTuple):
    steps: np.ndarray
    iterations: int | None  # None where the steps count evaluations
    evaluations: int
    objective: str | None
    replication: int


def curves(connection: sqlite3.Connection, instance: str, algorithm: str) -> Iterator[StoredCurve]:
    for blob, *rest in connection.execute(
        "SELECT curve, iterations, evaluations, objective, replication FROM runs "
        "WHERE instance = (SELECT id FROM instances WHERE name = ?) "
        "AND algorithm = (SELECT id FROM algorithms WHERE name = ?) AND curve IS NOT NULL "
        f"AND {in_plan('runs')} ORDER BY replication",
        (instance, algorithm),
    ):
        yield StoredCurve(unpack_curve(blob), *rest)


def _named(connection: sqlite3.Connection, frame: pd.DataFrame) -> pd.DataFrame:
    for column in _KEY[:2]:
        names = dict(connection.execute(f"SELECT id, name FROM {column}s")) | {0: "validation"}
        frame[column] = frame[column].map(names).astype(str)
    return frame.sort_values(_KEY, ignore_index=True)
