"""The pages of a PDF. Typst lays them out by `paper.typ`, and it shapes and orders the letters of every script.

Users' text goes to Typst as data, and is never read as markup.
"""

import json
import unicodedata
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from matplotlib.figure import Figure

from alb_ext.base.errors import InputError
from alb_ext.base.seals import BLANK_SEAL
from alb_ext.base.text import printable
from alb_ext.output.facts import Column
from alb_ext.output.fonts import MAIN_FOLDER, families_for, require_fonts
from alb_ext.output.style import INK, make_ready_to_print, to_pdf

QUIET = "#566070"
ROOM_ACROSS, ROOM_DOWN = 10.4, 6.4  # for a figure under a heading, in inches
_TEMPLATE = Path(__file__).with_name("paper.typ")


class Paper:
    def __init__(self, footer: str) -> None:
        if find_spec("typst") is None:
            raise InputError("a PDF needs the package typst, which has no wheel for Windows on ARM; print the .html")
        self._letters: set[str] = set()
        self._footer = self._text(footer, 150)
        self._pages: list[list[dict[str, Any]]] = []  # each list starts on a new page, and may run on
        self._files: dict[str, bytes] = {}

    def start(self, heading: str, size: float = 18) -> None:
        self._pages.append([])
        self._add("paragraph", text=self._text(heading, 140), size=size, colour=INK, weight="bold")

    def paragraph(self, text: str, size: float = 10, colour: str = INK) -> None:
        self._add("paragraph", text=self._text(text), size=size, colour=colour, weight="regular")

    def figure(self, figure: Figure) -> None:
        """It shrinks, if it must, to what is left of its page."""
        make_ready_to_print(figure)
        self._files[name := f"figure-{len(self._files)}.pdf"] = to_pdf(figure)
        self._add("figure", file=name, inches=figure.get_size_inches().tolist())

    def tiles(self, facts: Sequence[tuple[str, str]]) -> None:
        """Large values, each over its label."""
        self._add("tiles", labels=[self._text(label) for label, _ in facts], values=[self._text(v) for _, v in facts])

    def table(self, columns: Sequence[Column], size: float, fills_page: bool = False) -> None:
        """A long one runs on over as many pages as it needs. One that fills its page grows up to twice `size`."""
        cells = [[self._text(column.header, 60), *map(self._text, column.texts)] for column in columns]
        texts = [at for at, column in enumerate(columns) if not column.is_number]
        self._add(
            "table",
            rows=list(zip(*cells, strict=True)),
            are_numbers=[column.is_number for column in columns],
            widest=max(texts, key=lambda at: (max(map(len, columns[at].texts)), at), default=None),
            sizes=[2 * size, 1.6 * size, 1.3 * size, size] if fills_page else [size],
        )

    def _add(self, kind: str, **values: Any) -> None:
        self._pages[-1].append({"kind": kind, **values})

    def _text(self, text: str, most: int | None = None) -> tuple[str, bool]:
        """With whether it reads from right to left, which its first letter says."""
        text = printable(text, most)
        self._letters.update(text)
        first = next((kind for kind in map(unicodedata.bidirectional, text) if kind in ("L", "R", "AL")), "L")
        return text, first != "L"

    def to_pdf(self, title: str) -> bytes:
        import typst

        require_fonts(letters := "".join(self._letters))
        document = {"title": printable(title, 200), "footer": self._footer, "pages": self._pages}
        self._files["paper.json"] = json.dumps(document | {"fonts": families_for(letters)}).encode()
        self._files[_TEMPLATE.name] = _TEMPLATE.read_bytes()
        with TemporaryDirectory() as folder:
            for name, content in self._files.items():
                Path(folder, name).write_bytes(content)
            pdf = typst.compile(str(Path(folder, _TEMPLATE.name)), font_paths=[str(MAIN_FOLDER)])
        body, mark, end = bytes(pdf).rpartition(b"startxref")  # a remark here moves nothing that the file points to
        return body + f"%{BLANK_SEAL}\n".encode() + mark + end
