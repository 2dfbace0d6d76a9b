"""Pages of one size, written from the top down. Lengths are in inches."""

import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from alb_ext.base.text import printable
from alb_ext.output.lettering import letters_in
from alb_ext.output.style import INK

PAGE_WIDTH, PAGE_HEIGHT = 11.69, 8.27  # A4, on its side
MARGIN = 0.7
ROOM = PAGE_WIDTH - 2 * MARGIN
QUIET = "#566070"
_LAST_LINE = PAGE_HEIGHT - 0.65
_LEADING = 1.35


def wrapped(text: str, inches: float, size: float) -> list[str]:
    text = printable(text)
    return textwrap.wrap(text, letters_in(text, inches * 72 / (0.58 * size)), break_on_hyphens=False) or [""]


def height_of(lines: int, size: float) -> float:
    return lines * size * _LEADING / 72


class Paper:
    def __init__(self, pages: PdfPages, footer: str) -> None:
        self._pages, self._footer = pages, printable(footer, 120)
        self._texts: list[tuple[float, float, str, dict[str, Any]]] = []
        self._rules: list[float] = []
        self._figure: tuple[Figure, float] | None = None
        self._heading = ""
        self.y = 0.0

    @property
    def left_over(self) -> float:
        return _LAST_LINE - self.y

    def start(self, heading: str, size: float = 18) -> None:
        self.finish()
        self._heading, self.y = heading.removesuffix(", continued"), 0.55
        self.paragraph(printable(heading, 140), size, weight="bold")

    def put(self, x: float, lines: Sequence[str], size: float, **style: Any) -> None:
        """At the present height, without moving down."""
        self._texts.append((MARGIN + x, self.y, "\n".join(lines), {"size": size, "color": INK} | style))

    def make_room(self, inches: float) -> bool:
        """Whether that took a new page."""
        if inches <= self.left_over:
            return False
        self.start(f"{self._heading}, continued")
        return True

    def paragraph(self, text: str, size: float = 10, **style: Any) -> None:
        for line in wrapped(text, ROOM / (1.15 if "weight" in style else 1), size):
            self.make_room(height_of(1, size))
            self.put(0, [line], size, **style)
            self.y += height_of(1, size)
        self.y += 0.07

    def tiles(self, facts: Sequence[tuple[str, str]]) -> None:
        width = ROOM / max(len(facts), 4)
        for at, (_, value) in enumerate(facts):
            self.put(at * width, [printable(value, 18)], 17, weight="bold")
        self.y += 0.3
        labels = [wrapped(label, width - 0.1, 9)[:2] for label, _ in facts]
        for at, lines in enumerate(labels):
            self.put(at * width, lines, 9, color=QUIET)
        self.y += height_of(max(map(len, labels)), 9) + 0.12

    def table(
        self, headers: Sequence[str], widths: Sequence[float], rows: Sequence[Sequence[str]], size: float
    ) -> None:
        """A width below 0 aligns its column to the right. A long cell runs on over as many pages as it needs."""
        most = int((_LAST_LINE - 1.6) / height_of(1, size))
        self._row(
            [wrapped(header, abs(width) - 0.15, size)[:2] for header, width in zip(headers, widths, strict=True)],
            widths,
            size,
            color=QUIET,
        )
        for row in rows:
            cells = [wrapped(text, abs(width) - 0.15, size) for text, width in zip(row, widths, strict=True)]
            for first in range(0, max(map(len, cells)), most):
                part = [lines[first : first + most] for lines in cells]
                if self.make_room(height_of(max(map(len, part)), size) + 0.08):
                    self.table(headers, widths, [], size)
                self._row(part, widths, size)

    def _row(self, cells: Sequence[Sequence[str]], widths: Sequence[float], size: float, **style: Any) -> None:
        x = 0.0
        for lines, width in zip(cells, widths, strict=True):
            if any(lines):
                self.put(x if width > 0 else x - width - 0.2, lines, size, ha="left" if width > 0 else "right", **style)
            x += abs(width)
        self.y += height_of(max(map(len, cells)), size) + 0.08
        self._rules.append(self.y - 0.06)

    def figure(self, figure: Figure) -> None:
        """One to a page."""
        self._figure = figure, self.y
        self.y += figure.get_figheight()

    def finish(self) -> None:
        """The page is a window round its figure, so the figure keeps its own size and layout."""
        if not self._texts:
            return
        figure, top = self._figure or (Figure(figsize=(PAGE_WIDTH, PAGE_HEIGHT)), 0.0)
        if self._figure:
            figure.draw_without_rendering()
        figure.set_layout_engine("none")
        width, height = figure.get_size_inches()
        left = (PAGE_WIDTH - width) / 2

        def at(x: float, y: float) -> tuple[float, float]:
            return (x - left) / width, 1 - (y - top) / height

        for x, y, text, style in self._texts:
            figure.text(*at(x, y), text, va="top", linespacing=_LEADING - 0.05, **style)
        for y in self._rules:
            figure.add_artist(
                Line2D(*zip(at(MARGIN, y), at(MARGIN + ROOM, y), strict=True), color="#d5dae1", linewidth=0.6)
            )
        number = str(self._pages.get_pagecount() + 1)
        for x, text, side in ((MARGIN, self._footer, "left"), (MARGIN + ROOM, number, "right")):
            figure.text(*at(x, PAGE_HEIGHT - 0.35), text, size=8, color=QUIET, ha=side)
        window = Bbox.from_bounds(-left, top + height - PAGE_HEIGHT, PAGE_WIDTH, PAGE_HEIGHT)
        self._pages.savefig(figure, bbox_inches=window if self._figure else None)
        self._texts, self._rules, self._figure = [], [], None
