"""The Options page: up to five plans for one area, beside today, on one yardstick."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from walkcore.errors import WalkcoreError
from walkcore.features.documents.files import file_name
from walkcore.features.map.views import view_for
from walkcore.features.options import assumptions
from walkcore.features.options.figures import main_figures, options_csv, who_gains_figures
from walkcore.features.options.gather import unproven, with_proofs
from walkcore.features.options.shortlist import Shortlist, shared_sites
from walkcore.features.options.staff_report import staff_report_html
from walkcore.features.options.views import (
    OPTIONS_CSS,
    assumptions_html,
    figures_table,
    shared_sites_table,
    sites_table,
    summaries_html,
)
from walkcore.features.options.words import (
    SHORT_OF_OPTIONS,
    option_title,
    options_headline,
    pins_explained,
    shared_sites_explained,
    what_it_builds,
)
from walkcore.features.plan.explanations import TRADEMARK, credit
from walkcore.features.plan.provenance import CHECKING
from walkcore.features.plan.sites import customers_explained
from walkcore.model.result import Result
from walkcore.model.saved import SavedScenario, to_file
from walkcore.render.html import stylesheet_html
from walkcore.render.i18n import joined
from walkcore.render.maps.symbols import is_wide
from walkcore.service.jobs.queue import Job
from walkcore.ui.state.address import PageAddress, follow_address, write_address
from walkcore.ui.state.background import in_background, this_visitor
from walkcore.ui.state.downloads import download_button
from walkcore.ui.state.page_state import Outreach
from walkcore.ui.state.plans import proof_work
from walkcore.ui.state.session import BuiltAreas
from walkcore.ui.state.shortlist import (
    MAP_VIEWS,
    ShortlistState,
    change_shortlist,
    measured,
    shortlist_state,
)
from walkcore.ui.widgets.areas import built_areas, show_headline, show_title
from walkcore.ui.widgets.controls import among, bound
from walkcore.ui.widgets.maps import BUTTON_ROW, option_maps
from walkcore.ui.widgets.options import (
    await_different,
    different_button,
    list_entries,
    options_on_screen,
    ways_to_add,
    yardstick_controls,
)
from walkcore.ui.widgets.page import as_literal, lead, section, small_print, wait_for_steps
from walkcore.ui.widgets.publishing import publish_button

_ADDRESS = PageAddress([ShortlistState, Outreach])


def options() -> None:
    areas = built_areas()
    follow_address(_ADDRESS, areas)
    st.html(stylesheet_html(OPTIONS_CSS))
    entries = options_on_screen(areas)
    with st.sidebar:
        list_entries(entries)
        ways_to_add(entries, areas)
    write_address()
    if (shortlist := _measured(entries, areas)) is None:
        return
    shortlist, awaited = _with_proofs_so_far(shortlist)
    with st.sidebar:
        yardstick_controls(shortlist)
    with st.container(gap="xsmall"):
        _opening(areas, shortlist)
        await_different(shortlist)
        _maps(shortlist)
    _side_by_side(shortlist)
    _what_each_builds(shortlist)
    with st.container():
        if awaited and wait_for_steps(awaited, CHECKING):
            st.rerun()
    section("Assumptions")
    st.html(assumptions_html(assumptions.assumptions(shortlist)))
    small_print(TRADEMARK)


def _measured(entries: Sequence[SavedScenario], areas: BuiltAreas) -> Shortlist | None:
    """None, with the reason and a way out, if the yardstick or one of the options cannot be."""
    state = shortlist_state()
    try:
        return measured(entries, areas)
    except WalkcoreError as error:
        st.warning(as_literal(str(error)))
    if state.by or state.within or state.costs:
        plain = replace(state, by="", within="", costs="")
        st.button("Reset the yardstick", "option:reset", on_click=change_shortlist, args=(plain,))
    return None


def _with_proofs_so_far(shortlist: Shortlist) -> tuple[Shortlist, list[Job[Result]]]:
    """And the proofs that are still being sought."""
    jobs = {letter: in_background(*proof_work(one)) for letter, one in unproven(shortlist).items()}
    awaited = [job for job in jobs.values() if not job.is_over]
    found = {letter: job.result for letter, job in jobs.items() if job.result}
    return with_proofs(shortlist, found), awaited


def _opening(areas: BuiltAreas, shortlist: Shortlist) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="title-bar"):
        show_title(areas, [shortlist.today.instance])
        with st.container(horizontal=True, gap="xsmall", width="content", key="option-menus"):
            different_button(shortlist)
            _files(shortlist)
    headline = options_headline(shortlist)
    if len(shortlist.options) == 1:
        headline = joined([headline, SHORT_OF_OPTIONS])
    show_headline(headline, assumptions.shortlist_notes(shortlist))


def _files(shortlist: Shortlist) -> None:
    state, visitor = shortlist_state(), this_visitor()
    title = state.title or f"{shortlist.today.instance.name} options"

    def report() -> str:
        proofs = {}
        for letter, request in unproven(shortlist).items():
            key, work = proof_work(request)
            [proofs[letter]] = visitor.wait_for_steps(key, [work])
        judged = with_proofs(shortlist, proofs)
        steps = [lambda _: staff_report_html(judged, state.title, state.comment)]
        return str(visitor.wait_for_steps("staff report", steps)[0])

    def scenarios() -> str:
        return to_file([option.proposal.saved for option in shortlist.options])

    name = file_name(title, suffix="html")
    kind = "secondary" if len(shortlist.options) == 1 else "primary"
    download_button("Staff report", report, name, type=kind)
    publish_button(shortlist, state.title)
    with st.popover("Export"):
        name = file_name(title, suffix="csv")
        download_button("The table, as CSV", lambda: options_csv(shortlist), name)
        name = file_name(title, suffix="json")
        download_button("Scenario file", scenarios, name)
        st.caption("This page’s address is a link to these options.")


def _maps(shortlist: Shortlist) -> None:
    usual = view_for(shortlist.yardstick.objective, "plan")
    view = shortlist_state().maps or usual

    def choose(chosen: str) -> None:
        change_shortlist(replace(shortlist_state(), maps="" if chosen == usual else chosen))

    with st.container(horizontal=True, vertical_alignment="center"):
        looks = among(MAP_VIEWS) | BUTTON_ROW
        bound(st.segmented_control, "The maps show", "option:maps", view, choose, **looks)
        small_print(pins_explained(shortlist))
    shape = "wide-area" if is_wide(shortlist.today.instance.boundary) else "upright-area"
    with st.container(key="option-maps"), st.container(key=shape):
        option_maps(shortlist, view)
    small_print(credit(shortlist.today.instance.facts))


def _side_by_side(shortlist: Shortlist) -> None:
    with st.container(horizontal=True, gap="large", key="two-parts"):
        with st.container():
            section("Side by side", assumptions.yardstick_sentence(shortlist))
            st.html(figures_table(shortlist, main_figures(shortlist), "Side by side"))
            section("Who gains", assumptions.who_gains_explained(shortlist))
            st.html(figures_table(shortlist, who_gains_figures(shortlist), "Who gains"))
        with st.container():
            section("What each offers, and gives up")
            st.html(summaries_html(shortlist))
    if len(shortlist.options) > 1:
        shared = shared_sites(shortlist)
        section("The sites that they share", shared_sites_explained(shortlist, shared))
        if shared:
            st.html(shared_sites_table(shortlist, shared))


def _what_each_builds(shortlist: Shortlist) -> None:
    section("What each builds")
    tabs = st.tabs([as_literal(option_title(option)) for option in shortlist.options])
    for tab, option in zip(tabs, shortlist.options, strict=True):
        with tab:
            lead(joined([what_it_builds(option), assumptions.how_planned(option)]))
            if option.placements:
                st.html(sites_table(option))
    small_print(customers_explained(shortlist.yardstick))
