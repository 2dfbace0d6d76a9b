"""Writing files so that a reader, or a crash, never meets half of one."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PAUSES = (0.02, 0.1, 0.4)  # seconds


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path beside `path`, which takes its place if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{os.urandom(12).hex()}.partial{path.suffix}")
    try:
        yield scratch
        with scratch.open("r+b") as written:  # Windows flushes only a file that is open for writing
            os.fsync(written.fileno())
        _replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def _replace(scratch: Path, path: Path) -> None:
    """Windows refuses while any program has the file open. A virus scanner lets go at once, and Excel does not."""
    for pause in _PAUSES if sys.platform == "win32" else ():
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(pause)
    try:
        scratch.replace(path)
    except PermissionError as error:
        if sys.platform == "win32":
            error.strerror = "it is read-only, or open in another program such as Excel; close it there"
        raise


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace", newline="")


def user_folder(variable: str, under_home: str) -> Path:
    """alb's own, for a kind of file that this XDG variable places. On Windows it is in the local application data."""
    if folder := os.environ.get(variable):
        return Path(folder, "alb")
    if sys.platform == "win32":
        from platformdirs import user_data_path

        return user_data_path("alb", appauthor=False) / Path(under_home).name.lstrip(".")
    return Path.home() / under_home / "alb"
