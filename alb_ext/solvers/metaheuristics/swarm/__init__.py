"""Chooses, at run time, which build of the swarm kernels to use."""

import os
from importlib import import_module
from types import ModuleType

from alb_ext.base.arguments import choice
from alb_ext.solvers.metaheuristics.swarm._processor import supported


def vector_paths() -> tuple[str, ...]:
    """The vector paths that this processor can run, fastest first."""
    return supported()


def kernels(path: str | None = None) -> ModuleType:
    """The kernels for `path`, else for the one in ALB_VECTOR_PATH, else for the fastest."""
    name = "vector_path" if path is not None else "ALB_VECTOR_PATH"
    if path is None:
        path = os.environ.get(name) or supported()[0]
    return import_module(f"{__name__}._{choice(f'on this processor, {name}', path, supported())}")
