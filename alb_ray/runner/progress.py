"""Progress on stderr: a bar in a terminal, and an occasional line in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

_SECONDS_BETWEEN_LINES = 10


@contextmanager
def progress_bar(total: int, done: int, shown: bool) -> Iterator[Callable[[int, str], None]]:
    """Yields a function that takes the number done, and a short note."""
    console = Console(stderr=True)
    live = shown and (console.is_terminal or console.is_jupyter)
    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, disable=not live, redirect_stdout=False, refresh_per_second=4) as bar:
        task = bar.add_task("", total=total, completed=done)
        last_line = time.monotonic()

        def update(now_done: int, note: str) -> None:
            nonlocal last_line, done
            bar.update(task, completed=now_done, description=note)
            if (
                shown
                and not live
                and (time.monotonic() - last_line > _SECONDS_BETWEEN_LINES or done < now_done == total)
            ):
                print(f"{now_done:,}/{total:,} {note}", file=sys.stderr, flush=True)
                last_line = time.monotonic()
            done = now_done

        yield update
