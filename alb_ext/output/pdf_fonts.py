"""The fonts of a PDF: DejaVu Sans, and for the letters that it lacks, those of another installed font."""

import hashlib
import io
import warnings
from functools import cache
from itertools import groupby
from typing import Any

from fontTools import ttLib
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import rcParams
from matplotlib.font_manager import FontProperties, findfont
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

_UNITS = 1000  # to the em, in the font that is put together here


@cache
def main_font(is_bold: bool) -> str:
    """Its name in ReportLab."""
    name = "alb bold" if is_bold else "alb"
    path = findfont(FontProperties(family="DejaVu Sans", weight="bold" if is_bold else "normal"))
    pdfmetrics.registerFont(TTFont(name, str(path)))
    return name


class Fonts:
    def __init__(self, text: str) -> None:
        """`text` holds every letter of the user's that the document may show."""
        known: Any = pdfmetrics.getFont(main_font(is_bold=False)).face
        lacking = {letter for letter in set(text) if ord(letter) not in known.charToGlyph and letter.isprintable()}
        outlines = _outlines(lacking)
        if len(outlines) < len(lacking):
            warnings.warn("Glyphs are missing from every installed font", stacklevel=1)
        self._borrowed = set(outlines)
        self._other_font = _register(outlines) if outlines else ""

    def runs(self, text: str, is_bold: bool = False) -> list[tuple[str, str]]:
        """The text in parts, each with the name of its font."""
        return [
            (self._other_font if is_borrowed else main_font(is_bold), "".join(letters))
            for is_borrowed, letters in groupby(text, self._borrowed.__contains__)
        ]

    def width(self, text: str, size: float, is_bold: bool = False) -> float:
        return sum(pdfmetrics.stringWidth(part, font, size) for font, part in self.runs(text, is_bold))

    def draw(self, canvas: Any, x: float, y: float, text: str, size: float, is_bold: bool = False) -> None:
        for font, part in self.runs(text, is_bold):
            canvas.setFont(font, size)
            canvas.drawString(x, y, part)
            x += pdfmetrics.stringWidth(part, font, size)


def _outlines(letters: set[str]) -> dict[str, tuple[Any, int]]:
    """Each letter's glyph and width, from the first of the figures' fonts that has it."""
    found: dict[str, tuple[Any, int]] = {}
    for family in rcParams["font.family"]:
        if len(found) == len(letters):
            break
        with ttLib.TTFont(str(findfont(FontProperties(family=[family]))), fontNumber=0, lazy=True) as font:
            names, glyphs, scale = font.getBestCmap(), font.getGlyphSet(), _UNITS / font["head"].unitsPerEm
            for letter in letters - found.keys():
                if name := names.get(ord(letter)):
                    outline, pen = DecomposingRecordingPen(glyphs), TTGlyphPen(None)
                    glyphs[name].draw(outline)
                    outline.replay(TransformPen(Cu2QuPen(pen, max_err=1), (scale, 0, 0, scale, 0, 0)))
                    found[letter] = pen.glyph(), round(glyphs[name].width * scale)
    return found


def _register(outlines: dict[str, tuple[Any, int]]) -> str:
    """ReportLab embeds only TrueType outlines, and most fonts for Chinese, Japanese and Korean have others."""
    name = "alb-" + hashlib.sha256("".join(sorted(outlines)).encode()).hexdigest()[:12]
    glyph_names = {letter: f"u{ord(letter):05X}" for letter in sorted(outlines)}
    glyphs = {".notdef": TTGlyphPen(None).glyph()} | {own: outlines[letter][0] for letter, own in glyph_names.items()}
    widths = {".notdef": _UNITS} | {own: outlines[letter][1] for letter, own in glyph_names.items()}
    builder = FontBuilder(_UNITS)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({ord(letter): own for letter, own in glyph_names.items()})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics({own: (widths[own], getattr(glyphs[own], "xMin", 0)) for own in glyphs})
    builder.setupHorizontalHeader(ascent=880, descent=-120)
    builder.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    builder.setupOS2(fsType=0)
    builder.setupPost()
    file = io.BytesIO()
    builder.save(file)
    file.seek(0)
    pdfmetrics.registerFont(TTFont(name, file))
    pdfmetrics.registerFontFamily(name)
    return name
