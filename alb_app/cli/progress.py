"""The incumbent and the bound on stderr, while `alb solve` searches."""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from typing import Any

from alb_ext import Progress
from alb_ext.toolkit import show


def _best_and_bound(progress: Progress) -> str:
    return f"best {show(progress.best)}, bound {show(progress.lower_bound)}"


class ProgressLine(ExitStack):
    """Quiet for the first half second. In a terminal one line is rewritten; a log gets a line for each change."""

    _last, _next_look = "", 0.5

    def __init__(self, words: Callable[[Progress], str] = _best_and_bound) -> None:
        super().__init__()
        self._words = words

    @cached_property
    def _status(self) -> Any:
        from rich.console import Console  # a small solve ends before this is needed

        return self.enter_context(Console(stderr=True).status(""))

    def __call__(self, progress: Progress) -> None:
        if progress.seconds < self._next_look:
            return
        state = self._words(progress)
        if sys.stderr.isatty():
            self._status.update(f"{progress.seconds:5.1f} s: {state} (Ctrl-C stops)")
        elif state != self._last:
            print(f"{progress.seconds:5.1f} s: {state}", file=sys.stderr, flush=True)
        self._last, self._next_look = state, progress.seconds + 0.2
