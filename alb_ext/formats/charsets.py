"""From bytes to text."""

import codecs
import re
from contextlib import suppress

from alb_ext.base.errors import InputError, quote
from alb_ext.formats.tables.vocabulary import role_of

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    "cp1252", "cp1254", "cp1250", "cp1251", "cp949", "cp932", "gb18030", "big5", "cp1253", "cp1255", "cp1256", "cp874",
    "cp850", "mac_roman", "koi8_r",
)  # fmt: skip


def to_text(data: bytes, source: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, and its encoding in words."""
    known = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide(data[:4000])
    try:
        return data.decode(known or "utf-8").lstrip("\ufeff"), (known or "utf-8").removesuffix("-sig")
    except LookupError:
        raise InputError(f"{quote(encoding)} is not the name of an encoding") from None
    except UnicodeError as error:
        if known:
            raise InputError(f"{source}: this is not {known} text, at byte {getattr(error, 'start', 0)}") from None
    guess = _code_page(data)
    return data.decode(guess), f"{guess} (a guess; --encoding sets it)"


def _wide(start: bytes) -> str | None:
    """UTF-16 without a byte-order mark has a zero beside each digit and separator."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    """A table has too little text for statistics alone, so known header words decide first."""
    sample = b"\n".join([line[:500] for line in data[:2_000_000].splitlines() if not line.isascii()][:200])
    texts = {}
    for name in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            data.decode(name)
            texts[name] = sample.decode(name, "ignore")
    known = {
        name: sum(bool(role_of(field)) for field in re.split(r"[,;\t|\n]", text[:2000]) if not field.isascii())
        for name, text in texts.items()
    }
    likely = [name for name in texts if known[name] == max(known.values())]
    if len(likely) == 1:
        return likely[0]
    western = texts.get("cp1252", "")
    if "cp1254" in likely and re.search("[ýþðÝÞÐ]", western) and not re.search(r"[^\x00-\x7f]{4}", western):
        return "cp1254"  # Turkish letters, which in cp1252 would be Icelandic
    if "cp1252" in likely and not re.search(r"[^\x00-\x7f]{3}|[a-z][¹³¿¾¼½„”\x81][a-z]", western):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=likely).best()
    return best.encoding if best and best.encoding in likely else likely[0]
