"""A shortlist's tables and summaries, for the Options page and the staff report."""

import math
from collections import Counter
from collections.abc import Sequence
from importlib.resources import files

from markupsafe import Markup

from walkcore.analysis.scoring import site_rows
from walkcore.analysis.shortlist import Option, Shortlist
from walkcore.analysis.trade_offs import SharedSite
from walkcore.model.result import Placement
from walkcore.text.cards import known_access, site_details
from walkcore.text.changes import today_name
from walkcore.text.option_figures import NO_FIGURE, FigureRow
from walkcore.text.options import what_it_builds, what_it_gives_up, where_it_builds
from walkcore.text.plan_table import plan_figures
from walkcore.text.saying import joined
from walkcore.text.sites import site_context
from walkcore.text.words import capitalised, category_title, counted, listed, singular
from walkcore.viz.html.markup import table_html
from walkcore.viz.html.templating import macros

OPTIONS_CSS = files(__package__).joinpath("options.css").read_text("utf-8")

_OPTIONS = macros(__package__, "options.html")


def figures_table(shortlist: Shortlist, rows: Sequence[FigureRow], caption: str) -> Markup:
    """`caption` names it for those who cannot see the heading."""
    return Markup(
        _OPTIONS.figures(caption, today_name(shortlist.today.instance), shortlist.options, rows)
    )


def summaries_html(shortlist: Shortlist) -> Markup:
    """What each option builds, and what it gives up."""
    entries = [
        (
            option,
            what_it_builds(option),
            where_it_builds(option),
            what_it_gives_up(shortlist, option),
        )
        for option in shortlist.options
    ]
    return Markup(_OPTIONS.summaries(entries))


def shared_sites_table(shortlist: Shortlist, shared: Sequence[SharedSite]) -> Markup:
    letters = [option.letter for option in shortlist.options]
    rows = [[site.label, *(_built(site.built.get(n, ())) for n in letters)] for site in shared]
    return (
        table_html(["Site", *(f"Option {letter}" for letter in letters)], rows, ())
        if rows
        else Markup()
    )


def sites_table(option: Option) -> Markup:
    """Narrower than the plan's table, so that several fit on a printed page."""
    outcome, sites, placements = option.outcome, option.outcome.instance.sites, option.placements
    headings, figures = zip(*plan_figures(outcome), strict=True)
    rows = []
    for position, row in enumerate(site_rows(outcome.instance, placements)):
        placement = placements[position]
        is_measured = not (sites.corner[row] or math.isnan(sites.area_m2[row]))
        details = site_details(sites, row) if is_measured else known_access(sites, row)
        there = joined([capitalised(site_context(outcome.instance, placement)), details], " · ")
        what = f"{position + 1}.\N{NO-BREAK SPACE}{category_title(placement.category)}"
        rows.append([what, _OPTIONS.site(placement.label, there), *(f[position] for f in figures)])
    header = [f"In option {option.letter}", "Where", *headings]  # a printed page repeats it
    return table_html(header, rows, range(2, len(header)))


def assumptions_html(by_heading: dict[str, str]) -> Markup:
    return Markup(_OPTIONS.assumptions(by_heading))


def _built(placements: Sequence[Placement]) -> str:
    counts = Counter(placement.category for placement in placements)
    named = [singular(name) if n == 1 else counted(n, name) for name, n in counts.items()]
    return capitalised(listed(named)) or NO_FIGURE
