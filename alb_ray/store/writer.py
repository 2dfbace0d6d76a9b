"""The one writer of a study's file. Each batch is one transaction, so a crash loses only runs not yet stored."""

import json
import platform
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from alb_ext import InputError, __version__
from alb_ray.errors import StudyError
from alb_ray.plan import Plan
from alb_ray.plan.algorithms import validation
from alb_ray.records import VALIDATION, Failure, Run, Segment
from alb_ray.specs import AlgorithmSpec, InstanceSpec
from alb_ray.store import schema
from alb_ray.store.differences import differences


class Writer:
    """Records a plan, says which of its runs are missing, and takes their results."""

    def __init__(self, connection: sqlite3.Connection, path: Path, plan: Plan) -> None:
        self._connection, self._runs = connection, plan.design.runs
        if not schema.is_blank(connection):
            schema.stored_version(connection, path)
            if found := list(differences(connection, plan)):
                raise InputError(
                    [f"{path.parent} holds runs that this design contradicts; use another folder:", *found]
                )
        connection.execute("PRAGMA journal_mode = WAL")  # readers never block the driver
        connection.execute("PRAGMA synchronous = NORMAL")
        with self._transaction():
            if schema.is_blank(connection):
                schema.create(connection)
            schema.migrate(connection, path)
            self.instances = {self._put_instance(spec): spec for spec in plan.instances}
            self.algorithms = {self._put_algorithm(spec): spec for spec in plan.algorithms}
            self.algorithms[VALIDATION] = validation(plan.design)
            known = {key: plan.known[spec.name] for key, spec in self.instances.items() if spec.name in plan.known}
            connection.executemany("REPLACE INTO known VALUES (?, ?, ?)", [(key, *row) for key, row in known.items()])
            self._validated = set(self.instances) if plan.design.validation_work else set()
            self._renew_validation(self.algorithms[VALIDATION])
            self._put_design(plan)
            for instance, algorithm, runs in self._cells():
                key = (instance, algorithm)
                connection.execute(
                    "INSERT INTO planned VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET runs = max(runs, excluded.runs)",
                    (*key, runs),
                )
                connection.execute(  # failed runs get another chance
                    "DELETE FROM failures WHERE instance = ? AND algorithm = ? AND replication <= ?", (*key, runs)
                )

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        self._connection.execute("BEGIN IMMEDIATE")
        with self._connection:
            yield

    def _cells(self) -> Iterator[tuple[int, int, int]]:
        for instance in self.instances:
            if instance in self._validated:
                yield instance, VALIDATION, 1
            yield from ((instance, algorithm, self._runs) for algorithm in self.algorithms if algorithm != VALIDATION)

    def _put(self, table: str, **row: object) -> int:
        """Insert or update by name. Table and column names come from this file alone."""
        updates = ", ".join(f"{column} = excluded.{column}" for column in row)
        self._connection.execute(
            f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))}) "
            f"ON CONFLICT (name) DO UPDATE SET {updates}",
            list(row.values()),
        )
        return int(self._connection.execute(f"SELECT id FROM {table} WHERE name = ?", [row["name"]]).fetchone()[0])

    def _put_instance(self, spec: InstanceSpec) -> int:
        return self._put(
            "instances", name=spec.name, label=spec.label, problem=spec.problem, task_count=spec.task_count,
            stations=spec.stations, file=spec.file, published_f=json.dumps(spec.published_f), record=spec.record,
        )  # fmt: skip

    def _put_algorithm(self, spec: AlgorithmSpec) -> int:
        return self._put(
            "algorithms", name=spec.name, method=spec.method, version=spec.version, settings=json.dumps(spec.settings),
            grid=spec.grid, factors=json.dumps(spec.factors),
        )  # fmt: skip

    def _renew_validation(self, spec: AlgorithmSpec) -> None:
        """Its runs are made again if its work limit or its method's version has changed."""
        now = json.dumps({"version": spec.version, "work_limit": float(spec.parameters["work_limit"])})
        row = self._connection.execute("SELECT value FROM meta WHERE key = 'validation'").fetchone()
        if self._validated and row != (now,):
            self._connection.execute("DELETE FROM runs WHERE algorithm = ?", [VALIDATION])
            self._connection.execute("REPLACE INTO meta VALUES ('validation', ?)", [now])

    def _put_design(self, plan: Plan) -> None:
        row = self._connection.execute("SELECT value FROM meta WHERE key = 'software'").fetchone()
        now = datetime.now(UTC).isoformat(timespec="seconds")
        start = {
            "alb": __version__,
            "python": platform.python_version(),
            "platform": platform.platform(),
            "started": now,
        }
        values: dict[str, Any] = {
            "design": plan.design.model_dump(exclude_none=True)
            | {"sets_group_size": "group_size" in plan.design.model_fields_set},
            "software": [*(json.loads(row[0]) if row else []), start],
        }
        for key, value in values.items():
            self._connection.execute("REPLACE INTO meta VALUES (?, ?)", (key, json.dumps(value, default=repr)))

    def _stored(self, instance: int, algorithm: int, runs: int) -> tuple[int, int]:
        query = "SELECT count(*), max(replication) FROM runs WHERE instance = ? AND algorithm = ? AND replication <= ?"
        count, last = self._connection.execute(query, (instance, algorithm, runs)).fetchone()
        return count, last or 0

    def count_missing(self) -> int:
        return sum(cell[2] - self._stored(*cell)[0] for cell in self._cells())

    def missing(self) -> Iterator[Segment]:
        """Lazily, in ranges."""
        for instance, algorithm, runs in self._cells():
            count, last = self._stored(instance, algorithm, runs)
            if count < last:
                gaps = self._connection.execute(
                    "SELECT previous + 1, replication - previous - 1 FROM ("
                    "  SELECT replication, lag(replication, 1, 0) OVER (ORDER BY replication) AS previous FROM runs"
                    "  WHERE instance = ? AND algorithm = ? AND replication <= ?"
                    ") WHERE replication > previous + 1",
                    (instance, algorithm, runs),
                ).fetchall()
                yield from (Segment(instance, algorithm, first, size) for first, size in gaps)
            if last < runs:
                yield Segment(instance, algorithm, last + 1, runs - last)

    def add(self, runs: Sequence[tuple[object, ...]], failures: Sequence[Failure]) -> None:
        with self._transaction():
            self._connection.executemany(
                f"INSERT OR IGNORE INTO runs VALUES ({', '.join('?' * len(Run._fields))})", runs
            )
            self._connection.executemany("REPLACE INTO failures VALUES (?, ?, ?, ?, ?, ?, ?)", failures)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder. The system frees the lock when the process ends, however it ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / schema.LOCK_NAME)
        lock.acquire(timeout=1)  # `alb status` holds it for an instant
    except Timeout:
        raise InputError(f"{folder}: another driver is running a study in this folder") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as a study folder: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def writing(folder: Path, plan: Plan) -> Iterator[Writer]:
    path = folder / schema.FILE_NAME
    try:
        with closing(sqlite3.connect(path, timeout=60, isolation_level=None)) as connection:
            writer = Writer(connection, path, plan)
            try:
                yield writer
            finally:
                with suppress(sqlite3.Error):  # back to one file, which also opens on a read-only disk
                    connection.execute("PRAGMA busy_timeout = 2000")
                    connection.execute("PRAGMA journal_mode = DELETE")
    except sqlite3.OperationalError as error:
        raise StudyError(
            f"{path}: {error}. The stored runs are safe. If the disk is full, free some space and repeat the command"
        ) from None
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path}: not a readable study: {error}") from None
