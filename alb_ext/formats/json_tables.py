"""JSON, in any of the usual shapes, as tables."""

import json
import re
from collections.abc import Iterator
from typing import Any

from alb_ext.base.errors import InputError, quote
from alb_ext.formats import limits
from alb_ext.formats.cells import Number, Sheet, to_cell
from alb_ext.formats.declarations import saved_option_names
from alb_ext.formats.options import ReadOptions
from alb_ext.formats.tables.vocabulary import Role, role_of


def recognises(text: str) -> bool:
    return bool(re.match(r'\s*(\{\s*(["}\']|$)|\[\s*([\[{\]]|$))', text[:10_000]))


def load(text: str, source: str) -> Any:
    """Numbers stay as they were written."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"{source}: the key {quote(key)} is repeated")
            found[key] = value
        return found

    def number(text: str) -> Number:
        return Number(text.removesuffix(".0"))

    limits.check(source, text.count(",") + text.count("[") + text.count("{"), limits.CELLS, "values")
    try:
        value = json.loads(
            text, parse_int=number, parse_float=number, parse_constant=str, object_pairs_hook=without_repeats
        )
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        value, depth = None, limits.NESTING + 1
    else:
        depth, level = 0, [value]
        while level := [item for item in level if isinstance(item, list | dict)]:
            depth += 1
            level = [inner for item in level for inner in (item.values() if isinstance(item, dict) else item)]
    limits.check(source, depth, limits.NESTING, "levels of nesting")
    return value


def options_in(value: Any) -> ReadOptions:
    """Keys beside the tasks that are named like the options that make rules."""
    given = {key.replace("-", "_"): item for key, item in value.items()} if isinstance(value, dict) else {}
    given = {name: given[name] for name in saved_option_names() if name in given}
    if not isinstance(given.get("model"), dict | list):  # a product's name
        given.pop("model", None)
    return ReadOptions(**given)


def sheets(value: Any, source: str) -> list[Sheet]:
    found = list(_tables("the file", value, source))
    for sheet in found:
        limits.check(source, len(sheet.rows), limits.ROWS, "rows")
    return found


def _tables(name: str, value: Any, source: str) -> Iterator[Sheet]:
    def table(header: list[str], rows: Any) -> Sheet:
        return Sheet(name, [header, *([to_cell(cell) for cell in row] for row in rows)], "json", has_header=True)

    items = value if isinstance(value, list) else []
    if isinstance(value, dict):
        items = list(value.values())
    kinds = {type(item) if isinstance(item, list | dict) else str for item in items}
    is_wrapper = isinstance(value, dict) and any(
        role_of(key) in (Role.TIME, Role.ID) for key in list(value)[:50] if len(key) > 2
    )
    if isinstance(value, dict) and kinds == {list} and len(items) > 1 and _are_columns(value):
        yield table(list(value), zip(*items, strict=True))
    elif kinds == {dict} and (isinstance(value, list) or not (is_wrapper or _holds_tables(items))):
        keys = list({key: None for item in items for key in item})
        limits.check(source, len(keys) * len(items), limits.CELLS, "values")
        rows = [[item.get(key) for key in keys] for item in items]
        keyed = isinstance(value, dict)
        yield (
            table(["id", *keys], ([key, *row] for key, row in zip(value, rows, strict=True)))
            if keyed
            else table(keys, rows)
        )
    elif isinstance(value, list) and kinds == {list}:
        yield Sheet(name, [[], *([to_cell(cell) for cell in row] for row in value)], "json")
    elif kinds and role_of(name) in (Role.TIME, Role.PREDECESSORS, Role.SUCCESSORS, Role.ID) and dict not in kinds:
        pairs = value.items() if isinstance(value, dict) else ((str(at), item) for at, item in enumerate(value, 1))
        yield table(["id", "time" if role_of(name) is Role.ID else name], pairs)
    elif isinstance(value, dict):
        facts, options = [], saved_option_names()
        for key, item in value.items():
            is_option = key.replace("-", "_") in options and (key != "model" or isinstance(item, list | dict))
            inner = [] if is_option else list(_tables(key, item, source))
            yield from inner
            if not inner and not is_option and item not in (None, [], {}):
                facts.append([key, "..." if isinstance(item, list | dict) else to_cell(item)])
        if facts:
            yield Sheet(name, facts, "facts")


def _are_columns(value: dict[str, list[Any]]) -> bool:
    """Lists of one length, as a data frame writes them; but not a list of arcs that is as long as the times."""
    links = [
        items
        for key, items in value.items()
        if role_of(key) is not Role.TIME and items and isinstance(items[0], list | dict)
    ]
    pairs = any(all(isinstance(item, dict) or len(item or ()) == 2 for item in items) for items in links)
    return len({len(items) for items in value.values()}) == 1 and not pairs and Role.TIME in map(role_of, value)


def _holds_tables(items: list[dict[str, Any]]) -> bool:
    return any(
        isinstance(inner, list) and inner and isinstance(inner[0], dict) for item in items for inner in item.values()
    )
