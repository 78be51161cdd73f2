"""How robust is this plan? Solved on request and in the background, so the map never waits."""

from concurrent.futures import ThreadPoolExecutor

import streamlit as st

from walkcore.analysis.robustness import other_weightings, robustness
from walkcore.model.instance import Instance
from walkcore.model.result import Result
from walkcore.model.scenario import Scenario
from walkcore.planning.answers import answer
from walkcore.solvers.method import Method
from walkcore.ui.state.stepwise import Stepwise
from walkcore.ui.widgets.page import section
from walkcore.viz.html.robustness import robustness_html

_WORKER = ThreadPoolExecutor(1, thread_name_prefix="robustness")

_Trial = Stepwise[tuple[Scenario, Result]]


def pause_robustness() -> None:
    """Call first on Explore: a moved control gets the processor before a trial does."""
    for trial in st.session_state.get("robustness", {}).values():
        trial.pause()


def show_robustness(instance: Instance, scenario: Scenario, result: Result) -> None:
    """The whole section, with its heading."""
    key, weightings = (instance.digest, scenario.key), other_weightings(scenario)
    trial: _Trial | None = st.session_state.get("robustness", {}).get(key)

    def solve(weighting: Scenario) -> tuple[Scenario, Result]:
        return weighting, answer(instance, weighting, Method(), cache=False)

    def start() -> None:
        st.session_state["robustness"] = {key: Stepwise(_WORKER, weightings, solve)}

    lead = (
        "The weights are a matter of judgement. This halves, keeps or doubles each kind’s weight, "
        "finds a plan by search each time, and counts how often each site is chosen."
    )
    chosen = [placement for placement in result.placements if not placement.pinned]
    if not chosen:
        lead = "No site was chosen for you, so there is nothing to test. Add amenities first."
    elif not weightings:
        lead = "Only one kind counts, so its weight changes nothing. Add a kind to test the plan."
    section("How robust is this plan?", lead)
    with st.container():
        if not (chosen and weightings):
            return
        if trial is None:
            label = f"Try {len(weightings)} other weightings"
            st.button(label, "robustness:start", on_click=start)
        elif trial.share_done < 1:
            _wait_for(trial)
        else:
            st.html(robustness_html(robustness(instance, result.placements, trial.answers)))


@st.fragment(run_every=0.5)
def _wait_for(trial: _Trial) -> None:
    if trial.share_done == 1:
        st.rerun()
    trial.resume()
    st.progress(trial.share_done, "Finding a plan for each weighting…")
