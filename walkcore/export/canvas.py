"""Matplotlib figures measured in CSS pixels. No global setting is touched: visitors share them."""

import io
import threading
from base64 import b64encode
from typing import Any

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

from walkcore.export.fonts import families_for, without_boxes
from walkcore.viz.palette import INK

POINTS = 0.75  # to a pixel
_DRAWING = threading.Lock()  # Matplotlib's font cache is not safe in threads


def new_figure(width: float, height: float, *, margin: float | None = None) -> Figure:
    """With a margin, the figure lays its own axes out."""
    layout = None
    if margin is not None:
        layout = ConstrainedLayoutEngine(w_pad=margin / 96, h_pad=margin / 96, wspace=0.04)
    return Figure((width / 96, height / 96), layout=layout)


def lettering(pixels: float, colour: str = INK, **more: Any) -> dict[str, Any]:
    return {"fontsize": pixels * POINTS, "color": colour, **more}


def png(figure: Figure, scale: float) -> bytes:
    return _drawn(figure, scale, format="png", metadata={"Software": "walkcore"})


def png_address(figure: Figure, scale: float) -> str:
    """For a page that holds its own pictures."""
    return "data:image/png;base64," + b64encode(png(figure, scale)).decode()


def webp(figure: Figure, scale: float) -> bytes:
    """For a phone: a map takes a fifth of a PNG's bytes."""
    return _drawn(figure, scale, format="webp", pil_kwargs={"quality": 75})


def _drawn(figure: Figure, scale: float, **saving: Any) -> bytes:
    file = io.BytesIO()
    with _DRAWING:
        for text in figure.findobj(Text):
            words = text.get_text()
            # Dollar signs must not make a formula. Matplotlib's own wrapping would parse it anyway.
            text.set(text=without_boxes(words), fontfamily=families_for(words))
            text.set(parse_math=False, wrap=False)
        figure.savefig(file, dpi=96 * scale, **saving)
    return file.getvalue()
