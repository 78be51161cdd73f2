"""One scenario as a self-contained HTML file that prints on two pages. It holds no script."""

from base64 import b64encode
from collections.abc import Sequence
from importlib.resources import files

from matplotlib.figure import Figure

from walkcore.analysis.curve import CurvePoint, scenario_position, with_plain_budget
from walkcore.analysis.outcome import Outcome
from walkcore.export.canvas import png
from walkcore.export.charts import curve_figure, histograms_figure
from walkcore.export.grounds import ground_of
from walkcore.export.maps import map_figure
from walkcore.model.changes import changes_in
from walkcore.regions.names import definition
from walkcore.text import explanations
from walkcore.text import handout as words
from walkcore.text.changes import describe
from walkcore.text.coverage import coverage_headline
from walkcore.text.customers import customers_explained
from walkcore.text.gap_key import gaps_title
from walkcore.text.headlines import headline
from walkcore.text.saying import joined
from walkcore.text.words import category_title
from walkcore.viz.charts.curves import curve_of
from walkcore.viz.html.markup import (
    CONTENT_CSS,
    opening_html,
)
from walkcore.viz.html.tables import groups_table, plan_table
from walkcore.viz.html.templating import macros
from walkcore.viz.maps.legend import KEY_CSS, legend_html
from walkcore.viz.maps.views import MapStyle, view_for
from walkcore.viz.palette import PLAN, SCORE_SCALE

PAGE_PX = 700
MAP_PX = (344, 440)
SITES_IN_A_TABLE = 9
MOST_SITES = 20
MOST_CHANGES = 10
CURVE_REACH = 3  # times the plan's budget

_CSS = (
    CONTENT_CSS + KEY_CSS + files(__package__).joinpath("templates/handout.css").read_text("utf-8")
)


def handout_html(
    outcome: Outcome, curve: Sequence[CurvePoint], name: str = "", notes: str = ""
) -> str:
    sheets = macros(__package__, "handout.html")
    title = name or outcome.instance.name
    return str(sheets.handout(title, _CSS, _front(outcome, name), _back(outcome, curve, notes)))


def near_the_plan(points: Sequence[CurvePoint], outcome: Outcome) -> list[CurvePoint]:
    """The budgets that a reader would weigh: a plan of one library is not set against nine."""
    scenario = with_plain_budget(outcome.scenario, outcome.result)
    budget = scenario_position(scenario) or max(map(scenario.budget, scenario.categories))
    if scenario.money is not None:
        return list(points)
    return [point for point in points if point.k <= CURVE_REACH * max(budget, 1)]


def _front(outcome: Outcome, name: str) -> dict[str, object]:
    instance, placements = outcome.instance, outcome.result.placements
    region = definition(instance.area.partition("/")[0]).title
    in_table = 0 < len(placements) <= SITES_IN_A_TABLE
    scenario, is_score = outcome.scenario, outcome.scenario.objective == "score"
    today, planned = (MapStyle(view_for(scenario.objective, view)) for view in ("today", "plan"))
    alike = words.shared_context(placements) if in_table else ""  # said once, to spare the maps
    key_title = SCORE_SCALE.title if is_score else gaps_title(scenario)
    return {
        "name": name,
        "opening": opening_html([instance.name], [region], headline(outcome), outcome.result.notes),
        "map_today": _image(map_figure(outcome, today, *MAP_PX)),
        "map_planned": _image(map_figure(outcome, planned, *MAP_PX)),
        "legend": legend_html(
            [outcome], planned, dots=ground_of(instance).mostly_dots, title=key_title
        ),
        "how_chosen": joined([words.how_chosen(outcome), alike]),
        "table": plan_table(outcome, with_context=not alike) if in_table else "",
        "sites": [
            (category_title(p.category), p, words.nearest_for(p)) for p in placements[:MOST_SITES]
        ],
        "cut_short": words.sites_cut_short(MOST_SITES, len(placements)),
    }


def _back(outcome: Outcome, points: Sequence[CurvePoint], notes: str) -> dict[str, object]:
    instance, scenario = outcome.instance, outcome.scenario
    curve = curve_of("", PLAN, outcome, near_the_plan(points, outcome))
    coverage = "" if scenario.objective == "coverage" else coverage_headline(outcome)  # or in front
    changes = [describe(instance, change) for change in changes_in(scenario)]
    return {
        "groups_explained": joined([coverage, explanations.groups_explained(outcome)]),
        "groups": groups_table(outcome),
        "histograms_explained": words.histograms_explained(scenario),
        "histograms": _image(histograms_figure(outcome, PAGE_PX, 250, 10)),
        "curve_explained": explanations.curve_explained(scenario, outcome.result),
        "curve": _image(curve_figure(curve, PAGE_PX, 230, 10)),
        "notes": notes,
        "assumptions": explanations.assumptions(instance, scenario),
        "changes": words.changes_listed(changes, MOST_CHANGES),
        "small_print": [
            f"{explanations.how_scored(scenario)} {explanations.TRADEMARK}",
            customers_explained(scenario) if outcome.result.placements else "",
            explanations.credit(instance.facts),
        ],
    }


def _image(figure: Figure) -> str:
    return "data:image/png;base64," + b64encode(png(figure, 3)).decode()
