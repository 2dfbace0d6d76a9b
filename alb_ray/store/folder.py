"""Where a study is kept. A bucket is a kind of folder that also sends on whatever is stored in it."""

import errno
import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from alb_ext import InputError
from alb_ext.toolkit import check_writable, replacing
from alb_ray.records import Block, Failure
from alb_ray.store import reader, schema
from alb_ray.store.own_files import not_own

NO_LOCKS = "this file system has no working locks, which a study needs. Use a folder on another one, or a bucket"


class Folder:
    longest_batch = 20.0  # seconds

    def __init__(self, path: Path) -> None:
        self.report_folder = path  # as the user wrote it
        self.path = Path(os.path.abspath(path))  # of the folder with the study's file; runs change the working folder
        self._migrated: dict[object, sqlite3.Connection] = {}

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_migrated": {}}

    def __str__(self) -> str:
        return str(self.report_folder)

    def __truediv__(self, name: str) -> "Folder":
        return Folder(self.report_folder / name)

    def has_a_study(self) -> bool:
        return (self.path / schema.FILE_NAME).is_file()

    def study(self) -> "Folder":
        """Itself; or, if it is a tuning's, the study with the runs of the search."""
        return self / "training" if not self.has_a_study() and (self / "training").has_a_study() else self

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        return reader.reading(self.path, str(self), self._migrated)

    def is_running(self) -> bool:
        return reader.is_locked(self.path)

    @contextmanager
    def held(self) -> Iterator[None]:
        """Holds the folder for one driver. The system frees the lock when the process ends, however it ends."""
        self._check_own()
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.path / schema.LOCK_NAME)
            lock.acquire(timeout=1)  # `alb status` holds it for an instant
        except Timeout:
            raise InputError(f"{self}: another driver is running a study in this folder") from None
        except NotImplementedError:
            raise InputError(f"{self}: {NO_LOCKS}") from None
        except OSError as error:
            cause = NO_LOCKS if error.errno == errno.ENOLCK else f"cannot be used as a study folder: {error.strerror}"
            raise InputError(f"{self}: {cause}") from None
        try:
            yield
        finally:
            lock.release()

    def _check_own(self) -> None:
        """The lock would empty a file of its name, and SQLite would delete one that has the name of its journal."""
        check_writable(path := self.path / schema.FILE_NAME)
        names = [schema.LOCK_NAME]
        if not path.exists() or (path.stat().st_size and not schema.is_marked_as_a_study(path)):
            names += [path.name + ending for ending in ("", "-journal", "-wal", "-shm")]
        if foreign := [each for name in names if (each := self.path / name).is_file() and each.stat().st_size]:
            raise not_own(foreign)

    def set_aside(self, connection: sqlite3.Connection) -> None:
        """The study as it stands becomes one of its own, under set-aside."""
        target = next(path for number in count(1) if not (path := self.path / "set-aside" / str(number)).exists())
        with replacing(target / schema.FILE_NAME) as scratch, closing(sqlite3.connect(scratch)) as copy:
            connection.backup(copy)

    def send_plan(self, connection: sqlite3.Connection) -> None:
        """After a change to anything but the runs."""

    def send_runs(self, blocks: Sequence[Block], failures: Sequence[Failure]) -> None:
        """Takes runs as they come from the workers."""
