"""The Share menu: the link, saving, the handout and other files."""

from dataclasses import replace
from urllib.parse import urlsplit

import streamlit as st

from walkcore.errors import WalkcoreError
from walkcore.export.files import TABLE_FORMATS, exported, file_name
from walkcore.hosting import is_public
from walkcore.model.saved import LONGEST_NAME, LONGEST_NOTES, SavedScenario, to_file
from walkcore.paths import cache_file
from walkcore.planning.saved_plans import snapshot
from walkcore.store.scenarios import save_scenario, saved_scenarios
from walkcore.ui.state.plans import PlanOnScreen
from walkcore.ui.state.settings import Settings
from walkcore.ui.widgets.page import plain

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
# st.code would bring a button, but not with `disableDataExport`.
_LINK_HTML = """<div class="link-to-copy">
<input readonly aria-label="Link"><button aria-live="polite"></button></div>"""
_COPY = """
export default function ({ data, parentElement }) {
  const [box, button] = parentElement.querySelectorAll("input, button");
  box.value = data;
  button.textContent = "Copy link";
  button.onclick = () => {
    box.select();  // and execCommand, since navigator.clipboard needs HTTPS
    button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  };
}
"""


def share_menu(shown: PlanOnScreen, query: str) -> None:
    menu = st.popover("Share", key="share", on_change="rerun")
    if not menu.open:
        return
    question, settings = shown.request, Settings()
    with menu, st.container(width=420, gap="small"):
        _link(query)
        name = st.text_input("Name", max_chars=LONGEST_NAME, **settings.widget("name"))
        notes = st.text_area(
            "Notes", height=68, max_chars=LONGEST_NOTES, **settings.widget("notes")
        )
        saved = snapshot(question, shown.optimised, name, notes)
        _downloads(shown, saved)


def _link(query: str) -> None:
    page = urlsplit(st.context.url or "")
    said = "This link opens the same plan, with all your changes."
    if page.hostname in ("localhost", "127.0.0.1"):
        said += " It works only where walkcore runs with this area. Send anyone else the handout."
    st.caption(said)
    link = page._replace(path=page.path or "/").geturl() + query
    st.components.v2.component("link_to_copy", html=_LINK_HTML, js=_COPY, isolate_styles=False)(
        data=link
    )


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


def _downloads(shown: PlanOnScreen, saved: SavedScenario) -> None:
    question, outcome = shown.request, shown.outcome
    title = saved.name or question.instance.name

    def handout() -> bytes:
        return exported(outcome, "handout", "html", question.method, saved.name, saved.notes)

    with st.container():
        if told := st.session_state.pop("save_outcome", None):
            told[0](plain(told[1]))
    with st.container(horizontal=True, gap="xsmall"):
        if not is_public():
            _save_button(saved)
        name = file_name(title, suffix="html")
        st.download_button("Handout", handout, name, "text/html", on_click="ignore", type="primary")
        name = file_name(title, suffix="json")
        st.download_button("Scenario file", to_file(saved), name, on_click="ignore")
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom", gap="xsmall"):
        what, suffix = _FILES[st.selectbox("Pictures and data", list(_FILES), key="other_file")]
        st.download_button(
            "Download",
            lambda: exported(outcome, what, suffix, question.method),
            file_name(title, what, suffix=suffix),
            on_click="ignore",
        )
