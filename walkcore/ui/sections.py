"""Parts that the Explore and Compare pages share."""

from collections.abc import Sequence
from typing import Any

import pydeck as pdk
import streamlit as st

from walkcore.analysis.outcome import Outcome, Situation, outcome_of
from walkcore.analysis.words import capitalised
from walkcore.answers import answer
from walkcore.model.categories import category, in_catalogue_order
from walkcore.model.instance import Instance
from walkcore.ui.controls import Question
from walkcore.ui.page import section
from walkcore.ui.server import streets_url
from walkcore.viz.charts import walk_histogram
from walkcore.viz.frame import Frame
from walkcore.viz.map_layers import View, map_layers
from walkcore.viz.markup import chart_title_html
from walkcore.viz.sentences import walks_explained, who
from walkcore.viz.tables import walks_table

_VIEWS: dict[View, str] = {"today": "Today", "plan": "With the plan", "gain": "Gain"}


def solved(question: Question) -> Outcome:
    instance, scenario = question.instance, question.scenario
    return outcome_of(instance, scenario, answer(instance, scenario, question.method))


def map_switches() -> tuple[View, bool]:
    """What the map shows, and whether it marks the possible sites."""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        view = st.segmented_control(
            "The map shows",
            list(_VIEWS),
            default="plan",
            required=True,
            format_func=_VIEWS.__getitem__,
            label_visibility="collapsed",
            key="view",
            persist_state="session",
        )
        show_sites = st.checkbox("Possible sites", True, key="show_sites", persist_state="session")
    return view, show_sites


def layers(outcome: Outcome, view: View, frame: Frame, show_sites: bool) -> list[pdk.Layer]:
    return map_layers(outcome, view, frame, streets_url(outcome.instance), show_sites=show_sites)


def chart_title(title: str) -> None:
    st.html(chart_title_html(title))


def chart(figure: Any, key: str) -> None:
    st.plotly_chart(figure, theme=None, key=key, config={"displayModeBar": False})


def walking_times(
    instances: Sequence[Instance], series: Sequence[tuple[str, str, Situation]]
) -> None:
    """A histogram and its figures for each category, over the (name, colour, situation) given."""
    section("How long the walks are", walks_explained(*instances))
    names = in_catalogue_order(name for _, _, found in series for name in found.nearest)
    longest = max(w.longest or 0 for _, _, found in series for w in found.nearest.values())
    for first in range(0, len(names), 3):
        for column, name in zip(
            st.columns(3, gap="medium"), names[first : first + 3], strict=False
        ):
            walks = [(n, c, found.nearest[name]) for n, c, found in series if name in found.nearest]
            with column:
                chart_title(capitalised(category(name).singular))
                chart(walk_histogram(walks, longest, who(*instances)), f"histogram:{name}")
                st.html(walks_table({label: found for label, _, found in walks}))
