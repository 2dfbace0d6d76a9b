"""The options of `read`."""

from dataclasses import dataclass, fields
from typing import Any

from alb_ext.base.arguments import choice
from alb_ext.base.errors import InputError


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """A column goes by its header, its letter, or its number from 1."""

    sheet: str | int | None = None
    id_column: str | int | None = None
    time_column: str | int | None = None
    predecessor_column: str | int | None = None  # "none" says that the tasks have no precedence
    successor_column: str | int | None = None
    station_column: str | int | None = None
    decimal: str | None = None
    arcs: Any = None
    encoding: str | None = None
    time_unit: str | None = None
    demand: Any = None
    available: Any = None

    def __post_init__(self) -> None:
        if self.decimal is not None:
            choice("decimal", self.decimal, (".", ",", "point", "comma"))
        if self.time_unit is not None:
            choice("time_unit", self.time_unit, ("ms", "s", "min", "h"))
        if self.encoding is not None and not (isinstance(self.encoding, str) and self.encoding.isprintable()):
            raise InputError("encoding must be a name, such as cp1252")

    def refuse_table_options(self, source: str) -> None:
        for field in fields(self)[:8]:
            if getattr(self, field.name) is not None:
                raise InputError(f"{source}: {flag(field.name)} is for tables, and this file is not one")


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def read_options(given: dict[str, Any]) -> ReadOptions:
    for name in given:
        choice("an option of read", name, [field.name for field in fields(ReadOptions)])
    return ReadOptions(**given)
