"""How robust is this plan? Solved on request and in the background, so the map never waits."""

from functools import partial

import streamlit as st

from walkcore.analysis.robustness import other_weightings, robustness
from walkcore.hosting import live_solve_cap
from walkcore.jobs.job import Job
from walkcore.model.instance import Instance
from walkcore.model.result import Result
from walkcore.model.scenario import Scenario
from walkcore.planning.answers import answer
from walkcore.planning.request import Request
from walkcore.text.notes import sentence
from walkcore.text.progress import cut_short_notes, is_cut_short
from walkcore.text.robustness import robustness_explained
from walkcore.ui.state.background import steps_in_background
from walkcore.ui.widgets.page import lead, small_print
from walkcore.ui.widgets.waiting import answers_of, wait_for_steps
from walkcore.viz.html.robustness import robustness_html

_Trial = tuple[Scenario, Result]


def show_robustness(instance: Instance, scenario: Scenario, result: Result) -> None:
    key, weightings = ("robustness", instance.digest, scenario.key), other_weightings(scenario)
    chosen = [placement for placement in result.placements if not placement.pinned]
    lead(robustness_explained(any_chosen=bool(chosen), any_weightings=bool(weightings)))
    with st.container():
        if not (chosen and weightings):
            return
        if st.session_state.get("robustness:asked") != key:
            ask = partial(st.session_state.update, {"robustness:asked": key})
            st.button(f"Try {len(weightings)} other weightings", "robustness:start", on_click=ask)
            return
        jobs = steps_in_background(key, [partial(_try, instance, other) for other in weightings])
        if wait_for_steps(jobs, "Finding a plan for each weighting…"):
            trials = answers_of(jobs)
            st.html(robustness_html(robustness(instance, result.placements, trials)))
            for note in cut_short_notes([is_cut_short(found) for _, found in trials]):
                small_print(sentence(note))


def _try(instance: Instance, weighting: Scenario, job: Job[_Trial]) -> _Trial:
    request = Request(instance, weighting)
    return weighting, answer(request, cache=False, cancel=job.cancelled, cap=live_solve_cap())
