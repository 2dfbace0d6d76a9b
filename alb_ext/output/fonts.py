"""Which installed fonts have the letters that DejaVu Sans, the font of every figure and PDF, lacks."""

import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from matplotlib import font_manager, get_data_path
from matplotlib.ft2font import FT2Font

from alb_ext.base.errors import InputError, quote

MAIN_FAMILY = "DejaVu Sans"
MAIN_FOLDER = Path(get_data_path(), "fonts", "ttf")
_NOT_FOR_TEXT = ("last resort", "lastresort", "emoji", "unifont")  # these hold pictures, or a box for every letter


@cache
def _letters_of(path: str) -> frozenset[int]:
    with suppress(RuntimeError, OSError):  # a damaged file
        return frozenset(FT2Font(path).get_charmap())
    return frozenset()


def _lacking(letters: Iterable[str], path: str) -> set[str]:
    return {letter for letter in letters if ord(letter) not in _letters_of(path)}


@cache
def _installed() -> list[str]:
    """Plain ones without serifs first. Matplotlib's own list may be older than a font."""

    def rank(path: str) -> tuple[bool, bool, str]:
        name = Path(path).name.lower()
        return "sans" not in name, any(word in name for word in ("bold", "italic", "light", "mono", "ui-")), path

    paths = font_manager.findSystemFonts()
    return sorted((path for path in paths if not any(word in path.lower() for word in _NOT_FOR_TEXT)), key=rank)


@cache
def _family_in(path: str) -> str:
    font_manager.fontManager.addfont(path)
    return FT2Font(path).family_name


def _found_for(text: str) -> tuple[list[str], set[str]]:
    """The families to use, and the letters that none has."""
    drawn = (
        letter for letter in set(text) if unicodedata.category(letter)[0] not in "CZ" and letter not in "\ufe0e\ufe0f"
    )
    families, lacking = [MAIN_FAMILY], _lacking(drawn, str(MAIN_FOLDER / "DejaVuSans.ttf"))
    if lacking:
        for path in _installed():
            if len(rest := _lacking(lacking, path)) < len(lacking):
                with suppress(NotImplementedError):  # Matplotlib cannot scale a font of bitmaps
                    families, lacking = [*families, _family_in(path)], rest
            if not lacking:
                break
    return families, lacking


def families_for(text: str) -> list[str]:
    return _found_for(text)[0]


def require_fonts(text: str) -> None:
    if lacking := _found_for(text)[1]:
        raise InputError(
            f"no installed font has the letters {quote(' '.join(sorted(lacking)[:8]))}; install one for that script, "
            "such as Noto Sans, or save the balance as an .html page, which the browser draws"
        )
