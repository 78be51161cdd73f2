"""One scenario as a self-contained HTML file that prints on two pages. It holds no script."""

from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files

from matplotlib.figure import Figure

from walkcore.analysis.curve import CurvePoint, scenario_position, with_plain_budget
from walkcore.analysis.outcome import Outcome
from walkcore.export.canvas import png_address
from walkcore.export.charts import curve_figure, histograms_figure
from walkcore.export.fonts import legible_language
from walkcore.export.grounds import ground_of
from walkcore.export.maps import AROUND_PX, map_figure
from walkcore.export.qr_code import qr_code_html
from walkcore.model.changes import changes_in
from walkcore.model.stored_english import FOUND_AS_DIFFERENT
from walkcore.regions.finding import region_title
from walkcore.text import explanations
from walkcore.text import handout as words
from walkcore.text.changes import describe
from walkcore.text.coverage import coverage_headline
from walkcore.text.customers import customers_explained
from walkcore.text.gap_key import gaps_title
from walkcore.text.headlines import headline
from walkcore.text.language import ENGLISH, speaking, spoken
from walkcore.text.notes import in_words, worded
from walkcore.text.saying import joined, say
from walkcore.viz.charts.curves import curve_of
from walkcore.viz.html.markup import (
    CONTENT_CSS,
    opening_html,
)
from walkcore.viz.html.tables import groups_table, plan_table
from walkcore.viz.html.templating import macros
from walkcore.viz.maps.frame import tallness
from walkcore.viz.maps.legend import KEY_CSS, legend_html
from walkcore.viz.maps.views import MapStyle, view_for
from walkcore.viz.palette import PLAN

PAGE_PX = 700
MAP_WIDTH_PX, MAP_HEIGHT_PX = 344, 440
MAPS_AND_ROWS_PX = 580  # what a usual opening leaves of the first sheet
ROW_PX = 32
LEAST_MAP_HEIGHT_PX = 180
CLEARLY_LARGER = 1.15
SITES_IN_A_TABLE = 9
SITES_IN_A_TRANSLATED_TABLE = 6  # its cells are longer, and would crowd the maps out
MOST_SITES = 20
MOST_CHANGES = 10
CURVE_REACH = 3  # times the plan's budget

_CSS = (
    CONTENT_CSS + KEY_CSS + files(__package__).joinpath("templates/handout.css").read_text("utf-8")
)


def handout_html(
    outcome: Outcome,
    curve: Sequence[CurvePoint],
    name: str = "",
    notes: str = "",
    site_address: str = "",
) -> str:
    """In the language that is being spoken. The published site's address makes a QR code."""
    outcome = replace(outcome, result=in_words(outcome.instance, outcome.result))
    ours = say("Found by search, as a near-best plan on other sites.")
    notes = notes.replace(FOUND_AS_DIFFERENT, ours)
    sheets = macros(__package__, "handout.html")
    code = qr_code_html(site_address) if site_address else ""
    front, back = _front(outcome, name) | {"qr_code": code}, _back(outcome, curve, notes)
    title = name or outcome.instance.name
    return str(
        sheets.handout(title, _CSS, spoken(), words.handout_words(outcome.instance), front, back)
    )


def near_the_plan(points: Sequence[CurvePoint], outcome: Outcome) -> list[CurvePoint]:
    """The budgets that a reader would weigh: a plan of one library is not set against nine."""
    scenario = with_plain_budget(outcome.scenario, outcome.result)
    budget = scenario_position(scenario) or max(map(scenario.budget, scenario.categories))
    if scenario.money is not None:
        return list(points)
    return [point for point in points if point.k <= CURVE_REACH * max(budget, 1)]


def map_layout(tall: float, room: int) -> tuple[int, int, int]:
    """How many of the two maps share a row, and each one's width and height.

    They are no taller than the area needs, and are stacked if that shows it clearly larger.
    """

    def fitted(width: int, most: int) -> tuple[float, int]:
        shown = min(width - AROUND_PX, (most - AROUND_PX) / tall)
        return shown, min(most, max(round(shown * tall) + AROUND_PX, LEAST_MAP_HEIGHT_PX))

    beside, height = fitted(MAP_WIDTH_PX, min(MAP_HEIGHT_PX, room))
    stacked, stacked_height = fitted(PAGE_PX, (room - ROW_PX) // 2)
    if stacked > CLEARLY_LARGER * beside:
        return 1, PAGE_PX, stacked_height
    return 2, MAP_WIDTH_PX, height


def _front(outcome: Outcome, name: str) -> dict[str, object]:
    instance, placements = outcome.instance, outcome.result.placements
    region = region_title(instance.area.partition("/")[0])
    most = SITES_IN_A_TABLE if spoken() is ENGLISH else SITES_IN_A_TRANSLATED_TABLE
    in_table = 0 < len(placements) <= most
    scenario, is_score = outcome.scenario, outcome.scenario.objective == "score"
    today, planned = (MapStyle(view_for(scenario.objective, view)) for view in ("today", "plan"))
    alike = words.shared_context(placements) if in_table else ""  # said once, to spare the maps
    # Drawn to the shape of their room, since a taller map would shrink in width too.
    rows = len(placements) if in_table else min(len(placements), MOST_SITES) // 2
    room = MAPS_AND_ROWS_PX - ROW_PX * rows
    across, width, height = map_layout(tallness(instance.boundary), room)
    with speaking(legible_language()):
        maps = [_image(map_figure(outcome, style, width, height)) for style in (today, planned)]
    notes = worded(outcome.result.note_codes)
    key_title = words.handout_words(instance)["score_key"] if is_score else gaps_title(scenario)
    return {
        "name": name,
        "opening": opening_html([instance.name], [region], headline(outcome), notes),
        "maps": list(zip(("today", "planned"), maps, strict=True)),
        "maps_across": across,
        "legend": legend_html(
            [outcome], planned, dots=ground_of(instance).mostly_dots, title=key_title
        ),
        "how_chosen": joined([words.how_chosen(outcome), alike]),
        "table": plan_table(outcome, with_context=not alike) if in_table else "",
        "sites": [
            words.site_line(placement, estimated=outcome.instance.facts.people_estimated)
            for placement in placements[:MOST_SITES]
        ],
        "cut_short": words.sites_cut_short(MOST_SITES, len(placements)),
    }


def _back(outcome: Outcome, points: Sequence[CurvePoint], notes: str) -> dict[str, object]:
    instance, scenario = outcome.instance, outcome.scenario
    with speaking(legible_language()):
        curve = curve_of("", PLAN, outcome, near_the_plan(points, outcome))
        charts = histograms_figure(outcome, PAGE_PX, 250, 10), curve_figure(curve, PAGE_PX, 230, 10)
    coverage = "" if scenario.objective == "coverage" else coverage_headline(outcome)  # or in front
    changes = [describe(instance, change) for change in changes_in(scenario)]
    return {
        "groups_explained": joined([coverage, explanations.groups_explained(outcome)]),
        "groups": groups_table(outcome),
        "histograms_explained": words.histograms_explained(scenario),
        "histograms": _image(charts[0]),
        "curve_explained": explanations.curve_explained(scenario, outcome.result),
        "curve": _image(charts[1]),
        "notes": notes,
        "assumptions": explanations.assumptions(instance, scenario),
        "changes": words.changes_listed(changes, MOST_CHANGES),
        "small_print": [
            joined([explanations.how_scored(scenario), say(explanations.TRADEMARK)]),
            customers_explained(scenario) if outcome.result.placements else "",
            joined([explanations.credit(instance.facts), spoken().credit], " · "),
        ],
    }


def _image(figure: Figure) -> str:
    return png_address(figure, 3)
