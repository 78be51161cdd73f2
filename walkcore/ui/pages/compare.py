"""The Compare page: two scenarios side by side."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from walkcore.features.changes.words import today_name
from walkcore.features.compare import (
    SAME_ACROSS_RULES_M,
    coverage_yardsticks,
    moves,
    same_today,
    trade_offs,
    words,
    yardsticks,
)
from walkcore.features.compare.words import what_it_gives_up
from walkcore.features.map.views import MapStyle
from walkcore.features.plan.explanations import choice_explained, walks_explained
from walkcore.features.plan.figures import key_figures
from walkcore.features.plan.table import moves_table, yardstick_table
from walkcore.render.i18n import joined
from walkcore.render.palette import OTHER_PLAN, PLAN, TODAY
from walkcore.render.words import Line
from walkcore.service.outcome import Outcome
from walkcore.ui.state.address import PageAddress, follow_address, open_as_options, write_address
from walkcore.ui.state.page_state import MapState
from walkcore.ui.state.plans import PlanOnScreen, plan_for
from walkcore.ui.state.session import session
from walkcore.ui.state.shortlist import entry_of
from walkcore.ui.widgets.areas import built_areas, show_opening
from walkcore.ui.widgets.maps import map_switches, two_maps
from walkcore.ui.widgets.page import as_warning, section, snippets
from walkcore.ui.widgets.sections import show_curves, walking_times
from walkcore.ui.widgets.status import status_line
from walkcore.ui.widgets.two_sides import CompareState, two_sides

_ADDRESS = PageAddress([CompareState, MapState], sides=("a", "b"))


def compare() -> None:
    areas, state = built_areas(), session()
    follow_address(_ADDRESS, areas)
    with st.sidebar:
        sides = two_sides(areas)
    plans = [
        plan_for(side.request, slot, side.draft.kept_pairs)
        for side, slot in zip(sides, "ab", strict=True)
    ]
    write_address(*(plans if state.page_state(CompareState).mode == "any" else ()))
    a, b = (plan.outcome for plan in plans)
    names = words.side_names(a, b)
    if sides[0].title:
        names = (f"A: {sides[0].title}", f"B: {sides[1].title}")
    same_area = a.instance.area == b.instance.area
    if a.instance.digest == b.instance.digest:
        _offer_as_options(plans, [side.draft.name if side.title else "" for side in sides])
    leeway = 0 if a.instance.rules == b.instance.rules else SAME_ACROSS_RULES_M
    moved, sticks = moves(a.result.placements, b.result.placements, leeway), yardsticks(a, b)

    headline = words.comparison_headline(moved, sticks, same_area)
    if trades := trade_offs(a, b):
        headline = joined(map(what_it_gives_up, trades))
    notes = [
        *(Line(0, f"{'AB'[n]}: {text}") for n, side in enumerate(sides) for text in side.warnings),
        *words.notes_by_side(a.result.note_codes, b.result.note_codes),
    ]
    show_opening(areas, [a.instance, b.instance], headline, notes)
    with st.container(key="map-block"):
        style = _switches([a, b])
        columns = st.container(key="sides").columns(2, gap="xsmall")
        for column, name, plan in zip(columns, names, plans, strict=True):
            with column:
                _caption(name, plan)
        two_maps(a, b, moved, style, labels=names, height="max(26rem, 100dvh - 22rem)")

    section("Each plan, by each measure", words.YARDSTICKS_EXPLAINED)
    before = today_name(a.instance, b.instance)
    st.html(yardstick_table([*sticks, *coverage_yardsticks(a, b)], [before, *names]))
    if same_area and moved:
        section("What moved", words.MOVES_EXPLAINED)
        st.html(moves_table(moved, a.result, b.result, names))

    series = [("A", PLAN, a.planned), ("B", OTHER_PLAN, b.planned)]
    if same_today(a) == same_today(b) and a.scenario.speed == b.scenario.speed:
        today = replace(a.today, nearest={**a.today.nearest, **b.today.nearest})
        series.insert(0, (today_name(a.instance), TODAY, today))
    section("How long the walks are", walks_explained(a, b))
    walking_times([a, b], series)
    section("How many are enough", words.CURVES_EXPLAINED)
    show_curves(list(zip(names, (PLAN, OTHER_PLAN), plans, strict=True)))


def _offer_as_options(plans: Sequence[PlanOnScreen], names: Sequence[str]) -> None:
    with st.sidebar, as_warning():
        if st.button("Add both to options", "to_options", width="stretch"):
            open_as_options([entry_of(plan, name) for plan, name in zip(plans, names, strict=True)])


def _switches(outcomes: Sequence[Outcome]) -> MapStyle:
    """Only the views in which both maps can share a key."""
    a, b = (outcome.scenario for outcome in outcomes)
    shared = [name for name in a.categories if name in b.categories]
    views = ["minutes"] if shared else []
    if (a.categories, a.within) == (b.categories, b.within):
        views.append("coverage")
    return map_switches([outcome.instance for outcome in outcomes], views, shared)


def _caption(name: str, plan: PlanOnScreen) -> None:
    result, choice = plan.outcome.result, choice_explained(plan.request.scenario)
    figure, additions = key_figures(plan.outcome)[0], words.side_additions(result)
    st.html(snippets().side_caption(plan.slot, name, figure, choice, additions))
    status_line(plan)
