"""The Present page: Explore's scenario for a projector, a step at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import streamlit as st

from walkcore.analysis.outcome import Outcome
from walkcore.errors import ScenarioError
from walkcore.model.edits import OPENED
from walkcore.text import slides
from walkcore.text.explanations import curve_explained, unusual_speed
from walkcore.text.provenance import how_found
from walkcore.ui.state.address import PageAddress, follow_address, write_address
from walkcore.ui.state.options import MapOptions, Options, one_of
from walkcore.ui.state.plans import MAIN, main_plan
from walkcore.ui.state.session import session
from walkcore.ui.widgets.areas import built_areas
from walkcore.ui.widgets.budget_controls import budget_buttons
from walkcore.ui.widgets.changes import explain_impossible
from walkcore.ui.widgets.curves import show_curves
from walkcore.ui.widgets.page import small_print
from walkcore.ui.widgets.picking import picked_place
from walkcore.ui.widgets.status import status_line
from walkcore.ui.widgets.who_gains import who_gains
from walkcore.ui.widgets.window import window
from walkcore.ui.widgets.workbench import workbench
from walkcore.viz.html.markup import caveat_html, paragraph_html, title_html
from walkcore.viz.html.tables import plan_table
from walkcore.viz.maps.views import View
from walkcore.viz.palette import PLAN


class _Step(NamedTuple):
    title: str
    view: View | None  # None: the curve, in place of the map
    sentence: Callable[[Outcome], str]


_STEPS = (
    _Step("Today", "today", slides.today),
    _Step("Who is left out", "left out", slides.left_out),
    _Step("The proposal", "plan", slides.proposal),
    _Step("Who gains", "gain", slides.who_gains),
    _Step("How many are enough", None, slides.how_many),
)


@dataclass(frozen=True)
class PresentOptions(Options):
    step: int = one_of(range(1, len(_STEPS) + 1), 1)


_ADDRESS = PageAddress([PresentOptions, MapOptions], runs={"job": MAIN})


def present() -> None:
    room, areas, state = window(sidebar=False), built_areas(), session()
    follow_address(_ADDRESS, areas)
    instance = areas.instance(state.scenario.area, state.scenario.rules)
    number = state.options(PresentOptions).step
    step = _STEPS[number - 1]
    with st.container(horizontal=True, vertical_alignment="center", key="stage-bar"):
        st.html(title_html(step.title, f"{instance.name} · {number} of {len(_STEPS)}"))
        with st.container(
            horizontal=True, vertical_alignment="center", width="content", gap="xsmall"
        ):
            if not state.scenario.own:  # which sets the budget
                budget_buttons(state.scenario)
        _step_buttons(number)
    try:
        plan = main_plan(instance)
    except ScenarioError as error:
        explain_impossible(error, instance)
        return
    outcome, link = plan.outcome, write_address(plan)

    said = [*state.warnings, *outcome.result.notes, unusual_speed(outcome.scenario)]
    notes = [note for note in said if note]
    st.html(paragraph_html(step.sentence(outcome), "headline stage") + caveat_html(notes))
    rem = 15 if room.narrow else min(max(room.width / 72, 15), 26)  # as style.css sets it
    rems_above = 17.1 if notes else 14.7
    height = 420 if room.narrow else max(380, int(room.height - rems_above * rem))
    if step.view is None:
        show_curves([("With the plan", PLAN, plan)], slide_px=height)
        small_print(curve_explained(outcome.scenario, plan.optimised))
        return
    view, picked = step.view, picked_place(outcome.instance)
    if picked and (picked.id in outcome.scenario.closed or picked.id.startswith(OPENED)):
        view = "changes"
    with st.container(key="map-block"):
        panel_px, scale = int(19.5 * rem), max(rem / 18, 1)
        workbench(plan, view, link, room, height=height, panel_px=panel_px, scale=scale)
    if plan.solving:
        status_line(plan)
    else:
        small_print(how_found(outcome.result))
    if step.view == "plan":
        st.html(plan_table(outcome))
    elif step.view == "gain":
        who_gains(plan)


def _step_buttons(number: int) -> None:
    def move(by: int) -> None:
        st.session_state["picked"] = None
        step = session().options(PresentOptions).step + by
        session().choose(PresentOptions, step=min(max(step, 1), len(_STEPS)))

    st.button("Back", "back", on_click=move, args=(-1,), shortcut="Left", disabled=number == 1)
    last = number == len(_STEPS)
    st.button(
        "Next", "next", on_click=move, args=(1,), shortcut="Right", disabled=last, type="primary"
    )
