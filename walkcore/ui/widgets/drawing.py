"""Drawing a path, a closure or new homes: by clicks on the map, or by typing where."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from walkcore.analysis.finder import Place
from walkcore.analysis.outcome import Outcome
from walkcore.analysis.stretches import stretches_around
from walkcore.errors import ScenarioError
from walkcore.model.changes import Change
from walkcore.model.edits import DEVELOPMENT
from walkcore.model.instance import Instance
from walkcore.model.limits import MOST_HOUSED
from walkcore.text import drawing as words
from walkcore.ui.state.session import session
from walkcore.ui.widgets.bound import in_range
from walkcore.ui.widgets.changes import make_change, refuse_change
from walkcore.ui.widgets.map_component import MapClick
from walkcore.ui.widgets.page import as_literal
from walkcore.ui.widgets.picking import pick, pick_clicked, point_box
from walkcore.viz.html.markup import chart_title_html, paragraph_html

USUAL_PEOPLE = 500

Position = tuple[float, float]  # latitude and longitude


@dataclass(frozen=True)
class Sketch:
    """A change that is being drawn. It is no part of the scenario until it is finished."""

    digest: str  # of its area
    kind: str  # the field of Scenario
    start: Position | None = None


def sketch_in(instance: Instance) -> Sketch | None:
    sketch: Sketch | None = st.session_state.get("sketched")
    return sketch if sketch and sketch.digest == instance.digest else None


def start_sketch(instance: Instance, kind: str) -> None:
    pick(instance, None)
    _keep(Sketch(instance.digest, kind))


def cancel_sketch() -> None:
    _keep(None)


def on_map_click(outcome: Outcome) -> Callable[[MapClick], None]:
    """A click draws while there is a sketch, and otherwise picks."""

    def on_click(click: MapClick) -> None:
        if sketch_in(outcome.instance):
            _put_point(outcome.instance, (click.lat, click.lon))
        else:
            pick_clicked(outcome)(click)

    return on_click


def sketch_card(instance: Instance, sketch: Sketch) -> None:
    with st.container(border=True, gap="xsmall", key="sketch"):
        prompt = words.prompt(sketch.kind, has_start=sketch.start is not None)
        st.html(chart_title_html(words.TOOLS[sketch.kind]) + paragraph_html(prompt, "detail"))
        if sketch.kind == "added_homes":
            # With a range or a default, the browser would hide 0 or an empty box behind 500.
            st.session_state.setdefault("sketch:people", USUAL_PEOPLE)
            st.number_input("People", value=None, step=100, key="sketch:people")
        if sketch.kind == "closed_paths" and sketch.start:
            _stretch_buttons(instance, sketch.start)
        put = partial(_put_point, instance, is_exact=False)
        point_box(instance, f"{sketch.kind} {sketch.start}", put, cancel_sketch)
        st.button("Cancel", "sketch:cancel", on_click=cancel_sketch)


def _stretch_buttons(instance: Instance, around: Position) -> None:
    if not (stretches := stretches_around(instance, *around)):
        st.caption("No street or path is near there.")
    for number, stretch in enumerate(stretches):
        label, close = words.stretch_label(stretch), partial(_finish, instance, stretch.change)
        st.button(as_literal(label), f"sketch:stretch:{number}", on_click=close, width="stretch")


def _put_point(instance: Instance, position: Position, *, is_exact: bool = True) -> None:
    """A typed place, such as a corner, does not say which stretch to close."""
    if (sketch := sketch_in(instance)) is None:
        return
    position = round(position[0], 6), round(position[1], 6)
    if sketch.kind == "added_homes":
        try:
            people = float(in_range(st.session_state.get("sketch:people"), 1, MOST_HOUSED))
        except ScenarioError as error:
            refuse_change(sketch.kind, f"How many people would live there? {error}")
            return
        count = len(session().scenario.added_homes)
        _finish(instance, Change(sketch.kind, value=(*position, people)))
        if len(session().scenario.added_homes) > count:
            pick(instance, Place("home", f"{DEVELOPMENT}{count + 1}"))
    elif sketch.kind == "added_paths" and sketch.start:
        _finish(instance, Change(sketch.kind, value=(*sketch.start, *position)))
    elif sketch.kind == "closed_paths" and is_exact:
        _finish(instance, Change(sketch.kind, value=position))
    else:
        _keep(replace(sketch, start=position))


def _finish(instance: Instance, change: Change) -> None:
    _keep(None)
    make_change(instance, change)


def _keep(sketch: Sketch | None) -> None:
    st.session_state["sketched"] = sketch
