"""From the text of a predecessor or successor cell to the tasks that it names."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property

from alb_ext.base.errors import quote
from alb_ext.formats.cells import Date, Duration, Items, Number, Unreadable
from alb_ext.formats.tables.vocabulary import NONE_WORDS, fold

_QUOTES = "'\"‘’“” \u200b\ufeff"
_SEPARATORS = r"[,;|/+&\n、，；·]|\s(?:and|und|et|y|ve)\s"
_SPLITS = [re.compile(pattern) for pattern in (";", "\n", ",", _SEPARATORS, _SEPARATORS + r"|\s")]
_LINK_TYPE = re.compile(r"\d ?(FS|SS|FF|SF|EA)\b", re.IGNORECASE)
_LINK = re.compile(r"(.{0,200}?\d) ?(FS|SS|FF|SF|EA) ?([+-].*)?", re.IGNORECASE)
_WHOLE = re.compile(r"0*(\d+?)(?:[.,]0+|\.)?")
_DASHES = re.compile(r"\s*[-–]\s*")


def loose(text: str) -> str:
    """Regardless of letter case, spacing and leading zeros."""
    if text.isdecimal() and text.isascii() and len(text) < 30:
        return text.lstrip("0") or "0"
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("İ", "i").casefold().replace("ı", "i")
    text = " ".join(text.lower().split())
    number = _WHOLE.fullmatch(text) if len(text) < 30 else None
    return number[1] if number else text


class Index:
    """The ids of a table. `read` gives the ids that a cell names, with any unknown one as it was written."""

    def __init__(self, ids: Iterable[str]) -> None:
        self.position: dict[str, int] = {}
        for at, task in enumerate(ids):
            self.position.setdefault(task, at)
        self.position.pop("", None)
        self.dashes_part_lists = False

    @cached_property
    def _by_loose_form(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for task in self.position:
            form = loose(task)
            found[form] = None if form in found else task
        return found

    def find(self, text: str) -> str | None:
        return text if text in self.position else self._by_loose_form.get(loose(text))

    def is_none(self, text: str) -> bool:
        if not text:
            return True
        if text in self.position or text.startswith("#") or text == "?":
            return False
        word = fold(text[:100])
        return (not word or word in NONE_WORDS or loose(text) == "0") and self.find(text) is None

    def read(self, cell: str) -> list[str]:
        """Raises ValueError where the cell cannot be read in just one way."""
        if isinstance(cell, Items):
            return [self.find(item) or item for item in cell.items if not self.is_none(item)]
        if not cell or cell in self.position:
            return [cell] if cell else []
        if isinstance(cell, Date | Duration | Unreadable):
            cause = (
                "an error, or a formula with no stored value" if isinstance(cell, Unreadable) else "a date or a time"
            )
            raise ValueError(f"the cell holds {cause} ({quote(cell)}); type its tasks again, as text")
        for separator in ("; ", ", "):  # as alb writes lists, and as most people do
            if separator in cell and all(map(self.position.__contains__, parts := cell.split(separator))):
                return parts
        if _LINK_TYPE.search(cell) and not self.find(cell):
            return self._scheduled(cell)
        text = cell.strip(_QUOTES)
        if self.find(text) is None and text[:1] in "[({" and text[-1:] in "])}":
            text = text[1:-1].strip(_QUOTES)
        if self.is_none(text):
            return []
        if task := self.find(text):
            return [task]
        for split in _SPLITS:
            parts = [part for part in (piece.strip(_QUOTES) for piece in split.split(text)) if not self.is_none(part)]
            if all(map(self.find, parts)):
                return [self.find(part) or part for part in parts]
        parts = [piece.strip(_QUOTES) for piece in _SPLITS[3].split(text)]
        return [
            task for part in parts if not self.is_none(part) for task in self._joined(part, isinstance(cell, Number))
        ]

    def _scheduled(self, cell: str) -> list[str]:
        """As project planners write them: 3FS is "finish 3, then start"."""
        tasks = []
        for part in (part.strip(_QUOTES) for part in re.split("[,;\n]", cell)):
            link = None if self.find(part) else _LINK.fullmatch(part)
            if link and (link[2].upper() not in ("FS", "EA") or re.search("[1-9]", link[3] or "")):
                raise ValueError(
                    f"{quote(part)} overlaps or delays a task; only finish-to-start links without a lag, such as 3FS, "
                    "are precedence"
                )
            tasks += [self.find(link[1] if link else part) or part] if part else []
        return tasks

    def _joined(self, text: str, is_number: bool) -> list[str]:
        """4.6 is what a spreadsheet makes of the list 4,6; and 3-5 may be a list or a range."""
        if task := self.find(text):
            return [task]
        if number := re.fullmatch(r"(\d{1,9})\.(\d{1,9})", text):
            ends = [number[2] + "0" * zeros for zeros in range(5 if is_number or number[2][-1] != "0" else 1)]
            seconds = [task for task in map(self.find, ends) if task]
            if (first := self.find(number[1])) and seconds:
                if len(seconds) > 1:
                    lists = " or ".join(f"{first},{second}" for second in seconds)
                    raise ValueError(f"the number {text} may be the list {lists}; type it again with a semicolon")
                return [first, seconds[0]]
        for parts in (text.split("."), _DASHES.split(text), text.split()):
            tasks = [task for task in map(self.find, parts) if task]
            if len(parts) > 1 and len(tasks) == len(parts):
                spans = len(tasks) == 2 and self.position[tasks[1]] - self.position[tasks[0]] > 1
                if spans and _DASHES.search(text) and not self.dashes_part_lists:
                    raise ValueError(f"{quote(text)} may be two tasks or a range; list its tasks with commas")
                return tasks
        return [text]

    def learn_dashes(self, cells: Iterable[str]) -> None:
        """A cell such as 3-5-8, or 5-3, shows that a column's dashes are not ranges."""
        for cell in cells:
            places = [self.position.get(part, -1) for part in _DASHES.split(cell[:200])] if "-" in cell else []
            if len(places) > 1 and min(places) >= 0 and (len(places) > 2 or places[0] > places[1]):
                self.dashes_part_lists = True
