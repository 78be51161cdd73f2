"""How robust is this plan? Solved on request and in the background, so the map never waits."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

import streamlit as st

from walkcore.analysis.robustness import other_weightings, robustness
from walkcore.model.instance import Instance
from walkcore.model.result import Result
from walkcore.model.scenario import Scenario
from walkcore.planning.answers import answer
from walkcore.solvers.method import Method
from walkcore.ui.page import section
from walkcore.viz.robustness import robustness_html

_WORKER = ThreadPoolExecutor(1, thread_name_prefix="robustness")


@dataclass(eq=False)
class _Trial:
    key: tuple[str, str]
    instance: Instance
    weightings: list[Scenario]
    solved: list[tuple[Scenario, Result]] = field(default_factory=list)
    wanted: threading.Event = field(default_factory=threading.Event)
    future: Future[None] | None = None

    @property
    def share_done(self) -> float:
        return len(self.solved) / len(self.weightings)

    def resume(self) -> None:
        if self.future is not None and self.future.done():
            finished, self.future = self.future, None
            finished.result()  # raises what the worker met
        self.wanted.set()
        self.future = self.future or _WORKER.submit(self._run)

    def _run(self) -> None:
        for scenario in self.weightings[len(self.solved) :]:
            if not self.wanted.is_set():
                return
            self.solved.append((scenario, answer(self.instance, scenario, Method(), cache=False)))


def pause_robustness() -> None:
    """Call first on Explore: a moved control gets the processor before a trial does."""
    if (trial := st.session_state.get("robustness")) is not None:
        trial.wanted.clear()


def show_robustness(instance: Instance, scenario: Scenario, result: Result) -> None:
    """The whole section, with its heading."""
    key, weightings = (instance.digest, scenario.key), other_weightings(scenario)
    trial: _Trial | None = st.session_state.get("robustness")
    if trial is not None and trial.key != key:
        pause_robustness()
        trial = st.session_state["robustness"] = None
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
            trial = _Trial(key, instance, weightings)
            label = f"Try {len(weightings)} other weightings"
            st.button(label, "robustness:start", on_click=_keep, args=(trial,))
        elif trial.share_done < 1:
            _wait_for(trial)
        else:
            st.html(robustness_html(robustness(instance, result.placements, trial.solved)))


def _keep(trial: _Trial) -> None:
    st.session_state["robustness"] = trial


@st.fragment(run_every=0.5)
def _wait_for(trial: _Trial) -> None:
    if trial.share_done == 1:
        st.rerun()
    trial.resume()
    st.progress(trial.share_done, "Finding a plan for each weighting…")
