"""The view "Where would a path help?": its suggestions, and a button to try each."""

from dataclasses import replace

import streamlit as st

from walkcore.jobs.job import Job
from walkcore.model.changes import Change
from walkcore.model.path_ideas import PathIdeas, SuggestedPath
from walkcore.model.rules import RULES
from walkcore.planning.path_ideas import path_ideas_for
from walkcore.planning.request import Request
from walkcore.text.notes import sentences
from walkcore.text.path_ideas import ideas_explained
from walkcore.ui.state.background import in_background
from walkcore.ui.state.variants import with_budget
from walkcore.ui.widgets.changes import make_change
from walkcore.ui.widgets.page import small_print
from walkcore.ui.widgets.waiting import wait_for_steps
from walkcore.viz.html.cards import idea_html
from walkcore.viz.html.markup import panel_title_html

TITLE = "Where would a path help?"

_ON_IDEAS = ("buildings_unknown", "far_amenities_missing")  # the headline has the other notes


def ideas_so_far(request: Request) -> tuple[SuggestedPath, ...]:
    """None until the search, which this starts, is over."""
    is_allowed = RULES[request.scenario.rules].allows("street_changes")
    ideas = _search(request).result if is_allowed else None
    return ideas.paths if ideas else ()


def list_ideas(request: Request, on_map: tuple[SuggestedPath, ...]) -> None:
    instance, scenario = request.instance, request.scenario
    st.html(panel_title_html(TITLE))
    if refusal := RULES[scenario.rules].refusals.get("street_changes"):
        small_print(refusal)
        return
    job = _search(request)
    if not wait_for_steps([job], "Trying every short link…") or job.result is None:
        return
    if job.result.paths != on_map:  # the search ended while the page was being drawn
        st.rerun()
    for letter, path in zip("ABCDE", job.result.paths, strict=False):
        with st.container(horizontal=True, wrap=False, gap="xsmall"):
            st.html(idea_html(instance, scenario, letter, path))
            change = Change("added_paths", value=path.ends)
            label, key = f"Try {letter}", f"idea:{letter}"
            st.button(label, key, on_click=make_change, args=(instance, change), size="small")
    unsaid = (note for note in job.result.notes if note.code in _ON_IDEAS)
    small_print(" ".join([ideas_explained(job.result), *sentences(unsaid)]))


def _search(request: Request) -> Job[PathIdeas]:
    any_budget = replace(with_budget(request.scenario, "k"), k=0)  # the plan plays no part
    key = ("paths", request.instance.digest, any_budget)
    return in_background(key, lambda _: path_ideas_for(request))
