"""The map's symbols on Matplotlib axes whose units are pixels."""

from functools import cache

import numpy as np
from fontTools.pens.recordingPen import RecordingPen
from fontTools.svgLib.path import parse_path
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyBboxPatch, PathPatch
from matplotlib.path import Path

from walkcore.export.canvas import POINTS, lettering
from walkcore.model.arrays import Floats
from walkcore.viz.maps import symbols
from walkcore.viz.maps.sheets import Json
from walkcore.viz.palette import HIGHLIGHT, INK, MUTED

_STEPS = {"moveTo": Path.MOVETO, "lineTo": Path.LINETO, "qCurveTo": Path.CURVE3}
_TODAY, _STEMS, _PINS, _NUMBERS = range(5000, 5004)  # depths, above all of the ground


def pin(axes: Axes, properties: Json, x: float, y: float, scale: float) -> tuple[float, float]:
    """Returns the centre of its head."""
    right, down = properties["head"]
    head_x, head_y = x + scale * right, y - scale * down
    pen = {"color": INK, "markersize": 4 * scale, "linewidth": 1.4 * scale, "zorder": _STEMS}
    axes.plot([x, head_x], [y, head_y], "o-", **pen)  # type: ignore[arg-type]
    radius = scale * symbols.PIN_RADIUS
    disc(axes, properties["new"], head_x, head_y, properties["colour"], radius)
    badge = (head_x + 12 * scale, head_y + 11 * scale)
    axes.add_patch(Circle(badge, 7.5 * scale, fc=HIGHLIGHT, ec=INK, lw=0.6, zorder=_NUMBERS))
    digits = lettering(9 * scale, weight="bold", zorder=_NUMBERS, clip_on=True)
    axes.text(*badge, str(properties["number"]), ha="center", va="center_baseline", **digits)
    return head_x, head_y


def letter(axes: Axes, text: str, x: float, y: float) -> None:
    axes.plot(x, y, "D", color=HIGHLIGHT, markeredgecolor=INK, markersize=12, zorder=_PINS)
    bold = lettering(11, weight="bold", zorder=_PINS, clip_on=True)
    axes.text(x, y, text, ha="center", va="center_baseline", **bold)


def diamond(axes: Axes, x: float, y: float) -> None:
    axes.plot(x, y, "D", color="white", mec=MUTED, mew=0.5, markersize=3, zorder=_TODAY)


def cross(axes: Axes, x: float, y: float) -> None:
    axes.plot(x, y, "X", color=INK, markeredgecolor="white", markersize=9, zorder=_STEMS)


def disc(axes: Axes, name: str, x: float, y: float, colour: str, radius: float) -> None:
    axes.add_patch(Circle((x, y), radius, fc=colour, ec="white", linewidth=1, zorder=_PINS))
    _picture(axes, name, x, y, 1.28 * radius, "white", _PINS)


def square(axes: Axes, name: str, x: float, y: float, size: float) -> None:
    corner, shape = (x - size / 2, y - size / 2), f"round,pad=0,rounding_size={size / 5}"
    axes.add_artist(
        FancyBboxPatch(corner, size, size, shape, fc="white", ec=MUTED, lw=0.4, zorder=_TODAY)
    )
    _picture(axes, name, x, y, 0.72 * size, INK, _TODAY)


def _picture(axes: Axes, name: str, x: float, y: float, size: float, colour: str, z: int) -> None:
    if name not in symbols.PICTURES:
        text = lettering(0.7 * size, colour, weight="bold", zorder=z, clip_on=True)
        axes.text(x, y, symbols.initials(name), ha="center", va="center_baseline", **text)
        return
    points, steps = _strokes(name)
    path = Path((points - 12) * [size / 24, -size / 24] + [x, y], steps)
    pen = {"capstyle": "round", "joinstyle": "round", "linewidth": size / 10 * POINTS}
    axes.add_artist(PathPatch(path, fill=False, edgecolor=colour, zorder=z, **pen))


@cache
def _strokes(name: str) -> tuple[Floats, list[np.uint8]]:
    pen, points, steps = RecordingPen(), [], []
    parse_path(symbols.PICTURES[name], pen)
    for step, corners in pen.value:
        if step in _STEPS:  # a closed outline already ends with a line to its start
            points += corners
            steps += [_STEPS[step]] * len(corners)
    return np.array(points), steps
