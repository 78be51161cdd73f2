"""One scenario as a self-contained HTML page, which needs no network and no WebGL."""

from collections.abc import Sequence
from html import escape

import numpy as np
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from walkcore.analysis.curve import CurvePoint, own_k, through
from walkcore.analysis.outcome import Outcome
from walkcore.analysis.words import capitalised, listed, who
from walkcore.model.arrays import Floats
from walkcore.model.categories import category
from walkcore.model.instance import Lines
from walkcore.viz import sentences, symbols
from walkcore.viz.charts import Curve, score_curves, walk_histogram
from walkcore.viz.frame import Frame, fit, pin_poses
from walkcore.viz.legend import legend_html
from walkcore.viz.map_layers import MapStyle, View, dot_radius_m, home_values
from walkcore.viz.markup import (
    CONTENT_CSS,
    chart_title_html,
    opening_html,
    section_html,
    small_print_html,
)
from walkcore.viz.palette import INK, LAND, MUTED, PLAN, TODAY
from walkcore.viz.provenance import how_found
from walkcore.viz.tables import plan_table, walks_table

PAGE_PX = 700
MAP_PX = 344

_PAGE_CSS = f"""
html {{ font: 13px/1.4 Arial, Helvetica, sans-serif; color: {INK}; print-color-adjust: exact; }}
body {{ width: {PAGE_PX}px; margin: 1.5rem auto; }}
.row {{ display: flex; flex-wrap: wrap; gap: 12px; margin: 0.8rem 0; }}
.row > div, section {{ break-inside: avoid; }}
.legend ul {{ display: flex; flex-wrap: wrap; gap: 0 0.8rem; }}
.row table.plain {{ font-size: 0.8rem; }}
.row table.plain :is(th, td) {{ padding: 0.2rem; }}
"""


def report_html(outcome: Outcome, curve: Sequence[CurvePoint]) -> str:
    instance, scenario, result = outcome.instance, outcome.scenario, outcome.result
    weights = [f"{category(n).plural} {sum(scenario.ranks(n)):g}" for n in scenario.categories]
    assumptions = (
        f"{sentences.CHOICE_NAMES[scenario.choice]}, {scenario.rules} rules. "
        f"Weights: {listed(weights)}. {sentences.HOW_SCORED}"
    )
    score_curve = score_curves(
        [Curve("With the plan", PLAN, through(curve, outcome), own_k(scenario))]
    )
    sections = [
        opening_html([instance], sentences.headline_html(outcome), result.notes),
        f'<div class="row"><div>{chart_title_html("Today")}{_map(outcome, "today")}</div>'
        f"<div>{chart_title_html('With the plan')}{_map(outcome, 'plan')}</div></div>"
        + legend_html([outcome], MapStyle(sites=False)),
        section_html("Where the new amenities go", how_found(result)) + plan_table(outcome),
        section_html("How long the walks are", sentences.walks_explained(instance))
        + f'<div class="row">{_histograms(outcome)}</div>',
        section_html("How many are enough", sentences.curve_explained(scenario, result))
        + _embedded(score_curve.update_layout(height=260), PAGE_PX),
        section_html("How the score works", assumptions)
        + small_print_html(" ".join([sentences.TRADEMARK, *instance.facts.notes]))
        + small_print_html(sentences.credit(instance)),
    ]
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(instance.name)}'
        f"</title><style>{CONTENT_CSS}{_PAGE_CSS}</style><script>{get_plotlyjs()}</script><body>"
        f"{''.join(f'<section>{section}</section>' for section in sections)}</body></html>"
    )


def _histograms(outcome: Outcome) -> str:
    today, planned = outcome.today.nearest, outcome.planned.nearest
    everything = [*today.values(), *planned.values()]
    blocks = []
    for name in today:
        series = [("Today", TODAY, today[name]), ("Plan", PLAN, planned[name])]
        figure = walk_histogram(series, everything, who(outcome.instance))
        blocks.append(
            f"<div>{chart_title_html(capitalised(category(name).singular))}"
            f"{_embedded(figure, (PAGE_PX - 24) // 3)}"
            f"{walks_table({label: walks for label, _, walks in series})}</div>"
        )
    return "".join(blocks)


def _embedded(figure: go.Figure, width: int) -> str:
    figure.update_layout(width=width)
    return str(figure.to_html(full_html=False, include_plotlyjs=False, config={"staticPlot": True}))


def _map(outcome: Outcome, view: View) -> str:
    instance = outcome.instance
    frame = fit(instance, MAP_PX, MAP_PX)

    def on_page(lon: Floats, lat: Floats) -> Floats:
        return (frame.pixels(lon, lat) * [1, -1] + MAP_PX / 2).round(1)

    def image(url: str, x: float, y: float, size: float) -> str:
        corner = f'x="{x - size / 2:.1f}" y="{y - size / 2:.1f}"'
        return f'<image href="{url}" {corner} width="{size}" height="{size}"/>'

    def path(lines: Lines) -> str:
        command = np.full(len(lines.lon), "L")
        command[lines.starts[:-1]] = "M"
        points = on_page(lines.lon, lines.lat).tolist()
        return "".join(f"{c}{x} {y}" for c, (x, y) in zip(command, points, strict=True))

    parts = [
        f'<path d="{path(instance.boundary)}" fill="#fff" fill-rule="evenodd" stroke="{MUTED}"/>',
        f'<path d="{path(instance.streets.shape)}" fill="none" stroke="#ccc" stroke-width=".7"/>',
    ]
    values, scale = home_values(outcome, view)
    homes = instance.homes
    radii = np.maximum(dot_radius_m(instance) / _metres_per_pixel(frame), 1.5)
    for (x, y), radius, band in zip(
        on_page(homes.lon, homes.lat), radii, scale.bands(values), strict=True
    ):
        parts.append(f'<circle cx="{x}" cy="{y}" r="{radius:.1f}" fill="{scale.colours[band]}"/>')
    existing = instance.amenities
    for name in outcome.scenario.categories:
        spots = on_page(existing.lon, existing.lat)[existing.category == name]
        size = 8 if len(category(name).ranks) > 1 else 12
        shown = spots[((spots >= 0) & (spots <= MAP_PX)).all(axis=1)]
        parts += [image(symbols.existing_symbol(name), x, y, size) for x, y in shown]
    if view == "plan" and (placements := outcome.result.placements):
        lon, lat = np.array([(p.lon, p.lat) for p in placements]).T
        pins = zip(placements, on_page(lon, lat), pin_poses(frame.pixels(lon, lat)), strict=True)
        for number, (placement, (x, y), pose) in enumerate(pins, 1):
            url = symbols.pin_symbol(placement.category, number, *pose)
            parts.append(image(url, x, y, 0.85 * symbols.PIN_BOX))
    box = f'width="{MAP_PX}" height="{MAP_PX}"'
    return (
        f'<svg {box} role="img" aria-label="Map" style="background:{LAND}">{"".join(parts)}</svg>'
    )


def _metres_per_pixel(frame: Frame) -> float:
    return 111_195 / float(frame.pixels(np.array([frame.lon]), np.array([frame.lat + 1]))[0, 1])
