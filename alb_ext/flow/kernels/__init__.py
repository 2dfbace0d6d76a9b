"""The compiled loops of this package, built once for each vector path. Every path gives the same bits."""

from importlib import import_module
from types import ModuleType

from alb_ext.swarms import kernels as swarm_kernels


def kernels() -> ModuleType:
    """Of the path that the swarms take, which has passed their check of this processor."""
    return import_module(f"{__name__}.{swarm_kernels.kernels().__name__.rpartition('.')[2]}")
