"""Charts on a page, and the section on walking times."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from walkcore.analysis.outcome import Outcome, Situation
from walkcore.model.categories import category, in_catalogue_order
from walkcore.text.explanations import walks_explained
from walkcore.text.words import capitalised, who
from walkcore.ui.widgets.page import section
from walkcore.viz.charts.plans import walk_histogram
from walkcore.viz.html.markup import chart_title_html
from walkcore.viz.html.tables import walks_table


def chart_title(title: str) -> None:
    st.html(chart_title_html(title))


def chart(figure: Any, key: str) -> None:
    st.plotly_chart(figure, theme=None, key=key, config={"displayModeBar": False})


def walking_times(
    outcomes: Sequence[Outcome], series: Sequence[tuple[str, str, Situation]]
) -> None:
    """A histogram and its figures for each category, over the (name, colour, situation) given."""
    section("How long the walks are", walks_explained(*outcomes))
    instances = [outcome.instance for outcome in outcomes]
    names = in_catalogue_order(name for _, _, found in series for name in found.nearest)
    everything = [walks for _, _, found in series for walks in found.nearest.values()]
    for first in range(0, len(names), 3):
        for column, name in zip(
            st.columns(3, gap="medium"), names[first : first + 3], strict=False
        ):
            walks = [(n, c, found.nearest[name]) for n, c, found in series if name in found.nearest]
            with column:
                chart_title(capitalised(category(name).singular))
                chart(walk_histogram(walks, everything, who(*instances)), f"histogram:{name}")
                st.html(walks_table({label: found for label, _, found in walks}))
