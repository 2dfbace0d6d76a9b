"""The look of every figure. Matplotlib's global state is left as it was, and it loads only once it is needed."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Matplotlib's settings and Python's warning filters belong to the whole process, so one thread draws at a time.
DRAWING = RLock()
# Paul Tol's "muted" scheme, with one from his "bright" scheme first; both suit colour-blind readers.
COLOURS = ("#4477AA", "#CC6677", "#117733", "#DDCC77", "#332288", "#88CCEE", "#882255", "#44AA99", "#999933", "#AA4499")
RED, INK = "#b3261e", "#1c2430"
WIDTH = 10.0  # of a chart, in inches


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def tint(number: int, strength: float = 0.42) -> str:
    """A station's colour, light enough for black text."""
    return "#" + bytes(round(255 - strength * (255 - part)) for part in bytes.fromhex(colour(number)[1:])).hex()


def _settings() -> dict[Any, Any]:
    return {
        "font.family": ["DejaVu Sans", "sans-serif"],
        "font.size": 9,
        "text.parse_math": False,  # a task may be called "$5 or $6"
        "text.usetex": False,
        "svg.fonttype": "none",
        "pdf.fonttype": 42,
        "svg.hashsalt": "alb",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "axes.titlelocation": "left",
        "axes.formatter.useoffset": False,
        "axes.formatter.use_mathtext": False,
        "grid.color": "#e4e7eb",
        "legend.frameon": False,
        "figure.constrained_layout.use": True,
    }


@contextmanager
def styled() -> Iterator[None]:
    from matplotlib import rc_context

    with DRAWING, rc_context(_settings()):
        yield


@contextmanager
def _saving() -> Iterator[None]:
    """Saving resets a figure without a layout engine to the default one, so here there is none."""
    from matplotlib import rc_context

    with styled(), rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        yield


def _lettered_parts(figure: "Figure") -> list[Any]:
    return figure.findobj(lambda part: hasattr(part, "set_fontfamily"))


def text_in(figure: "Figure") -> str:
    return "".join(part.get_text() for part in _lettered_parts(figure))


def lend_fonts(figure: "Figure") -> None:
    """Give a finished figure the installed fonts that its users' text needs."""
    from alb_ext.output.fonts import families_for

    if len(families := families_for(text_in(figure))) > 1:
        for part in _lettered_parts(figure):
            if not part.get_text().isascii():
                part.set_fontfamily([*families, "sans-serif"])


def fix_layout(figure: "Figure") -> None:
    """Lay a finished figure out once. Else each saving would draw it twice, and lay it out again."""
    lend_fonts(figure)
    with _saving(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)


def to_svg(figure: "Figure") -> str:
    """Markup to put in a page. Text stays text, so the browser's own fonts draw any script."""
    fix_layout(figure)
    buffer = io.StringIO()
    with _saving(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    text = buffer.getvalue()
    return text[text.index("<svg") :]


def to_pdf(figure: "Figure") -> bytes:
    """Matplotlib embeds only TrueType fonts rightly as such, and a borrowed one may be of another sort."""
    from matplotlib import rc_context

    from alb_ext.output.fonts import families_for

    with _saving(), rc_context({"pdf.fonttype": 42 if len(families_for(text_in(figure))) == 1 else 3}):
        figure.savefig(file := io.BytesIO(), format="pdf", dpi=150, metadata={"CreationDate": None})
    return file.getvalue()


def make_ready_to_print(figure: "Figure") -> None:
    """Prepares a figure for a format that holds the shapes of its letters.

    Raises InputError if no installed font has one.
    """
    from alb_ext.output.fonts import require_fonts

    require_fonts(text_in(figure))
    fix_layout(figure)
