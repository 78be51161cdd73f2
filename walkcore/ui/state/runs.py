"""The exact solves that a visitor has asked for, one run for each slot of a page."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from walkcore.hosting import is_public, longest_solve
from walkcore.jobs.solves import Run, find_run, submit_run
from walkcore.planning.request import Request
from walkcore.ui.state.background import this_visitor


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
