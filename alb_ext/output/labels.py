"""Many small labels on a chart. Matplotlib lays out each text by itself, which takes seconds for a thousand."""

from functools import cache
from typing import Any, Literal, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import IdentityTransform, Transform

MOST_SEPARATE = 200  # tasks; up to here each label is a Text, which a user of `plot` can change
_LEADING = 1.2  # these three are shares of the font's size
_ASCENT = 0.8
_DESCENT = 0.22


class Label(NamedTuple):
    x: float
    y: float
    text: str
    colour: str = "black"


class Labels(Artist):
    """Each is centred on its x. `side` says which part of it is at its y."""

    zorder = 4

    def __init__(
        self, labels: list[Label], size: float, side: Literal["center", "top", "bottom"], weight: str = "normal"
    ) -> None:
        super().__init__()
        self._labels, self._size, self._side, self._weight = labels, size, side, weight
        self._font = FontProperties(size=size, weight=weight)

    def add_to(self, axes: Axes, is_one_artist: bool, transform: Transform | None = None, **style: Any) -> None:
        """`style` is for separate texts only."""
        self.set_transform(transform or axes.transData)
        if is_one_artist:
            axes.add_artist(self).set_clip_on(False)
            return
        style |= {"ha": "center", "va": self._side, "size": self._size, "weight": self._weight, "zorder": self.zorder}
        for label in self._labels:
            axes.text(label.x, label.y, label.text, color=label.colour, transform=self.get_transform(), **style)

    def get_text(self) -> str:
        return "".join(label.text for label in self._labels)

    def set_fontfamily(self, families: list[str]) -> None:
        self._font.set_family(families)

    def _width(self, line: str) -> float:
        """The width of a line of text, as a share of the font's size.

        In some scripts, a letter's shape depends on its neighbours.
        """
        if line.isascii():
            return sum(_advance(letter, self._weight) for letter in line)
        return text_to_path.get_text_width_height_descent(line, self._font, ismath=False)[0] / self._size

    def draw(self, renderer: RendererBase) -> None:
        if not self._labels:
            return
        size = float(renderer.points_to_pixels(self._size))  # type: ignore[arg-type]
        _, canvas_height = renderer.get_canvas_width_height()
        # An SVG file centres its text on this anchor, in whichever font the browser has.
        anchor = Text(horizontalalignment="center", transform=IdentityTransform())
        context = renderer.new_gc()
        points = self.get_transform().transform([(label.x, label.y) for label in self._labels])
        for label, (x, y) in zip(self._labels, points.tolist(), strict=True):
            context.set_foreground(label.colour)
            lines = label.text.split("\n")
            height = size * (_ASCENT + _LEADING * (len(lines) - 1) + _DESCENT)
            top = y + height * {"top": 0, "center": 0.5, "bottom": 1}[self._side]
            for number, line in enumerate(lines):
                baseline = top - size * (_ASCENT + _LEADING * number)
                left = x - size * self._width(line) / 2
                anchor.set_position((x, baseline))
                level = canvas_height - baseline if renderer.flipy() else baseline
                renderer.draw_text(context, left, level, line, self._font, 0, mtext=anchor)
        context.restore()


@cache
def _advance(letter: str, weight: str) -> float:
    """How far a letter moves the pen, as a share of the font's size."""
    font = FontProperties(size=1, weight=weight)
    with_letter, _, _ = text_to_path.get_text_width_height_descent(f"|{letter}|", font, ismath=False)
    without, _, _ = text_to_path.get_text_width_height_descent("||", font, ismath=False)
    return with_letter - without
