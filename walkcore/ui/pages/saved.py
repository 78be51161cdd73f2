"""The Saved page: named scenarios, and scenario files in and out."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from walkcore.features.documents.files import file_name
from walkcore.features.options.shortlist import MOST_OPTIONS
from walkcore.features.plan.names import CHOICE_NAMES, budget_words
from walkcore.model.changes import changes_in
from walkcore.model.rules import DEFAULT_RULES
from walkcore.model.saved import (
    LARGEST_FILE,
    LONGEST_NAME,
    LONGEST_NOTES,
    SavedScenario,
    from_file,
    to_file,
)
from walkcore.render.html import paragraph_html, title_html
from walkcore.render.i18n import gettext, ngettext
from walkcore.service.cache import scenarios
from walkcore.service.cache.instances import Area
from walkcore.settings import cache_file, is_public
from walkcore.ui.state.address import hold_work, open_as_options, open_on_explore
from walkcore.ui.state.downloads import download_button
from walkcore.ui.state.news import take_message
from walkcore.ui.widgets.areas import built_areas
from walkcore.ui.widgets.controls import once
from walkcore.ui.widgets.page import as_literal, as_warning, section, snippets


def saved() -> None:
    with st.container(horizontal_alignment="center"), st.container(width=1040):
        _scenarios()


def _scenarios() -> None:
    areas, known = built_areas(), scenarios.saved_scenarios(cache_file())
    hold_work(areas)
    lead = (
        "Each keeps its settings, its changes and its plan. To weigh several, add them to options."
    )
    st.html(title_html("Saved scenarios") + paragraph_html(lead, "lead"))
    if not known:
        how = (
            "Open a file below."
            if is_public()
            else "On Explore, press Share, give a name and save."
        )
        st.info(f"None is saved yet. {how}")
    for entry in known:
        _entry(entry, areas.listed)
    _files(known)


def _entry(entry: SavedScenario, areas: Sequence[Area]) -> None:
    scenario, key = entry.scenario, entry.name
    names = (area.name for area in areas if area.area == scenario.area)
    changes = len(changes_in(scenario))
    facts = [
        next(names, f"{scenario.area}, which is not built here"),
        budget_words(scenario),
        CHOICE_NAMES[scenario.choice],
    ]
    if scenario.rules != DEFAULT_RULES:
        facts.append(f"{scenario.rules} rules")
    if changes:
        facts.append(ngettext("1 change", "{count} changes", changes))
    with st.container(border=True, horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.html(snippets().saved_entry(entry.name, facts, entry.notes))
        if st.button("Open", f"open:{key}", type="primary"):
            with as_warning():
                open_on_explore(entry)
        if st.button("Add to options", f"to_options:{key}"):
            with as_warning():
                open_as_options([entry])
        name = file_name(entry.name, suffix="json")
        download_button("Download", partial(to_file, entry), name, f"saved:{key}")
        if not is_public():
            if st.button("Rename", f"rename:{key}"):
                _rename(entry)
            if st.button("Delete", f"delete:{key}"):
                _delete(entry)


@st.dialog("Rename")
def _rename(entry: SavedScenario) -> None:
    with st.form("rename", border=False):
        name = st.text_input("Name", entry.name, LONGEST_NAME)
        notes = st.text_area("Notes", entry.notes, max_chars=LONGEST_NOTES)
        if st.form_submit_button("Save", type="primary"):
            with as_warning():
                scenarios.rename_scenario(cache_file(), entry.name, name, notes)
                st.rerun()


@st.dialog("Delete this scenario?")
def _delete(entry: SavedScenario) -> None:
    said = gettext("*{name}* will be gone for good, with its notes and plan.", name=entry.name)
    st.html(paragraph_html(said, ""))
    with st.container(horizontal=True):
        if st.button("Keep it"):
            st.rerun()
        if st.button("Delete it", type="primary"):
            with as_warning():
                scenarios.delete_scenario(cache_file(), entry.name)
                st.rerun()


def _files(known: Sequence[SavedScenario]) -> None:
    section("Scenario files", "A file holds one scenario or many, to keep or to send.")
    if known:
        name = file_name("scenarios", suffix="json")
        download_button("Download all as one file", partial(to_file, known), name)
    upload = st.file_uploader("Bring in a file", ["json"], max_upload_size=LARGEST_FILE // 10**6)
    if upload is None:
        return
    incoming = from_file(upload.getvalue(), upload.name)
    for note in incoming[0].file_notes if incoming else ():
        st.info(as_literal(note))
    with st.container(horizontal=True):
        if len(incoming) == 1 and st.button("Open it", type="primary"):
            open_on_explore(incoming[0])
        if 1 < len(incoming) <= MOST_OPTIONS and st.button("Add them to options", type="primary"):
            open_as_options(incoming)
        if is_public():
            if not 0 < len(incoming) <= MOST_OPTIONS:
                st.info(f"Here, only a file of 1 to {MOST_OPTIONS} scenarios can be opened.")
        else:
            label = f"Add {len(incoming)} to the saved scenarios"
            once(label, "import", partial(_import, incoming), upload.file_id)
    if (added := take_message("imported")) is not None:
        st.success(f"Added {added}. Any that were here already are left as they are.")


def _import(incoming: Sequence[SavedScenario]) -> None:
    st.session_state["imported"] = len(scenarios.import_scenarios(cache_file(), incoming))
