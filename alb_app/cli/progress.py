"""The incumbent and the bound on stderr, while `alb solve` searches."""

import sys

from alb_ext import Progress
from alb_ext.toolkit import show


class ProgressLine:
    """Quiet for the first half second. In a terminal one line is rewritten; a log gets a line for each change."""

    def __init__(self) -> None:
        self._live, self._next, self._last = sys.stderr.isatty(), 0.5, ""

    def __call__(self, progress: Progress) -> None:
        if progress.seconds < self._next:
            return
        state = f"best {show(progress.best)}, bound {show(progress.lower_bound)}"
        if self._live:
            print(f"\r\x1b[K{progress.seconds:5.1f} s: {state} (Ctrl-C stops)", end="", file=sys.stderr, flush=True)
        elif state != self._last:
            print(f"{progress.seconds:5.1f} s: {state}", file=sys.stderr, flush=True)
        self._next, self._last = progress.seconds + 0.2, state

    def clear(self) -> None:
        if self._live and self._last:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
