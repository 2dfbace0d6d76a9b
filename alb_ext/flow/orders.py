"""Which units are to be made: from the shares, or from a list of orders."""

import re
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from itertools import islice
from pathlib import Path

from alb_ext.base.errors import InputError, quote
from alb_ext.base.text import unguard_formula
from alb_ext.formats import source
from alb_ext.formats.tables.vocabulary import words_of
from alb_ext.model.view import LineView

MOST_UNITS = 100_000
_MODEL_HEADER = re.compile(r"\b(modell?o?s?|variante?s?|products?|produkt|type|name|sku)\b")
_COUNT_HEADER = re.compile(r"\b(quantity|qty|units|count|demand|pieces|pcs|amount|volume|menge|anzahl|cantidad)\b")
_NO_COUNT_HEADER = re.compile(r"\b(order|no|nr|number|id|position|seq|sequence|priority|day|overload)\b|^$")


def _number_of(line: LineView) -> dict[str, int]:
    """A model goes by its column's header, in any letter case, and also by that without its unit."""
    names = [model.name.strip().casefold() for model in line.models]
    short = Counter(name.rpartition("(")[0].strip() for name in names)
    found = {name.rpartition("(")[0].strip(): at for at, name in enumerate(names)}
    found = {name: at for name, at in found.items() if name and short[name] == 1}
    return (
        found | {name: at for at, name in enumerate(names)} | {model.name: at for at, model in enumerate(line.models)}
    )


def _find(numbers: dict[str, int], name: object) -> int | None:
    return numbers.get(str(name), numbers.get(str(name).strip().casefold()))


def _unknown(line: LineView, name: object) -> str:
    return f"{quote(name)} is not one of the models, which are {', '.join(model.name for model in line.models[:20])}"


def model_numbers(line: LineView, names: Iterable[str], argument: str) -> list[int]:
    if not line.models:
        raise InputError(f"{argument} lists models, and the line has none; give --model")
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"{argument} must be a list of models' names, not {quote(names)}")
    numbers, found = _number_of(line), []
    for name in islice(names, MOST_UNITS + 1):
        if (number := _find(numbers, name)) is None:
            raise InputError(f"{argument}: {_unknown(line, name)}")
        found.append(number)
    if not 0 < len(found) <= MOST_UNITS:
        raise InputError(f"{argument} must list from 1 to {MOST_UNITS:,} units")
    return found


def counts_by_share(line: LineView, units: int) -> list[int]:
    """The units that are left over go to the largest remainders."""
    exact = [Fraction(model.share * units, sum(each.share for each in line.models)) for model in line.models]
    counts = [int(count) for count in exact]
    for at in sorted(range(len(exact)), key=lambda at: counts[at] - exact[at])[: units - sum(counts)]:
        counts[at] += 1
    return counts


def read_orders(path: Path, line: LineView) -> list[str]:
    """From a table with a model's name in each row, and perhaps a quantity; or from the JSON of `alb sequence`."""
    if not line.models:
        raise InputError(f"{path}: it lists models, and the line has none; give --model")
    file, numbers = source.load(path), _number_of(line)
    if file.text.lstrip().startswith("{"):
        from alb_ext.formats import json_tables

        order = json_tables.load(file.text, file.name).get("order")
        return [line.models[at].name for at in model_numbers(line, order, f"{path}: order")]
    tables = [[[unguard_formula(str(cell)) for cell in row] for row in sheet.rows] for sheet in source.sheets_in(file)]
    columns = [(rows, column) for rows in tables for column in range(max(map(len, rows), default=0))]
    if not columns:
        raise InputError(f"{path}: it lists no units")

    def models_in(rows: list[list[str]], column: int) -> tuple[bool, int]:
        cells = [cell for row in rows for cell in row[column : column + 1]]
        is_headed = any(words_of(cell) in ("model", "variant") for cell in cells)
        return is_headed, sum(_find(numbers, cell) is not None for cell in cells)

    return _units_in(path, line, *max(columns, key=lambda each: models_in(*each)))


def _units_in(path: Path, line: LineView, rows: list[list[str]], column: int) -> list[str]:
    numbers, units = _number_of(line), list[str]()
    width = max(map(len, rows))
    filled = [(number, row + [""] * (width - len(row))) for number, row in enumerate(rows, 1) if "".join(row).strip()]
    header, body = [""] * width, filled
    for at, (_, row) in enumerate(filled):  # what stands above the header is a title
        if _find(numbers, row[column]) is not None:
            break
        if _MODEL_HEADER.search(words_of(row[column])):
            header, body = row, filled[at + 1 :]
    quantity = _quantity_column(path, header, [row for _, row in body], column)
    for number, row in body:
        count = "1" if quantity is None else row[quantity].strip().removesuffix(".0")
        if (model := _find(numbers, row[column])) is None:
            advice = "" if any(header) or units else "; if this row is a header, call the column Model"
            raise InputError(f"{path}, row {number}: {_unknown(line, row[column])}{advice}")
        if not count.isdecimal() or len(count) > 6 or len(units) + int(count) > MOST_UNITS:
            raise InputError(
                f"{path}, row {number}: a quantity is a whole number, and all come to {MOST_UNITS:,} at most"
            )
        units += [line.models[model].name] * int(count)
    if not units:
        raise InputError(f"{path}: it lists no units")
    return units


def _quantity_column(path: Path, header: list[str], body: list[list[str]], models: int) -> int | None:
    """Where no model is listed twice, an unexplained column of numbers may well be the quantities."""
    others = [at for at in range(len(header)) if at != models]
    for at in others:
        if _COUNT_HEADER.search(words_of(header[at])):
            return at
    if len({row[models] for row in body}) == len(body):
        for at in others:
            is_explained = any(header) and _NO_COUNT_HEADER.search(words_of(header[at]))
            if body and not is_explained and all(row[at].strip().isdecimal() for row in body):
                raise InputError(f"{path}: column {at + 1} may hold quantities; head it Quantity, or else Order")
    return None
