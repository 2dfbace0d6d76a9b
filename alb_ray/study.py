"""A study folder as data frames. It needs no Ray, and the study may be finished, partial or running."""

import json
import os
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from alb_ext import Balance, InputError, Line
from alb_ext.toolkit import Problem, from_record, quote
from alb_ray.records import unpack_balance
from alb_ray.report.contents import Contents
from alb_ray.report.summary import terminal_summary
from alb_ray.stats import all_tables
from alb_ray.store import frames
from alb_ray.store.reader import meta, reading, status

_RUN_COLUMNS = ["instance", "algorithm", "replication", "seed", "stations", "smoothness", "fitness", "iuc", "seconds"]


class Study:
    """What a study folder held when it was loaded. docs/statistics.md describes every table."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        with reading(self.folder) as connection:
            self._status = status(connection, self.folder)
            self._design: dict[str, Any] = meta(connection, "design")
            self._software: list[dict[str, str]] = meta(connection, "software")
            self.instances = frames.instances(connection)
            self.algorithms = frames.algorithms(connection)
            self.details = frames.runs(connection)
            self._bounds = frames.bounds(connection)
            self.failures = frames.failures(connection)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run. `details` has the same rows, with every stored measure."""
        varies = (self.instances["problem"] != Problem.FEWEST_STATIONS).any()
        is_shared = (self.details["operators"] != self.details["stations"]).any()
        return self.details[_RUN_COLUMNS + ["cycle_time", "efficiency"] * int(varies) + ["operators"] * int(is_shared)]

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every statistical table, by the name of its CSV file."""
        return all_tables(self.details, self.instances, self.algorithms, self._bounds, self._design["group_size"])

    @property
    def anova(self) -> pd.DataFrame:
        return self.tables["anova"]

    @property
    def complete(self) -> bool:
        return self._status.complete

    def line(self, instance: str) -> Line:
        with reading(self.folder) as connection:
            row = connection.execute("SELECT record FROM instances WHERE name = ?", [instance]).fetchone()
        if row is None:
            raise InputError(f"{self.folder}: the study has no instance {quote(instance)}")
        return from_record(json.loads(row[0]))

    def balance(self, instance: str, algorithm: str, replication: int) -> Balance:
        """The best balance of one run."""
        with reading(self.folder) as connection:
            row = connection.execute(
                "SELECT balance FROM runs WHERE instance = (SELECT id FROM instances WHERE name = ?) "
                "AND algorithm = (SELECT id FROM algorithms WHERE name = ?) AND replication = ?",
                (instance, algorithm, int(replication)),
            ).fetchone()
        if row is None or row[0] is None:
            raise InputError(f"{self.folder}: no balance of {quote(algorithm)} on {quote(instance)}, run {replication}")
        return unpack_balance(self.line(instance), row[0])

    def export(self) -> Path:
        """Write the report, tables and figures into the folder. Returns the path of the report."""
        from alb_ray.report.export import export

        return export(_contents(self))

    def __repr__(self) -> str:
        return f"<{self._status}>"


def _contents(study: Study) -> Contents:
    return Contents(
        folder=study.folder,
        status=study._status,
        design=study._design,
        software=study._software,
        instances=study.instances,
        algorithms=study.algorithms,
        runs=study.runs,
        details=study.details,
        failures=study.failures,
        tables=study.tables,
        line=study.line,
    )


def summary(study: Study) -> str:
    """For the terminal."""
    return terminal_summary(_contents(study))


def load(folder: str | os.PathLike[str]) -> Study:
    """Open a study folder."""
    return Study(folder)
