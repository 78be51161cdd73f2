"""The home, site or amenity that the visitor has picked, by click, search or list."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from walkcore.analysis.finder import Place
from walkcore.analysis.outcome import Outcome
from walkcore.model.edits import as_built
from walkcore.model.instance import Instance
from walkcore.text.words import category_title
from walkcore.ui.map_routes import EDITION, GAZETTEER, STATIC, sheet_addresses
from walkcore.ui.widgets.map_component import MapClick
from walkcore.viz.maps.overlays import located
from walkcore.viz.maps.sheets import Json

_SCRIPT = Path(__file__).with_name("search_box.js").read_text("utf-8")
_STYLE = Path(__file__).with_name("search_box.css").read_text("utf-8")
_FORM = """<form class="search" role="search">
<input type="search" maxlength="100" autocomplete="off" spellcheck="false">
<div class="matches" aria-live="polite"></div></form>"""


def picked_place(instance: Instance) -> Place | None:
    area, place = st.session_state.get("picked") or (None, None)
    return place if place and area == instance.digest and located(instance, place) else None


def pick(instance: Instance, place: Place | None, category: str | None = None) -> None:
    """`category` is that of the new amenity that was picked, since a lot can hold several."""
    st.session_state["picked"] = place and (instance.digest, place)
    st.session_state["picked_category"] = category


def pick_clicked(outcome: Outcome) -> Callable[[MapClick], None]:
    def on_click(click: MapClick) -> None:
        if click.place:
            pick(outcome.instance, click.place, click.category)

    return on_click


def search_box(instance: Instance) -> None:
    def on_found(found: Json) -> None:
        pick(instance, Place(*found["place"]))

    words = {
        "label": "Find an address, street or corner",
        "placeholder": "Find an address or street",
    }
    _search(instance, "search", words | {"about": as_built(instance).digest}, on_found)


def point_box(
    instance: Instance,
    about: str,
    put: Callable[[tuple[float, float]], None],
    cancel: Callable[[], None],
) -> None:
    """Gives `put` a latitude and a longitude. It takes the focus when `about` changes."""
    words = {"label": "Or type where", "placeholder": "Or type an address, corner or lat, lon"}
    data = words | {"about": about, "isForPoint": True}
    _search(instance, "where", data, lambda at: put((float(at["lat"]), float(at["lon"]))), cancel)


def _search(
    instance: Instance,
    key: str,
    data: Json,
    on_found: Callable[[Json], None],
    on_escape: Callable[[], None] = lambda: None,
) -> None:
    def found() -> None:
        if match := st.session_state[key].get("found"):
            on_found(match)

    def escaped() -> None:
        if st.session_state[key].get("escape"):
            on_escape()

    built = as_built(instance)
    data = data | {
        "script": f"{STATIC}/finder.js?edition={EDITION}",
        "gazetteer": sheet_addresses("area", built.digest)(GAZETTEER),
        "categories": {name: category_title(name) for name in sorted({*built.amenities.category})},
    }
    box = st.components.v2.component(
        "search", html=_FORM, css=_STYLE, js=_SCRIPT, isolate_styles=False
    )
    box(key=key, data=data, on_found_change=found, on_escape_change=escaped)
