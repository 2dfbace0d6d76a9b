"""The workers of one command. They are started when a run is first missing, and may serve several plans."""

import math
import os
from contextlib import ExitStack
from importlib import metadata
from importlib.util import find_spec
from typing import Self

from joblib import cpu_count
from packaging.requirements import Requirement

from alb_ext import InputError
from alb_ext.toolkit import choice, real, whole
from alb_ray.plan import Plan
from alb_ray.runner.backend import Backend
from alb_ray.runner.driver import Driver, Limits
from alb_ray.runner.progress import progress_bar, say
from alb_ray.runner.ray_start import ray_session
from alb_ray.runner.schedule import size_of
from alb_ray.runner.threads import Threads
from alb_ray.store.folder import Folder
from alb_ray.store.writer import writing

MAX_WORKERS = 10_000
MAX_LOCAL_WORKERS = 1024
DEFAULT_WAIT = 90.0
_NO_RAY = (
    "Ray is not installed. alb goes without it where Ray has no wheel, as on Intel Macs, Windows on ARM and Python "
    "3.15. --executor threads gives the same results on this machine"
)


class Pool:
    def __init__(
        self,
        executor: str = "ray",
        address: str | None = None,
        workers: int | None = None,
        wait: float | None = None,
        max_cpu_hours: float | None = None,
        keeps_workers: bool = False,
    ) -> None:
        """It only checks the options."""
        self._executor, self._address = choice("executor", executor, ("ray", "threads")), address
        if workers is not None:
            whole("workers", workers, 1, MAX_WORKERS if executor == "ray" else MAX_LOCAL_WORKERS)
        if address is not None and executor == "threads":
            raise InputError("an address belongs to the ray executor, not to threads")
        if executor == "ray" and find_spec("ray") is None:
            raise InputError(_NO_RAY)
        self._workers, self._keeps_workers = workers, keeps_workers
        self._wait = _limit("wait", wait, "ALB_WAIT", DEFAULT_WAIT)
        self._cpu_hours = _limit("max_cpu_hours", max_cpu_hours, "ALB_MAX_CPU_HOURS", math.inf)
        self._stack = ExitStack()
        self._driver: Driver | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._driver = None
        self._stack.close()

    def collect(self, plan: Plan, place: Folder, progress: bool) -> None:
        """Stores the plan, and makes its missing runs. The place must be held."""
        with writing(place, plan) as store:
            if not (missing := size_of(store.missing())):
                return
            total = len(plan.instances) * len(plan.algorithms) * plan.design["runs"]
            with progress_bar(total, max(total - missing, 0), progress) as update:

                def report(left: int, working: int) -> None:
                    note = f"runs, workers: {working}" if working else "runs, waiting for a worker"
                    update(max(total - left, 0), note if left else "runs")

                self._driver = self._driver or self._started(plan)
                self._driver.run(store, missing, report)

    def _started(self, plan: Plan) -> Driver:
        # More actors than this would only fill the memory of a Ray that alb starts.
        most, is_local = int(min(self._workers or cpu_count(), 4 * cpu_count())), True
        backend: Backend
        if self._executor == "threads":
            backend = Threads(most := self._workers or cpu_count())
        else:
            is_local = self._stack.enter_context(ray_session(self._address, most))
            from alb_ray.runner.actors import Actors
            from alb_ray.runner.head import Head

            backend = Actors(self._stack.enter_context(Head(say)), is_local)
        if is_local:
            _require_installed(plan.design["pip"])
        else:
            most = self._workers or MAX_WORKERS
        driver = Driver(backend, Limits(most, self._wait, self._cpu_hours), say, self._keeps_workers)
        self._stack.callback(driver.close)
        return driver


def _limit(name: str, given: float | None, variable: str, default: float) -> float:
    if given is None and (text := os.environ.get(variable)):
        try:
            given = float(text)
        except ValueError:
            raise InputError(f"{variable} must be a number, not {text!r}") from None
    return default if given is None else real(name, given, 0, 1e9)


def _require_installed(packages: list[str]) -> None:
    """On a cluster, Ray installs them. alb installs nothing into the user's own Python."""
    for package in map(Requirement, packages):
        try:
            version = metadata.version(package.name)
        except metadata.PackageNotFoundError:
            version = None
        is_needed = package.marker is None or package.marker.evaluate()
        if is_needed and (version is None or not package.specifier.contains(version, prereleases=True)):
            raise InputError(f"pip: the design needs {package}, and this Python has {version or 'none'}; install it")
