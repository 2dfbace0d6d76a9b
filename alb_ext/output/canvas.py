"""Where `plot` draws: on a new figure of pyplot's, or in the user's own axes."""

from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from alb_ext.base.errors import InputError
from alb_ext.output.style import lend_fonts, styled


class InAxes:
    """Stands in for a figure. The user's figure keeps its size and its layout, and all is drawn in the one axes."""

    def __init__(self, axes: Axes) -> None:
        self.axes = [axes]
        self.transFigure = axes.transAxes

    def set_layout_engine(self, *_: object) -> None:
        pass

    def set_size_inches(self, *_: object) -> None:
        pass

    def add_axes(self, _: object, **properties: Any) -> Axes:
        self.axes[0].set(**properties)
        return self.axes[0]

    def subplots(self, rows: int = 1, columns: int = 1) -> Any:
        """Several panels share the room of the axes."""
        outer = self.axes[0]
        if columns == 1:
            return outer
        outer.set_axis_off()
        self.axes = [
            outer.inset_axes((at / columns + 0.1 * bool(at), 0, 1 / columns - 0.1, 1)) for at in range(columns)
        ]
        return self.axes

    def legend(self, **style: Any) -> None:
        self.axes[0].legend(**style | {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2)})


def drawn_for_the_user(draw: Callable[[Any], object], axes: Axes | None) -> Figure:
    """A new figure is pyplot's, so that notebooks and `pyplot.show()` display it."""
    if axes is not None and not isinstance(axes, Axes):
        raise InputError(f"ax must be one of Matplotlib's axes, not a {type(axes).__name__}")
    if axes is None:
        from matplotlib import pyplot

        pyplot.close(pyplot.figure())  # a notebook's backend sets itself up now, which the style's end would undo
    with styled():
        figure: Any = pyplot.figure() if axes is None else axes.figure.figure
        draw(figure if axes is None else InAxes(axes))
        lend_fonts(figure)
    if axes is None:
        figure._ipython_display_ = partial(_display_once, figure)
    return figure


def _display_once(figure: Any) -> None:
    """A notebook shows a cell's value, and then each figure that pyplot still has open. So this one is closed."""
    from IPython.display import display
    from matplotlib import get_backend, pyplot

    del figure._ipython_display_
    if "inline" in get_backend():
        pyplot.close(figure)
    display(figure)
