"""The work behind a visitor's page. It runs while the page asks for it and the visitor stays."""

import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from walkcore.errors import WalkcoreError
from walkcore.service.jobs.kinds import Run, find_run, submit_run
from walkcore.service.jobs.queue import PAGE_WORK, QUEUE, Answer, Job
from walkcore.service.request import Request
from walkcore.settings import is_public, longest_solve
from walkcore.solvers.monitor import Abandon

REMEMBERED = 30  # curves, bounds and the like, for each visitor


@dataclass(eq=False)
class Visitor:
    jobs: dict[Hashable, list[Job[Any]]] = field(default_factory=dict)
    asked_for: set[Hashable] = field(default_factory=set)  # by the latest rerun of the page
    page_cancelled: Abandon = field(default_factory=Abandon)
    one_page_at_a_time: threading.Lock = field(default_factory=threading.Lock)

    def cancel_page_jobs(self, *, but: Sequence[Hashable] = ()) -> None:
        """A page that asks for one again gets it afresh."""
        for key, jobs in list(self.jobs.items()):
            for job in reversed(jobs):
                if key not in but and not job.is_over:
                    job.cancel()

    def wait_for_steps(
        self, key: Hashable, steps: Sequence[Callable[[Job[Answer]], Answer]]
    ) -> list[Answer]:
        """Outside a page, which therefore cannot cancel them. What it has finished is used."""
        done = [job for job in self.jobs.get(key, ()) if job.is_over and not job.cancelled.is_set()]
        if len(done) == len(steps) and not any(job.error for job in done):
            jobs = done
        else:
            jobs = [QUEUE.submit(Job(PAGE_WORK, step, visitor=self)) for step in steps]
        answers = [answer for job in jobs if (answer := job.wait()) is not None]
        if len(answers) < len(steps):
            raise WalkcoreError(next((job.error for job in jobs if job.error), "It was stopped."))
        return answers

    def leave(self) -> None:
        self.page_cancelled.set()
        QUEUE.cancel_for(self)


def this_visitor() -> Visitor:
    visitor: Visitor = st.session_state.setdefault("visitor", Visitor())
    return visitor


@contextmanager
def page_work() -> Iterator[None]:
    """Around a page. Its jobs start once it is drawn, and those that it did not ask for stop."""
    _until_disconnected(visitor := this_visitor())
    visitor.page_cancelled.set()  # Streamlit cannot stop the last rerun inside a solve
    visitor.page_cancelled = cancelled = Abandon()
    asked_for: set[Hashable] = set()
    visitor.asked_for = asked_for
    with QUEUE.holding_back(visitor), visitor.one_page_at_a_time if is_public() else nullcontext():
        try:
            yield
            if not cancelled.is_set():
                visitor.cancel_page_jobs(but=list(asked_for))
        finally:
            if cancelled.is_set() and cancelled is visitor.page_cancelled:
                visitor.leave()  # again, for what the page asked for as they left


def in_background(key: Hashable, work: Callable[[Job[Answer]], Answer]) -> Job[Answer]:
    """This visitor's job for `key`, begun if need be. `work` should heed `job.cancelled`."""
    [job] = steps_in_background(key, [work])
    return job


def steps_in_background(
    key: Hashable, steps: Sequence[Callable[[Job[Answer]], Answer]]
) -> list[Job[Answer]]:
    """A job for each step, so that others get turns between them, and no finished step is lost."""
    visitor = this_visitor()
    known = dict(enumerate(visitor.jobs.pop(key, ())))
    visitor.jobs[key] = jobs = [
        known[number]
        if number in known and not known[number].cancelled.is_set()
        else QUEUE.submit(Job(PAGE_WORK, step, visitor=visitor))
        for number, step in enumerate(steps)
    ]
    visitor.asked_for.add(key)
    for oldest in list(visitor.jobs)[:-REMEMBERED]:
        for job in visitor.jobs.pop(oldest, ()):
            job.cancel()
    return jobs


@st.cache_resource(scope="session", on_release=Visitor.leave, show_spinner=False)
def _until_disconnected(_visitor: Visitor) -> Visitor:
    """Streamlit releases a session's resources as soon as its browser disconnects."""
    return _visitor


def start_run(slot: str, requests: Sequence[Request], *, cache: bool = True) -> Run:
    """On a public server it is the visitor's work, and stops when they leave."""
    visitor = this_visitor()
    if is_public():
        visitor.cancel_page_jobs()  # they have one core, and this goes first
    requests = [capped(request) for request in requests]
    drop_run(slot)
    run = _runs()[slot] = submit_run(requests, visitor if is_public() else None, cache=cache)
    return run


def run_in(slot: str) -> Run | None:
    return _runs().get(slot)


def drop_run(slot: str) -> None:
    if run := run_in(slot):
        run.cancel()
    _runs()[slot] = None


def adopt_run(slot: str, run_id: str | None) -> None:
    """After a reload, pick up the run that the address names."""
    run = find_run(run_id) if run_id and slot not in _runs() else None
    if run is None:
        return
    # In public, another's run is not ours to stop, and one that the reload stopped starts again.
    if not is_public() or all(job.is_over and not job.cancelled.is_set() for job in run.jobs):
        _runs()[slot] = run


def capped(request: Request) -> Request:
    """With no more time than this server allows."""
    limit = min(request.method.time_limit, longest_solve())
    return request.with_method(replace(request.method, time_limit=limit))


def _runs() -> dict[str, Run | None]:
    runs: dict[str, Run | None] = st.session_state.setdefault("runs", {})
    return runs
