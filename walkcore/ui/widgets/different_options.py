"""Give me different options: sought in the background, and added when they are found."""

from functools import partial

import streamlit as st

from walkcore.analysis.shortlist import MOST_OPTIONS, Proposal, Shortlist
from walkcore.hosting import live_solve_cap
from walkcore.jobs.job import Job
from walkcore.planning.different_options import different_options, proposal_to_vary
from walkcore.text.options import NONE_FOUND, SEEKING
from walkcore.ui.state.background import in_background
from walkcore.ui.state.shortlist import change_shortlist, shortlist_state, with_added
from walkcore.ui.widgets.page import as_warning
from walkcore.ui.widgets.waiting import wait_for_steps

AT_A_PRESS = 2

_ASKED = "different:asked"


def different_button(shortlist: Shortlist) -> None:
    is_full = len(shortlist.options) == MOST_OPTIONS
    st.button(
        "Give me different options",
        "different",
        help=f"There are {MOST_OPTIONS} already. Remove one." if is_full else None,
        on_click=partial(st.session_state.update, {_ASKED: _question(shortlist)}),
        type="primary" if len(shortlist.options) == 1 else "secondary",
        disabled=is_full,
    )


def await_different(shortlist: Shortlist) -> None:
    """Always one element, so that the maps beneath keep their place."""
    with st.container(key="different-progress"), as_warning():
        if st.session_state.get(_ASKED) != _question(shortlist):
            st.session_state.pop(_ASKED, None)  # or Back would bring the same ones again
            return
        proposals = [option.proposal for option in shortlist.options]
        proposal_to_vary(proposals, shortlist.measuring.by)  # refuses at once, with no Try again
        job = in_background(("different", _question(shortlist)), partial(_seek, shortlist))
        if not wait_for_steps([job], SEEKING):
            return
        if not job.result:
            st.info(NONE_FOUND)
            return
        change_shortlist(with_added(shortlist_state(), [found.saved for found in job.result]))
        st.rerun()


def _seek(shortlist: Shortlist, job: Job[list[Proposal]]) -> list[Proposal]:
    return different_options(
        [option.proposal for option in shortlist.options],
        min(AT_A_PRESS, MOST_OPTIONS - len(shortlist.options)),
        like=shortlist.measuring.by,
        cancel=job.cancelled,
        cap=live_solve_cap(),
    )


def _question(shortlist: Shortlist) -> tuple[object, ...]:
    plans = ((o.proposal.scenario, o.proposal.saved.plan) for o in shortlist.options)
    return shortlist.today.instance.digest, shortlist.measuring.by, *plans
