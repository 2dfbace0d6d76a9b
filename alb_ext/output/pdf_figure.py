"""A Matplotlib figure on a ReportLab page, as lines and text."""

from typing import Any

from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from reportlab.lib.units import inch
from reportlab.platypus import Flowable

from alb_ext.output.pdf_fonts import Fonts
from alb_ext.output.style import fix_layout

_HATCH_GAP = 4  # points


class FigureOnPage(Flowable):
    def __init__(self, figure: Figure, fonts: Fonts) -> None:
        super().__init__()
        figure.set_dpi(inch)  # so that a pixel is a point
        fix_layout(figure)
        self._figure, self._fonts = figure, fonts
        self.width, self.height = figure.bbox.width, figure.bbox.height
        self.hAlign = "CENTER"

    def draw(self) -> None:
        self._figure.draw(_Renderer(self.canv, self._fonts, self.width, self.height))


class _Renderer(RendererBase):
    """What alb's figures need of a Matplotlib backend: paths and plain text."""

    def __init__(self, canvas: Any, fonts: Fonts, width: float, height: float) -> None:
        super().__init__()
        self._canvas, self._fonts, self._size = canvas, fonts, (width, height)

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        return self._fonts.width(s, size, prop.get_weight() == "bold"), 0.97 * size, 0.21 * size

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, ismath: Any = False, mtext: Any = None
    ) -> None:
        canvas = self._canvas
        canvas.saveState()
        canvas.setFillColorRGB(*gc.get_rgb())
        canvas.translate(x, y)
        if angle:
            canvas.rotate(angle)
        self._fonts.draw(canvas, 0, 0, s, prop.get_size_in_points(), prop.get_weight() == "bold")
        canvas.restoreState()

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        canvas, outline = self._canvas, self._outline(path, transform)
        if outline is None:
            return
        canvas.saveState()
        if box := gc.get_clip_rectangle():
            window = canvas.beginPath()
            window.rect(*box.bounds)
            canvas.clipPath(window, stroke=False)
        if rgbFace is not None:
            canvas.setFillColorRGB(*rgbFace)
        canvas.setStrokeColorRGB(*gc.get_rgb())
        canvas.setLineWidth(gc.get_linewidth())
        offset, dashes = gc.get_dashes()
        if dashes is not None:
            canvas.setDash(list(map(float, dashes)), offset or 0)
        canvas.drawPath(outline, stroke=gc.get_linewidth() > 0, fill=rgbFace is not None)
        if gc.get_hatch():
            self._hatch(outline, path.get_extents(transform), gc.get_hatch_color())
        canvas.restoreState()

    def _outline(self, path: Path, transform: Affine2D) -> Any:
        outline, last = self._canvas.beginPath(), None
        for vertices, code in path.iter_segments(transform, simplify=False):
            points = vertices.tolist()
            if code == Path.CLOSEPOLY:
                outline.close()
            elif code == Path.MOVETO or last is None:
                outline.moveTo(*points[-2:])
            elif code == Path.LINETO:
                outline.lineTo(*points)
            elif code == Path.CURVE3:  # as a cubic curve, whose controls lie two thirds of the way to this one's
                control, end = points[:2], points[2:]
                first = [(start + 2 * middle) / 3 for start, middle in zip(last, control, strict=True)]
                second = [(stop + 2 * middle) / 3 for stop, middle in zip(end, control, strict=True)]
                outline.curveTo(*first, *second, *end)
            else:
                outline.curveTo(*points)
            last = points[-2:]
        return None if last is None else outline

    def _hatch(self, outline: Any, box: Any, colour: Any) -> None:
        canvas = self._canvas
        canvas.clipPath(outline, stroke=False)
        canvas.setStrokeColorRGB(*colour[:3], 1)
        canvas.setLineWidth(0.6)
        for x in range(int(box.x0 - box.height), int(box.x1) + 1, _HATCH_GAP):
            canvas.line(x, box.y0, x + box.height, box.y1)
