"""Charts on a page, and the section on walking times."""

from collections.abc import Sequence

import streamlit as st

from walkcore.analysis.outcome import Outcome, Situation, tabled_minutes
from walkcore.model.categories import in_catalogue_order
from walkcore.text.words import category_title, weights_are_estimates, who
from walkcore.viz.charts.histograms import walk_histogram
from walkcore.viz.charts.plot import plot_html
from walkcore.viz.html.markup import chart_row_html, chart_title_html
from walkcore.viz.html.tables import walks_table


def chart_title(title: str) -> None:
    st.html(chart_title_html(title))


def walking_times(
    outcomes: Sequence[Outcome], series: Sequence[tuple[str, str, Situation]]
) -> None:
    """A histogram and its figures for each category, over the (name, colour, situation) given."""
    counted = who(*(outcome.instance for outcome in outcomes))
    everything = [walks for _, _, found in series for walks in found.nearest.values()]
    tabled = sorted({minutes for each in outcomes for minutes in tabled_minutes(each.scenario)})
    estimated = any(weights_are_estimates(outcome.instance) for outcome in outcomes)
    marked, charts = outcomes[0].scenario.within, []
    for name in in_catalogue_order(name for _, _, found in series for name in found.nearest):
        walks = [(n, c, found.nearest[name]) for n, c, found in series if name in found.nearest]
        table = walks_table(
            {label: found for label, _, found in walks}, tabled, estimated=estimated
        )
        histogram = plot_html(walk_histogram(walks, everything, counted, marked))
        charts.append((category_title(name), histogram + table))
    st.html(chart_row_html(charts))
