"""One scenario as a self-contained HTML file that prints on two pages. It holds no script."""

from base64 import b64encode
from collections.abc import Sequence
from html import escape
from importlib.resources import files

from matplotlib.figure import Figure

from walkcore.analysis.changes import changes_in, describe
from walkcore.analysis.curve import CurvePoint
from walkcore.analysis.outcome import Outcome
from walkcore.export.canvas import png
from walkcore.export.charts import curve_figure, histograms_figure
from walkcore.export.maps import map_figure
from walkcore.model.categories import category
from walkcore.text import sentences
from walkcore.text.provenance import how_found
from walkcore.text.words import capitalised
from walkcore.viz.charts.plans import curve_of
from walkcore.viz.html.markup import (
    CONTENT_CSS,
    chart_title_html,
    opening_html,
    section_html,
    small_print_html,
)
from walkcore.viz.html.tables import groups_table, plan_table
from walkcore.viz.maps.legend import legend_html
from walkcore.viz.maps.views import MapStyle
from walkcore.viz.palette import PLAN

PAGE_PX = 700
MAP_PX = (344, 440)
SITES_IN_A_TABLE = 12
MOST_SITES = 45
MOST_CHANGES = 10

_CSS = CONTENT_CSS + files(__package__).joinpath("handout.css").read_text("utf-8")


def handout_html(
    outcome: Outcome, curve: Sequence[CurvePoint], name: str = "", notes: str = ""
) -> str:
    sheets = (_front(outcome, name), _back(outcome, curve, notes))
    body = "".join(f'<section class="sheet">{"".join(parts)}</section>' for parts in sheets)
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        f"<title>{escape(name or outcome.instance.name)}</title><style>{_CSS}</style>"
        f"<body>{body}</body></html>"
    )


def _front(outcome: Outcome, name: str) -> list[str]:
    instance, result = outcome.instance, outcome.result
    titles = {"today": "Today", "plan": "With the plan"}
    maps = [
        _image(map_figure(outcome, MapStyle(view), *MAP_PX), f"Map: {title}")  # type: ignore[arg-type]
        for view, title in titles.items()
    ]
    offer = f"Chosen among {sentences.sites_name(instance, outcome.scenario)}."
    order = " Numbered in the order to build them." * outcome.scenario.is_shared
    return [
        chart_title_html(name) if name else "",
        f"<div>{opening_html([instance], sentences.headline_html(outcome), result.notes)}</div>",
        f'<div class="titles">{"".join(map(chart_title_html, titles.values()))}</div>',
        f'<div class="pictures">{"".join(maps)}</div>',
        legend_html([outcome], MapStyle(sites=False)),
        _section("Where the new amenities go", f"{offer} {how_found(result)}{order}"),
        _sites(outcome),
    ]


def _back(outcome: Outcome, points: Sequence[CurvePoint], notes: str) -> list[str]:
    instance, scenario = outcome.instance, outcome.scenario
    curve = curve_figure(curve_of("", PLAN, outcome, points), PAGE_PX, 230, 10)
    histograms = histograms_figure(outcome, PAGE_PX, 250, 10)
    walks = f"Minutes to the nearest of each kind, at {scenario.speed:g} metres a second. "
    changes = [describe(instance, change) for change in changes_in(scenario)]
    if len(changes) > MOST_CHANGES:
        changes[MOST_CHANGES:] = [f"and {len(changes) - MOST_CHANGES} more"]
    return [
        _section("Who gains", sentences.groups_explained(outcome)),
        groups_table(outcome),
        _section("How long the walks are", f"{walks}Those with none within reach are not drawn."),
        f'<div class="pictures">{_image(histograms, "Walking times, today and planned")}</div>',
        _section("How many are enough", sentences.curve_explained(scenario, outcome.result)),
        f'<div class="pictures">{_image(curve, "The score against the budget")}</div>',
        _section("Notes", notes) if notes else "",
        _section("Assumptions", sentences.assumptions(instance, scenario)),
        f'<p class="lead">Changes. {escape("; ".join(changes))}.</p>' if changes else "",
        small_print_html(f"{sentences.HOW_SCORED} {sentences.TRADEMARK}"),
        small_print_html(sentences.credit(instance)),
    ]


def _sites(outcome: Outcome) -> str:
    placements = outcome.result.placements
    if len(placements) <= SITES_IN_A_TABLE:
        return plan_table(outcome) if placements else ""
    items = "".join(
        f"<li><b>{escape(capitalised(category(p.category).singular))}</b> {escape(p.label)}</li>"
        for p in placements[:MOST_SITES]
    )
    rest = f"The first {MOST_SITES} of {len(placements)}. The plan’s CSV file lists them all."
    return f'<ol class="sites">{items}</ol>' + small_print_html(rest) * (
        len(placements) > MOST_SITES
    )


def _section(title: str, explanation: str) -> str:
    return f"<div>{section_html(title, explanation)}</div>"


def _image(figure: Figure, description: str) -> str:
    content = b64encode(png(figure, 3)).decode()
    return f'<img alt="{description}" src="data:image/png;base64,{content}">'
