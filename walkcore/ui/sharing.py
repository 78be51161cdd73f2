"""The Share menu: the link, saving, the handout and other files."""

from dataclasses import replace

import streamlit as st

from walkcore.errors import WalkcoreError
from walkcore.hosting import is_public
from walkcore.model.saved import LONGEST_NAME, LONGEST_NOTES, SavedScenario, to_file
from walkcore.paths import cache_file
from walkcore.planning.keeping import snapshot
from walkcore.store.scenarios import save_scenario, saved_scenarios
from walkcore.ui.page import plain
from walkcore.ui.plans import Shown
from walkcore.ui.settings import Settings
from walkcore.viz.printed.files import TABLE_FORMATS, exported, file_name

_FORMAT_NAMES = dict(zip(TABLE_FORMATS, ("CSV", "GeoJSON", "GeoPackage"), strict=True))
_FILES = {
    "Map with the plan, as a picture": ("map", "png"),
    "Map of today, as a picture": ("map-today", "png"),
    "Map of the gain, as a picture": ("map-gain", "png"),
    "Walking times, as a picture": ("walks", "png"),
    "How many are enough, as a picture": ("curve", "png"),
    **{f"The plan, as {title}": ("plan", suffix) for suffix, title in _FORMAT_NAMES.items()},
    **{f"Each home’s scores, as {title}": ("homes", s) for s, title in _FORMAT_NAMES.items()},
}


def share_menu(shown: Shown, query: str) -> None:
    menu = st.popover("Share", key="share", on_change="rerun")
    if not menu.open:
        return
    question, settings = shown.question, Settings()
    with menu, st.container(width=420, gap="small"):
        st.caption("This link opens the same plan, with all your changes.")
        st.code(f"{st.context.url or ''}{query}", language=None, wrap_lines=True, height=64)
        name = st.text_input("Name", max_chars=LONGEST_NAME, **settings.widget("name"))
        notes = st.text_area(
            "Notes", height=68, max_chars=LONGEST_NOTES, **settings.widget("notes")
        )
        saved = snapshot(question.instance, question.scenario, shown.optimised, name, notes)
        _downloads(shown, saved)


def _save_button(saved: SavedScenario) -> None:
    name = " ".join(saved.name.split())
    taken = any(known.name == name for known in saved_scenarios(cache_file()))

    def save() -> None:
        # From the boxes as they are now: the click may arrive together with the last letters.
        named = replace(saved, name=Settings()["name"], notes=Settings()["notes"])
        try:
            save_scenario(cache_file(), named, overwrite=taken and named.name == saved.name)
            st.session_state["save_outcome"] = (st.caption, "Saved. It is on the Saved page.")
        except WalkcoreError as error:
            st.session_state["save_outcome"] = (st.warning, str(error))

    st.button("Replace the saved one" if taken else "Save", "save", on_click=save)


def _downloads(shown: Shown, saved: SavedScenario) -> None:
    question, outcome = shown.question, shown.outcome
    title = saved.name or question.instance.name

    def handout() -> bytes:
        return exported(outcome, "handout", "html", question.method, saved.name, saved.notes)

    with st.container(horizontal=True, gap="xsmall"):
        if not is_public():
            _save_button(saved)
        name = file_name(title, suffix="html")
        st.download_button("Handout", handout, name, "text/html", on_click="ignore", type="primary")
        name = file_name(title, suffix="json")
        st.download_button("Scenario file", to_file(saved), name, on_click="ignore")
    with st.container():
        if told := st.session_state.pop("save_outcome", None):
            told[0](plain(told[1]))
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom", gap="xsmall"):
        what, suffix = _FILES[st.selectbox("Pictures and data", list(_FILES), key="other_file")]
        st.download_button(
            "Download",
            lambda: exported(outcome, what, suffix, question.method),
            file_name(title, what, suffix=suffix),
            on_click="ignore",
        )
