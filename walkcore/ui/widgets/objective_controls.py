"""The controls for what a plan is chosen for."""

from dataclasses import replace

import streamlit as st

from walkcore.model.objectives import OBJECTIVES
from walkcore.model.rules import RULES
from walkcore.model.scenario import ObjectiveName
from walkcore.ui.state.page_state import MapState
from walkcore.ui.state.session import session
from walkcore.ui.widgets.bound import among, bound
from walkcore.ui.widgets.draft_controls import DraftControls
from walkcore.viz.maps.views import view_for

_LOOKS = among({name: row.label for name, row in OBJECTIVES.items()}) | {
    "captions": [row.summary for row in OBJECTIVES.values()]
}


def objective_control(controls: DraftControls) -> None:
    """The map follows, if it showed what the plan was chosen for."""

    def choose(objective: ObjectiveName) -> None:
        state = session()
        state.vary(lambda scenario: replace(scenario, objective=objective), controls.side)
        view = view_for(objective, state.page_state(MapState).view)
        state.choose(MapState, view=view)

    if RULES[controls.scenario.rules].allows("objectives"):
        key, chosen = controls.key("objective"), controls.scenario.objective
        bound(st.radio, "Plan for", key, chosen, choose, **_LOOKS)


def minutes_control(controls: DraftControls) -> None:
    controls.field(
        st.number_input,
        "Minutes’ walk to everything",
        "within",
        min_value=1.0,
        step=1.0,
        format="%g",
        help="A home is covered if it has every chosen category within this walk.",
    )
