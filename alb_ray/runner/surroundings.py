"""Lets an actor see what the driver sees: its modules and its home folder."""

import os
import site
import sys

from alb_ray.runner.worker import Worker


def own_paths() -> list[str]:
    """The part of sys.path that is not Python's own, which a node has for itself."""
    pythons = [*site.getsitepackages(), *(os.path.join(sys.base_prefix, name) for name in ("lib", "lib64"))]
    paths = (os.path.abspath(path) for path in sys.path)
    return [path for path in paths if not path.startswith(tuple(pythons))]


class WorkerAtHome(Worker):
    def __init__(self, study_seed: int, paths: list[str], home: str) -> None:
        """Folders that this node lacks are passed over."""
        sys.path[:0] = [path for path in paths if os.path.exists(path) and path not in sys.path]
        if os.access(home, os.W_OK) or os.path.basename(os.environ.get("HOME", "")).startswith("alb-home-"):
            os.environ["HOME"] = home
        super().__init__(study_seed)
