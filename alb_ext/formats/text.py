"""The pieces that the .alb and .IN2 formats share."""

import re
from collections.abc import Iterator

from alb_ext.base.errors import quote
from alb_ext.formats.draft import Draft

_PAIR = re.compile(r"([^\s,;]+)\s*[\s,;]\s*([^\s,;]+)[\s,;]*")


def numbered_lines(text: str) -> Iterator[tuple[str, str]]:
    """("line 3", its text) for each line that is not blank. Ctrl-Z is the end mark of DOS files."""
    for number, match in enumerate(re.finditer(r"([^\r\n]*)(?:\r*\n|\r|\Z)", text), 1):
        if content := match[1].strip().strip("\x1a\ufeff"):
            yield f"line {number}", content


def pair(content: str) -> tuple[str, str] | None:
    match = _PAIR.fullmatch(content) if len(content) < 1000 else None
    return (number_id(match[1]), number_id(match[2])) if match else None


def number_id(text: str) -> str:
    """In the benchmark formats, 07 and 7 are the same task."""
    return (text.lstrip("0") or "0") if text.isdecimal() else text


def decimal(draft: Draft, place: str, text: str) -> str:
    """A number with a decimal point or comma. 1,000 could be either, and so is refused."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        draft.complain(place, f"the comma in {quote(text)} may mark decimals or thousands; use a point, or none")
    return text.replace(",", ".")
