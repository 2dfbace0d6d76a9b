"""From bytes to text, and the pieces that the line-based formats share."""

import codecs
import re
from collections.abc import Iterator

from alb_ext.errors import InputError, quote
from alb_ext.formats.draft import Draft

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PAIR = re.compile(r"([^\s,;]+)\s*[\s,;]\s*([^\s,;]+)[\s,;]*")


def to_text(data: bytes, source: str) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    try:
        return data.decode(encoding), encoding
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{source}: damaged {encoding} text at byte {error.start}") from None
    return data.decode("latin-1"), "latin-1"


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
