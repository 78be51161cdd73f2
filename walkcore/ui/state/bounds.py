"""How far a live plan can be from the best, worked out in the background."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

import streamlit as st

from walkcore.jobs.solves import Question
from walkcore.model.result import Result
from walkcore.planning.answers import bound_on

MOST_SECONDS = 10.0

_WORKER = ThreadPoolExecutor(1, thread_name_prefix="bounds")


@dataclass(eq=False)
class PendingBound:
    question: Question
    result: Result
    cancel: threading.Event = field(default_factory=threading.Event)
    future: Future[float | None] | None = None

    @property
    def is_over(self) -> bool:
        return self.future is not None and self.future.done()

    @property
    def value(self) -> float | None:
        """None until it is known, and if it could not be found: the plan stands without it."""
        if self.future is None or not self.future.done() or self.future.exception():
            return None
        return self.future.result()

    def start(self) -> None:
        self.future = self.future or _WORKER.submit(self._find)

    def _find(self) -> float | None:
        if self.cancel.is_set():
            return None
        instance, scenario = self.question.instance, self.question.scenario
        return bound_on(instance, scenario, self.result, MOST_SECONDS, self.cancel)


def pending_bound(question: Question, result: Result, slot: str) -> PendingBound:
    """The bound for the plan in this slot of the page. That of its last plan is given up."""
    known: PendingBound | None = st.session_state.get(f"bound:{slot}")
    if known is None or known.question.key != question.key:
        if known is not None:
            known.cancel.set()
        known = st.session_state[f"bound:{slot}"] = PendingBound(question, result)
    return known
