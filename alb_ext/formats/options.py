"""The options of `read`."""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from alb_ext.base.arguments import choice
from alb_ext.base.errors import InputError, quote

TIME_OPTIONS = ("model", "time_column", "observations", "station_times")  # each names the columns of times


def _option(*, needs_table: bool = False, is_rule: bool = False) -> Any:
    return field(default=None, metadata={"needs_table": needs_table, "is_rule": is_rule})


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """A column goes by its header, its letter, or its number from 1."""

    sheet: str | int | None = _option(needs_table=True)
    id_column: str | int | None = _option(needs_table=True)
    time_column: str | int | None = _option(needs_table=True)
    predecessor_column: str | int | None = _option(needs_table=True)  # "none" says that there is no precedence
    successor_column: str | int | None = _option(needs_table=True)
    station_column: str | int | None = _option(needs_table=True)
    decimal: str | None = _option(needs_table=True)
    arcs: Any = _option(needs_table=True)
    encoding: str | None = None
    time_unit: str | None = None
    demand: Any = None
    available: Any = None
    efficiency: Any = None
    max_operators: Any = _option(is_rule=True)
    # These three take {"Machine": 2}, "Machine=2" or a list of such texts, and are then held as mappings.
    max_kinds: Any = _option(needs_table=True, is_rule=True)
    max_total: Any = _option(needs_table=True, is_rule=True)
    model: Any = _option(needs_table=True, is_rule=True)
    peak: Any = _option(needs_table=True, is_rule=True)
    confidence: Any = _option(needs_table=True, is_rule=True)
    layout: str | None = _option(is_rule=True)
    rebalance: bool | None = _option(is_rule=True)
    max_moves: Any = _option(is_rule=True)
    allowed_column: str | int | None = _option(needs_table=True)
    together_column: str | int | None = _option(needs_table=True)
    apart_column: str | int | None = _option(needs_table=True)
    deviation_column: str | int | None = _option(needs_table=True)
    variance_column: str | int | None = _option(needs_table=True)
    description_column: str | int | None = _option(needs_table=True)
    rows: Any = _option(needs_table=True)  # those that are tasks, as the sheet numbers them: "2..40" or "2..9, 12..20"
    in_order: bool | None = _option(needs_table=True)
    matrix: str | None = _option(needs_table=True)
    # These two take several columns: a list, or text such as "D..H" or "Obs 1, Obs 2".
    observations: Any = _option(needs_table=True)
    station_times: Any = _option(needs_table=True)
    rating_column: str | int | None = _option(needs_table=True)
    allowance_column: str | int | None = _option(needs_table=True)
    frequency_column: str | int | None = _option(needs_table=True)
    allowance: Any = _option(needs_table=True)
    colour_by: str | int | None = _option(needs_table=True)

    def __post_init__(self) -> None:
        if self.decimal is not None:
            choice("decimal", self.decimal, (".", ",", "point", "comma"))
        if self.time_unit is not None:
            choice("time_unit", self.time_unit, ("ms", "s", "min", "h"))
        if self.encoding is not None and not (isinstance(self.encoding, str) and self.encoding.isprintable()):
            raise InputError("encoding must be a name, such as cp1252")
        if self.layout is not None:
            object.__setattr__(self, "layout", choice("--layout", str(self.layout).lower(), ("straight", "u")))
        for name, example in (("max_kinds", "Machine=2"), ("max_total", "Space=12"), ("model", "'Time A=5'")):
            object.__setattr__(self, name, _by_column(name, getattr(self, name), example))
        if self.matrix is not None:
            choice("--matrix", self.matrix, ("row-first", "column-first"))
        for group in (TIME_OPTIONS, ("allowance", "allowance_column")):
            if len(given := [flag(name) for name in group if getattr(self, name) is not None]) > 1:
                raise InputError(f"give {given[0]} or {given[1]}, but not both")

    def _given(self, kind: str) -> list[str]:
        return [each.name for each in fields(self) if each.metadata.get(kind) and getattr(self, each.name) is not None]

    @property
    def names_a_table(self) -> bool:
        return bool(self._given("needs_table"))

    def refuse_table_options(self, source: str) -> None:
        for name in self._given("needs_table"):
            raise InputError(f"{source}: {flag(name)} is for tables, and this file is not one")

    def without_table_options(self) -> Self:
        return replace(self, **dict.fromkeys(self._given("needs_table")))

    def over(self, saved: "ReadOptions") -> Self:
        """These options, with the rules that a file has saved wherever these are silent."""
        silent = [name for name in saved._given("is_rule") if getattr(self, name) is None]
        if any(getattr(self, name) is not None for name in TIME_OPTIONS[1:]):
            silent = [name for name in silent if name not in ("model", "peak")]
        return replace(self, **{name: getattr(saved, name) for name in silent})


RULE_OPTIONS = tuple(each.name for each in fields(ReadOptions) if each.metadata.get("is_rule"))


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _by_column(option: str, given: Any, example: str) -> dict[Any, Any] | None:
    if given is None or isinstance(given, Mapping):
        return dict(given) if given else None
    found = {}
    for text in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        column, equals, value = str(text).rpartition("=")
        if not (equals and column.strip() and value.strip()):
            raise InputError(f"{flag(option)} takes a column and a number, such as {example}, not {quote(text)}")
        if column.strip() in found:
            raise InputError(f"{flag(option)} names {quote(column)} twice")
        found[column.strip()] = value.strip()
    return found or None


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    given = {"colour_by" if name == "color_by" else name: value for name, value in given.items()}
    for name in given:
        choice("an option of read", name, [each.name for each in fields(ReadOptions)])
    return ReadOptions(**given)


def saved_options(text: str) -> ReadOptions:
    """From the words of a command line, as alb saves a line's rules."""
    try:
        words = iter(shlex.split(text[:100_000]))
    except ValueError as error:
        raise InputError(f"the saved options {quote(text)} cannot be read: {error}") from None
    given: dict[str, Any] = {}
    for word in words:
        name = choice("a saved option", word, list(map(flag, RULE_OPTIONS)))[2:].replace("-", "_")
        if name in ("max_kinds", "max_total", "model"):
            given.setdefault(name, []).append(next(words, ""))
        else:
            given[name] = name == "rebalance" or next(words, "")
    return ReadOptions(**given)
