"""Times as people write them: 0,75 or 1 234.5 or 1:30 or 45 s or 1/3."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

from alb_ext.base.errors import quote
from alb_ext.base.faults import Code, Fault, Remedy
from alb_ext.base.times import exact
from alb_ext.formats.cells import Date, Number, Unreadable
from alb_ext.formats.tables.vocabulary import UNITS, fold

SECONDS = {"ms": Fraction(1, 1000), "s": Fraction(1), "min": Fraction(60), "h": Fraction(3600)}
SECONDS |= {"cmin": Fraction(3, 5), "tmu": Fraction(9, 250)}  # a hundredth of a minute; 0.00001 h
_DIGITS = r"(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)"
_NUMBER = re.compile(rf"[-+]?{_DIGITS}(?:[eE][-+]?\d+)?")
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):([0-5]?\d(?:[.,]\d+)?)")
_RATIO = re.compile(r"(?:(\d+) )?(\d+) ?/ ?([1-9]\d*)")
_WITH_UNIT = re.compile(rf"({_DIGITS}) ?([^\W\d_]+\.?|['\"]) ?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


def _tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("⁄", "/").replace("٫", ".")
    return cell.strip("'\u200b\u200e\u200f\ufeff ") if cell.startswith("'") else cell.strip("\u200b\u200e\u200f\ufeff ")


def _unit_parts(text: str) -> list[tuple[str, str]]:
    """[("1", "min"), ("30", "s")] for "1 min 30 s"."""
    parts, at = [], 0
    while (match := _WITH_UNIT.match(text, at)) and (unit := UNITS.get(fold(match[2]) or match[2])):
        parts.append((match[1], unit))
        at = match.end()
    return parts if at == len(text) else []


def is_time(cell: str) -> bool:
    if cell.isdecimal() and len(cell) <= 60:
        return True
    if not cell or len(cell) > 60 or isinstance(cell, Date):
        return False
    text = _tidy(cell)
    return bool(_NUMBER.fullmatch(text) or _CLOCK.fullmatch(text) or _RATIO.fullmatch(text) or _unit_parts(text))


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The mark that a column's own numbers show to be decimal, or None if 1,234 could be either."""
    marks, has_plain_hundreds = set(), False
    for cell in set(cells):
        if not (isinstance(cell, Number)):
            for text in re.findall(r"[\d.,]*\d", _tidy(cell[:60])):
                found = re.findall("[.,]", text)
                has_plain_hundreds |= not found and len(text) == 3
                if len(set(found)) == 1 and len(found) > 1:
                    marks.add("," if found[0] == "." else ".")
                elif found and not _EITHER.fullmatch(text):
                    marks.add(found[-1])
    if not marks and separator != ";" and not (has_plain_hundreds and separator != ","):
        return "point only"  # 1.234 is a decimal where commas part the cells, but "1,234" is still open
    return marks.pop() if len(marks) == 1 else None


def _number(text: str, mark: str | None) -> Fraction:
    if either := _EITHER.fullmatch(text):
        if mark is None or (mark == "point only" and either[1] == ","):
            cause = f"{quote(text)} may have a decimal or a thousands mark"
            remedies = tuple(Remedy(f"The {word} is decimal", {"decimal": word}) for word in ("point", "comma"))
            message = f"{cause}; say which is decimal with --decimal"
            raise ValueError(Fault(message, Code.AMBIGUOUS_NUMBER, cause=cause, remedies=remedies))
        return exact(text.replace(",", ".") if mark in (either[1], "point only") else text.replace(either[1], ""))
    plain = re.sub("[ '’]", "", text)
    grouped = re.fullmatch(r"([-+]?\d{1,3}([.,])\d{3}(?:\2\d{3})*)(?!\2)([.,]\d+)?", plain)
    if grouped and (grouped[3] or plain.count(grouped[2]) > 1):
        plain = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    return exact(plain.replace(",", ".")) if plain.count(",") + plain.count(".") < 2 else exact(f"{text} ?")


def parse(cell: str, mark: str | None, clock_unit: str = "s") -> tuple[Fraction, str]:
    """The value, and its unit or "". `clock_unit` is that of the last part of 1:30. ValueError completes "the time"."""
    if cell.isdecimal() and cell.isascii() and len(cell) < 20:
        return Fraction(int(cell)), ""
    if isinstance(cell, Number):
        return exact(cell), ""
    if isinstance(cell, Date | Unreadable):
        raise ValueError("is a date" if isinstance(cell, Date) else "is an error, or a formula with no stored value")
    text = _tidy(cell)
    if len(text) > 60:
        raise ValueError(f"{quote(text)} is not a number")
    if _NUMBER.fullmatch(text):
        return _number(text, mark), ""
    if clock := _CLOCK.fullmatch(text):
        value = int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + exact(clock[3].replace(",", "."))
        return value * (1 if clock[1] else SECONDS[clock_unit]), "s"
    if ratio := _RATIO.fullmatch(text):
        return int(ratio[1] or 0) + Fraction(int(ratio[2]), int(ratio[3])), ""
    parts = _unit_parts(text)
    if len(parts) == 1:
        return _number(parts[0][0], mark), parts[0][1]
    if parts:
        return sum((_number(number, mark) * SECONDS[unit] for number, unit in parts), Fraction(0)), "s"
    return exact(text), ""


def rough_value(cell: str) -> Fraction | None:
    """For comparing cells, before their column's decimal mark is known."""
    try:
        return parse(cell, "," if "," in cell else ".")[0]
    except ValueError:
        return None
