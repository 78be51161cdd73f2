"""The Present page: Explore's scenario for a projector, a step at a time."""

from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple

import streamlit as st

from walkcore.analysis.outcome import Outcome
from walkcore.model.edits import OPENED
from walkcore.model.limits import MOST_K, MOST_MONEY
from walkcore.model.score import WALKING_SPEED
from walkcore.text import slides
from walkcore.text.explanations import curve_explained
from walkcore.text.provenance import how_found
from walkcore.ui.state.address import follow_address, opening_notes, write_address
from walkcore.ui.state.plans import MAIN, plan_for
from walkcore.ui.state.settings import SLIDER_K, Settings, changes_here
from walkcore.ui.widgets.areas import available_areas
from walkcore.ui.widgets.curves import show_curves
from walkcore.ui.widgets.page import small_print
from walkcore.ui.widgets.picking import picked_place
from walkcore.ui.widgets.status import status_line
from walkcore.ui.widgets.who_gains import who_gains
from walkcore.ui.widgets.window import window
from walkcore.ui.widgets.workbench import undoable, workbench
from walkcore.viz.html.markup import caveat_html, paragraph_html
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


def present() -> None:
    room, areas, settings = window(sidebar=False), available_areas(), Settings()
    follow_address()
    instance, number = settings.instance(areas), st.session_state.get("step", 0)
    step = _STEPS[number]
    with st.container(horizontal=True, vertical_alignment="center", key="stage-bar"):
        st.html(
            f'<h1 class="title">{step.title} <span>{escape(instance.name)} · '
            f"{number + 1} of {len(_STEPS)}</span></h1>"
        )
        budget = st.container(
            horizontal=True, vertical_alignment="center", width="content", gap="xsmall"
        )
        _step_buttons(number)
    if not any(change.kind == "own" for change in changes_here(instance)):  # those set the budget
        with budget:
            _budget_buttons(settings, settings.categories(instance))
    with undoable(instance):
        shown = plan_for(settings.question(instance), MAIN)
    outcome, query = shown.outcome, write_address(shown, step.view)

    notes = [*opening_notes(shown), *outcome.result.notes]
    if outcome.scenario.speed != WALKING_SPEED:
        notes.append(f"Minutes are at {outcome.scenario.speed:g} metres a second.")
    st.html(paragraph_html(step.sentence(outcome), "headline stage") + caveat_html(notes))
    rem = 15 if room.narrow else min(max(room.width / 72, 15), 26)  # as style.css sets it
    height = 420 if room.narrow else max(380, int(room.height - (14.7 + 2.4 * bool(notes)) * rem))
    if step.view is None:
        show_curves([("With the plan", PLAN, shown)], slide_px=height)
        small_print(curve_explained(outcome.scenario, shown.optimised))
        return
    view, picked = step.view, picked_place(outcome.instance)
    if picked and (picked.id in outcome.scenario.closed or picked.id.startswith(OPENED)):
        view = "changes"
    with st.container(key="map-block"):
        workbench(
            shown,
            view,
            query,
            room,
            height=height,
            panel_px=int(19.5 * rem),
            scale=max(rem / 18, 1),
        )
    if shown.solving:
        status_line(shown)
    else:
        small_print(how_found(outcome.result))
    if step.view == "plan":
        st.html(plan_table(outcome))
    elif step.view == "gain":
        who_gains(shown)


def _step_buttons(number: int) -> None:
    def move(by: int) -> None:
        st.session_state["picked"] = None
        st.session_state["step"] = min(
            max(st.session_state.get("step", 0) + by, 0), len(_STEPS) - 1
        )

    st.button("Back", "back", on_click=move, args=(-1,), shortcut="Left", disabled=number == 0)
    last = number == len(_STEPS) - 1
    st.button(
        "Next", "next", on_click=move, args=(1,), shortcut="Right", disabled=last, type="primary"
    )


def _budget_buttons(settings: Settings, names: Sequence[str]) -> None:
    """Buttons, since a slider would take the arrow keys for itself."""
    kind = settings.budget_kind()
    keys, step = [kind], 1
    most = {"k": SLIDER_K, "total": MOST_K, "money": MOST_MONEY, "target": 100.0}[kind]
    if kind == "k" and settings["apart"]:
        keys, most = [f"k:{name}" for name in names], MOST_K
    if kind == "money":
        step = min((settings[f"cost:{name}"] for name in names), default=1)

    def nudge(by: float) -> None:
        for key in keys:
            settings[key] = type(most)(min(max(settings[key] + by, 0), most))

    amounts = ", ".join(f"{settings[key]:,.12g}" for key in keys)
    label = {"k": "{} of each", "total": "{} in all", "money": "{} to spend", "target": "Reach {}"}
    if len(keys) > 1:
        label["k"] = "{} by kind"
    st.button("Fewer", "fewer", on_click=nudge, args=(-step,))
    st.html(f'<b class="budget">{label[kind].format(amounts)}</b>', width="content")
    st.button("More", "more", on_click=nudge, args=(step,))
