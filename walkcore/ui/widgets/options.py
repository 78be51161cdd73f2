"""The Options page's sidebar: the options, how they are measured, and finding others."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from walkcore.features.options.gather import different_options, proposal_to_vary
from walkcore.features.options.shortlist import LETTERS, MOST_OPTIONS, Proposal, Shortlist, unlike
from walkcore.features.options.words import NONE_FOUND, SEEKING, option_title
from walkcore.model.field_types import LEAST_COST, MOST_MINUTES, MOST_MONEY
from walkcore.model.rules import DEFAULT_RULES
from walkcore.model.saved import LONGEST_NAME, LONGEST_NOTES, SavedScenario
from walkcore.render.html import panel_title_html
from walkcore.render.words import category_title
from walkcore.service.cache.scenarios import saved_scenarios
from walkcore.service.jobs.queue import Job
from walkcore.settings import cache_file, live_solve_cap
from walkcore.ui.state.address import open_on_explore
from walkcore.ui.state.background import in_background
from walkcore.ui.state.plans import keep, main_plan
from walkcore.ui.state.session import BuiltAreas, region_of, session
from walkcore.ui.state.shortlist import (
    ShortlistState,
    add_to_options,
    change_shortlist,
    entry_of,
    position_of,
    setting_of,
    shortlist_state,
    shortlists,
    start_shortlist,
    with_added,
)
from walkcore.ui.widgets.controls import among, bound, bound_field, key_for, once
from walkcore.ui.widgets.page import as_literal, as_warning, wait_for_steps

AT_A_PRESS = 2

_ASKED = "different:asked"


def entry_on_explore(areas: BuiltAreas) -> SavedScenario:
    draft = session().drafts["a"]
    plan = main_plan(areas.instance(draft.scenario.area, draft.scenario.rules))
    keep(plan.optimised)  # or a proof would change option A under the visitor's hand
    return entry_of(plan, draft.name, draft.notes)


def options_on_screen(areas: BuiltAreas) -> list[SavedScenario]:
    """With a box for their area, once there are options for more than one."""
    if not shortlist_state().links:
        start_shortlist(entry_on_explore(areas))
    with st.sidebar:
        _area_box(areas)
    return shortlist_state().entries


def _area_box(areas: BuiltAreas) -> None:
    if len(gathered := shortlists()) > 1:
        titles = {}
        for area, rules in sorted(gathered):
            name = areas.names(region_of(area))[area] if areas.has(area) else area
            titles[area, rules] = name + ("" if rules == DEFAULT_RULES else f", {rules} rules")
        bound(
            st.selectbox, "Options for", "option:area", shortlist_state().setting,
            lambda setting: change_shortlist(gathered[setting]), **among(titles),
        )  # fmt: skip


def list_entries(entries: Sequence[SavedScenario]) -> None:
    st.html(panel_title_html("The options"))
    for letter, entry in zip(LETTERS, entries, strict=False):
        about = entry.scenario, entry.plan
        with st.container(gap=None, key=f"entry-{letter}"):
            box = partial(st.text_input, max_chars=LONGEST_NAME, placeholder="Give it a name")
            key = key_for(f"option:name:{letter}", about)
            bound(box, f"Option {letter}", key, entry.name, partial(_rename, entry))
            with st.container(horizontal=True, gap="small"):
                key = key_for(f"option:open:{letter}", about)
                if st.button("Open on Explore", key, type="tertiary"):
                    with as_warning():
                        open_on_explore(entry)
                if len(entries) > 1:
                    remove = partial(_remove, entry)
                    once("Remove", f"option:remove:{letter}", remove, about, type="tertiary")


def ways_to_add(entries: Sequence[SavedScenario], areas: BuiltAreas) -> None:
    here, draft = setting_of(entries[0].scenario), session().drafts["a"]
    is_elsewhere = setting_of(draft.scenario) != here
    on_explore = SavedScenario(draft.scenario, draft.kept_pairs)
    has_room = len(entries) < MOST_OPTIONS
    if is_elsewhere or (has_room and position_of(on_explore, entries) is None):
        label = "Add Explore’s plan" + (" to its own area’s options" if is_elsewhere else "")
        once(
            label, "option:add", lambda: add_to_options([entry_on_explore(areas)]), width="stretch"
        )
    saved = {
        entry.name: entry
        for entry in saved_scenarios(cache_file())
        if setting_of(entry.scenario) == here and position_of(entry, entries) is None
    }

    if saved and has_room:
        label = "Add a saved scenario"
        bound(
            st.selectbox, label, "option:saved", None, lambda name: add_to_options([saved[name]]),
            options=list(saved), placeholder=label, label_visibility="collapsed",
        )  # fmt: skip
    if has_room:
        st.caption("To add your own, make it on Explore and press Share, then Add to options.")


def yardstick_controls(shortlist: Shortlist) -> None:
    state, yardstick = shortlist_state(), shortlist.yardstick
    st.html(panel_title_html("The yardstick"))
    scenarios = [each.proposal.scenario for each in shortlist.options]
    if state.by or any(unlike(scenario, scenarios[0]) for scenario in scenarios):
        titles = {each.letter: option_title(each) for each in shortlist.options}
        built = {placement.category for each in shortlist.options for placement in each.placements}
        if built <= {*scenarios[0].categories} and state.by != "A":
            titles = {"": titles.pop("A"), **titles}
        else:
            titles = {"": "A’s, counting all that is built", **titles}
        bound_field(st.selectbox, "The settings of", "option:by", state, "by", **among(titles))
    own = scenarios[shortlist.measuring.by or 0].within

    def set_minutes(minutes: float) -> None:
        replace(yardstick, within=minutes)  # refuses a walk that is longer than those stored
        session().choose(ShortlistState, within="" if minutes == own else f"{minutes:g}")

    box = partial(st.number_input, min_value=1.0, max_value=float(MOST_MINUTES), step=1.0)
    label = "Coverage within, in minutes"
    bound(box, label, "option:within", float(yardstick.within), set_minutes, format="%g")
    with st.container(gap=None, key="folds-options"):
        with st.expander("Prices"):
            _prices(shortlist)
        with st.expander("The report’s own words"):
            _own_words(state)


def _prices(shortlist: Shortlist) -> None:
    def set_price(name: str, price: float | None) -> None:
        costs = {**shortlist_state().measuring.costs, name: price}
        kept = {name: price for name, price in costs.items() if price is not None}
        session().choose(ShortlistState, costs=json.dumps(kept) if kept else "")

    st.caption("What one costs, in any unit. All options are costed alike.")
    box = partial(st.number_input, min_value=LEAST_COST, max_value=MOST_MONEY, step=1.0)
    built = (placement.category for each in shortlist.options for placement in each.placements)
    for name in sorted(set(built)):
        price, label = shortlist.prices.costs.get(name), as_literal(category_title(name))
        bound(box, label, f"option:cost:{name}", price, partial(set_price, name), format="%.12g")
    if shortlist.measuring.costs:
        clear = partial(session().choose, ShortlistState, costs="")
        st.button("Clear my prices", "option:costs", on_click=clear, type="tertiary")


def _own_words(state: ShortlistState) -> None:
    bound_field(
        partial(st.text_input, max_chars=LONGEST_NAME), "Title", "option:title", state, "title"
    )
    box = partial(st.text_area, max_chars=LONGEST_NOTES, placeholder="Such as a recommendation")
    bound_field(box, "Staff comment", "option:comment", state, "comment")


def _rename(entry: SavedScenario, name: str) -> None:
    change_shortlist(shortlist_state().renamed(entry, name))


def _remove(entry: SavedScenario) -> None:
    change_shortlist(shortlist_state().without(entry))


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
