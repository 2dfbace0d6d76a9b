"""Naming the design key that a mistake belongs to."""

from collections.abc import Iterator
from contextlib import contextmanager

from alb_ext import InputError


@contextmanager
def under(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {problem}" for problem in error.problems) from None
