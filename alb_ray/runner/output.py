"""Keeps what a user's function prints. Each thread has its own, although sys.stdout belongs to the process."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

MOST_CHARACTERS = 10_000  # of one run; the end is kept
_own = threading.local()


class Printed:
    text = ""


class _Switch:
    """Stands in for a stream. It stays in place, and passes on what other threads write."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        printed: Printed | None = getattr(_own, "printed", None)
        if printed is None:
            return int(self._stream.write(text) or 0)
        printed.text = (printed.text + text)[-MOST_CHARACTERS:]
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def keeping(printed: Printed) -> Iterator[None]:
    for name in ("stdout", "stderr"):
        if type(getattr(sys, name)) is not _Switch:
            setattr(sys, name, _Switch(getattr(sys, name)))
    _own.printed = printed
    try:
        yield
    finally:
        _own.printed = None


@contextmanager
def streams_restored() -> Iterator[None]:
    try:
        yield
    finally:
        for name in ("stdout", "stderr"):
            if type(stream := getattr(sys, name)) is _Switch:
                setattr(sys, name, stream._stream)
