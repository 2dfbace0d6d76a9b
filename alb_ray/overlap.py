"""Work that goes on beside Ray's start and end, which mostly wait. Runs do not, since their times would suffer."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from threading import Thread

# Beyond this many runs a second hardly counts, and a small driver does.
MOST_RUNS_TO_PRELOAD = 50_000
_REPORT_MODULES = (
    "alb_ray.study",
    "alb_ray.report.export",
    "matplotlib.backends.backend_pdf",
    "matplotlib.backends.backend_svg",
)


@contextmanager
def beside(work: Callable[[], object]) -> Iterator[None]:
    """Do the work in a thread, and wait for it at the end of the block."""
    thread = Thread(target=work, name="alb-beside")
    thread.start()
    try:
        yield
    finally:
        thread.join()


@contextmanager
def loading_the_report(runs: int) -> Iterator[None]:
    with ExitStack() as stack:
        if runs <= MOST_RUNS_TO_PRELOAD:
            import matplotlib

            matplotlib.get_cachedir()  # settled now, since Ray starts under another HOME
            stack.enter_context(beside(_import_report))
        yield


def _import_report() -> None:
    with suppress(Exception):  # it is raised again when the report is written
        for name in _REPORT_MODULES:
            import_module(name)
