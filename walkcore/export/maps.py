"""The map as a picture, with the app's colours and symbols."""

import math
from functools import cache
from itertools import pairwise
from textwrap import wrap

import numpy as np
from fontTools.pens.recordingPen import RecordingPen
from fontTools.svgLib.path import parse_path
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch, PathPatch
from matplotlib.path import Path

from walkcore.analysis.finder import Place
from walkcore.analysis.outcome import Outcome
from walkcore.export.canvas import POINTS, lettering, new_figure
from walkcore.model.arrays import Floats
from walkcore.model.categories import category
from walkcore.model.edits import as_built
from walkcore.model.instance import Lines
from walkcore.text.explanations import credit
from walkcore.text.headlines import picture_caption
from walkcore.text.words import category_title
from walkcore.viz.maps import symbols
from walkcore.viz.maps.backdrop import street_labels
from walkcore.viz.maps.dots import dot_radius_m, dots_of
from walkcore.viz.maps.frame import Frame, fit, pin_poses
from walkcore.viz.maps.layers import MOST_SYMBOLS
from walkcore.viz.maps.legend import SYMBOLS_TITLE
from walkcore.viz.maps.overlays import located
from walkcore.viz.maps.views import MapStyle, home_values
from walkcore.viz.palette import INK, LAND, MUTED, PLAN

SLIDE_PX = (960, 540)
_KEY_PX = 250
_STEPS = {"moveTo": Path.MOVETO, "lineTo": Path.LINETO, "qCurveTo": Path.CURVE3}


def map_figure(outcome: Outcome, style: MapStyle, width: int, height: int) -> Figure:
    figure = new_figure(width, height)
    _draw(figure.add_axes((0, 0, 1, 1)), outcome, style, width, height)
    return figure


def map_slide(outcome: Outcome, style: MapStyle) -> Figure:
    """With its title, legend and credit, so that it stands alone."""
    width, height = SLIDE_PX
    figure, split = new_figure(width, height), 1 - _KEY_PX / width
    _draw(figure.add_axes((0, 0, split, 1)), outcome, style, width - _KEY_PX, height)
    key = figure.add_axes((split, 0, 1 - split, 1), xlim=(0, _KEY_PX), ylim=(0, height))
    key.set_axis_off()
    y = height - 10.0

    def write(text: str, size: float, x: float = 16, **more: object) -> None:
        nonlocal y
        if "weight" in more:  # a heading
            y -= 8
        lines = wrap(text, int((_KEY_PX - x - 8) / size / 0.62)) or [""]
        key.text(x, y, "\n".join(lines), va="top", **lettering(size, **more))  # type: ignore[arg-type]
        y -= len(lines) * size * 1.2 + 9

    write(outcome.instance.name, 17, weight="bold")
    write(picture_caption(outcome, with_plan=style.shows_plan), 12)
    scale = home_values(outcome, style.view)[1]
    write(scale.title, 11, weight="bold")
    for colour, label in zip(scale.colours[::-1], scale.labels[::-1], strict=True):
        key.add_patch(Circle((23, y - 6), 6, color=colour))
        write(label, 11, 38)
    write(SYMBOLS_TITLE, 11, weight="bold")
    for name in outcome.scenario.categories:
        _disc(key, name, 25, y - 6, INK, 8.5)
        _square(key, name, 46, y - 6, 15)
        write(category_title(name), 11, 60)
    y -= 6
    write(credit(outcome.instance.facts), 8, colour=MUTED)
    return figure


def _draw(axes: Axes, outcome: Outcome, style: MapStyle, width: int, height: int) -> None:
    instance, homes, dots = outcome.instance, outcome.instance.homes, dots_of(outcome.instance)
    frame = fit(instance, width - 30, height - 30)  # room for pins at the edge
    axes.set(xlim=(-width / 2, width / 2), ylim=(-height / 2, height / 2), xticks=[], yticks=[])
    axes.set_facecolor(LAND)
    axes.spines[:].set_visible(False)
    rings = Path.make_compound_path(*(Path(ring) for ring in _lines(frame, instance.boundary)))
    axes.add_patch(PathPatch(rings, facecolor="white", edgecolor=MUTED, linewidth=0.8))
    streets = _lines(frame, instance.streets.drawn)
    thin = 0.15 if dots.cell_m else 0.45
    axes.add_collection(LineCollection(streets, colors="#c8ced4", linewidths=thin, zorder=1.5))

    values, scale = home_values(outcome, style.view)
    size = 2 * np.maximum(dot_radius_m(instance) / frame.metres_per_pixel, 0.7 + (not dots.cell_m))
    order = np.argsort(-size)
    colours = np.array(scale.colours)[scale.bands(dots.mean(values))][order]
    at = frame.pixels(dots.mean(homes.lon), dots.mean(homes.lat))[order]
    axes.add_collection(
        EllipseCollection(
            size[order], size[order], 0, units="xy", offsets=at, offset_transform=axes.transData,
            facecolors=colours, zorder=2,
        )
    )  # fmt: skip
    _existing(axes, outcome, frame, small=width < 500)
    backing = {"facecolor": "white", "alpha": 0.8, "pad": 0.6, "linewidth": 0}
    for label in street_labels(as_built(instance), frame):
        x, y = frame.pixels(np.array([label.lon]), np.array([label.lat]))[0]
        text = lettering(8.5, "#424f5d", rotation=label.angle, bbox=backing, zorder=4)
        axes.text(x, y, label.name, ha="center", va="center", rotation_mode="anchor", **text)
    _struck(axes, outcome, frame)
    if style.shows_plan and outcome.result.placements:
        few = len(outcome.result.placements) <= 12
        _pins(axes, outcome, frame, (0.8 if width < 500 else 1.0) * (1 if few else 0.75))


def _existing(axes: Axes, outcome: Outcome, frame: Frame, *, small: bool) -> None:
    amenities = outcome.instance.amenities
    at = frame.pixels(amenities.lon, amenities.lat)
    in_view = (np.abs(at) < [axes.get_xlim()[1], axes.get_ylim()[1]]).all(axis=1)
    for name in sorted(outcome.scenario.categories, key=lambda n: -len(category(n).ranks)):
        size = (9 if len(category(name).ranks) > 1 else 14) * (0.8 if small else 1)
        spots = np.unique(at[in_view & (amenities.category == name)].round(), axis=0)
        for x, y in spots if len(spots) <= MOST_SYMBOLS / 5 else ():
            _square(axes, name, x, y, size)


def _struck(axes: Axes, outcome: Outcome, frame: Frame) -> None:
    scenario = outcome.scenario
    sites = (Place("site", site) for site in scenario.excluded)
    for place in (*sites, *(Place("amenity", amenity) for amenity in scenario.closed)):
        if (found := located(outcome.instance, place)) is not None:
            x, y = frame.pixels(found.lon, found.lat).T
            axes.plot(x, y, "X", color=INK, markeredgecolor="white", markersize=9, zorder=5)


def _pins(axes: Axes, outcome: Outcome, frame: Frame, scale: float) -> None:
    placements = outcome.result.placements
    at = frame.pixels(*np.array([(p.lon, p.lat) for p in placements]).T)
    poses = pin_poses(at / scale)
    for number, (placement, (x, y), (angle, stem)) in enumerate(
        zip(placements, at, poses, strict=True), 1
    ):
        head_x, head_y = x + scale * stem * math.sin(angle), y + scale * stem * math.cos(angle)
        axes.plot(
            [x, head_x], [y, head_y], "o-", color=INK, markersize=3.5, linewidth=1.3, zorder=6
        )
        colour = PLAN if placement.pinned else INK
        _disc(axes, placement.category, head_x, head_y, colour, scale * symbols.PIN_RADIUS)
        badge = (head_x + 11 * scale, head_y + 10 * scale)
        axes.add_patch(Circle(badge, 7.5 * scale, fc="white", ec=INK, linewidth=0.6, zorder=8))
        digits = lettering(9 * scale, weight="bold", zorder=9)
        axes.text(*badge, str(number), ha="center", va="center_baseline", **digits)


def _disc(axes: Axes, name: str, x: float, y: float, colour: str, radius: float) -> None:
    axes.add_patch(Circle((x, y), radius, fc=colour, ec="white", linewidth=1, zorder=7))
    _picture(axes, name, x, y, 1.28 * radius, "white", 7)


def _square(axes: Axes, name: str, x: float, y: float, size: float) -> None:
    corner, shape = (x - size / 2, y - size / 2), f"round,pad=0,rounding_size={size / 5}"
    axes.add_artist(
        FancyBboxPatch(corner, size, size, shape, fc="white", ec=MUTED, lw=0.4, zorder=3)
    )
    _picture(axes, name, x, y, 0.72 * size, INK, 3)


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


def _lines(frame: Frame, lines: Lines) -> list[Floats]:
    at = frame.pixels(lines.lon, lines.lat)
    return [at[start:end] for start, end in pairwise(lines.starts.tolist())]
