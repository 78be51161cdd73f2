"""The Overview page: where in a region the same budget does the most."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

import streamlit as st

from walkcore.analysis.groups import is_weighted
from walkcore.analysis.standing import Standing
from walkcore.model.instance import Instance
from walkcore.model.scenario import Choice, Scenario, SiteKinds
from walkcore.model.stored_english import caveat_note
from walkcore.planning.rankings import rank_areas
from walkcore.regions.finding import areas_of
from walkcore.store.instances import Area
from walkcore.text.explanations import TRADEMARK
from walkcore.text.names import K_TITLE
from walkcore.text.notes import Line, worded
from walkcore.text.ranking import (
    GAINS_DO_NOT_ADD,
    HOW_RANKED,
    HOW_TO_SORT,
    ranking_findings,
    ranking_headline,
    ranking_notes,
)
from walkcore.text.saying import say
from walkcore.ui.state.address import PageAddress, follow_address, switch_to, write_address
from walkcore.ui.state.areas import BuiltAreas, region_of
from walkcore.ui.state.page_state import MapState, PageState, limited_to
from walkcore.ui.state.session import session
from walkcore.ui.state.variants import typical_k, with_rules
from walkcore.ui.widgets.areas import built_areas
from walkcore.ui.widgets.bound import among, bound, bound_field
from walkcore.ui.widgets.budget_controls import SLIDER_K
from walkcore.ui.widgets.data_report import show_data_report
from walkcore.ui.widgets.draft_controls import DraftControls
from walkcore.ui.widgets.map_switches import BUTTON_ROW
from walkcore.ui.widgets.maps import region_map
from walkcore.ui.widgets.objective_controls import minutes_control, objective_control
from walkcore.ui.widgets.opening import show_headline
from walkcore.ui.widgets.page import as_literal, section, small_print
from walkcore.ui.widgets.rebuilding import rebuild_offer
from walkcore.ui.widgets.score_controls import category_controls, walker_controls, weight_controls
from walkcore.ui.widgets.sidebar import choice_looks
from walkcore.viz.html.markup import opening_html, title_html
from walkcore.viz.maps import overview as views

_SITES = {"corners": "Street corners", "lots": "Lots"}
_SHADINGS: dict[views.Shading, str] = {"today": "Today", "gain": "Gain"}
_NOTHING_TO_RANK = say(
    "This page ranks the areas of a region, to show where to spend first. No region here has "
    "several areas yet. On *Add a place*, download Toronto, or give your town’s districts as a "
    "boundary file."
)
_ALL_COUNT_ALIKE = (
    "Everyone counts alike here, so that areas compare. Your choice of who counts applies when you "
    "open one."
)


@dataclass(frozen=True)
class OverviewState(PageState):
    """What is not set follows the scenario on Explore, or the region's data."""

    region: str = ""
    k: int | None = limited_to(range(1, SLIDER_K + 1), None)
    choice: Choice | None = limited_to(get_args(Choice), None)
    sites: SiteKinds | None = limited_to(_SITES, None)
    shading: views.Shading = limited_to(_SHADINGS, "gain")


_ADDRESS = PageAddress([OverviewState])


def overview() -> None:
    built = built_areas()
    follow_address(_ADDRESS, built)
    wholes = {name: area for name in built.regions if (area := built.whole(name)) and area.homes}
    if not wholes:
        st.html(opening_html(["Overview"], [], _NOTHING_TO_RANK, []))
        return
    with st.sidebar:
        region = _region_box(built.titles(list(wholes)))
        rebuild_offer(region)
        whole = built.instance(wholes[region].area, "planner")
        areas = [area for area in areas_of(built.listed, region) if area.rules == "planner"]
        like = _ask(whole, areas)
        write_address()
        if st.button("One plan for all areas", width="stretch"):
            _open(like, whole.area, built)

    waiting = st.empty()

    def show(share: float, step: str) -> None:
        waiting.progress(share, f"{as_literal(step)}. The ranking is kept for next time.")

    ranking = rank_areas(areas, like, show)
    estimated = whole.facts.people_estimated
    headline = ranking_headline(ranking, typical_k(like), estimated=estimated)
    with waiting.container(gap="xxsmall"):
        st.html(title_html("Overview", built.title(region)))
        doubts = map(caveat_note, whole.facts.caveats)
        of_whole = worded(note for note in doubts if note not in ranking[0].notes)
        unweighted = [Line(0, _ALL_COUNT_ALIKE)] if is_weighted(session().scenario) else []
        show_headline(headline, [*unweighted, *ranking_notes(ranking), *of_whole])
    clicked = _map(whole, ranking)
    section("Where to spend first", ranking_findings(ranking, like.sites))
    with st.container(gap="xsmall", key="off-phone"):
        clicked = _table(ranking) or clicked
        small_print(HOW_TO_SORT)
    with st.container(key="on-phone"):
        st.html(views.short_ranking_html(ranking))
    small_print(f"{HOW_RANKED} {GAINS_DO_NOT_ADD} {TRADEMARK}")
    with st.container(key="folds"):
        show_data_report(whole)
    if clicked:
        _open(like, clicked, built)


def _region_box(regions: dict[str, str]) -> str:
    state = session()
    wanted = [state.page_state(OverviewState).region, region_of(state.scenario.area), *regions]
    region = next(name for name in wanted if name in regions)

    def choose(name: str) -> None:
        state.choose(OverviewState, region=name, sites=None)

    bound(st.selectbox, "Region", "overview:region", region, choose, **among(regions))
    if region_of(state.scenario.area) not in regions:
        small_print("Only a region of neighbouring areas can be ranked, so yours is not listed.")
    return region


def _ask(whole: Instance, areas: Sequence[Area]) -> Scenario:
    """The question for every area. What its own controls leave open follows Explore."""
    own, chosen = session().scenario, session().page_state(OverviewState)
    short = sum(area.few_lots for area in areas if area.homes)
    k, choice = chosen.k or min(max(typical_k(own), 1), SLIDER_K), chosen.choice or own.choice
    sites: SiteKinds = chosen.sites or ("corners" if short else "lots")
    shown = replace(chosen, k=k, choice=choice, sites=sites)
    bound_field(st.slider, K_TITLE, "overview:k", shown, "k", min_value=1, max_value=SLIDER_K)
    bound_field(st.radio, "What counts", "overview:choice", shown, "choice", **choice_looks(own))
    few = f"Too few are near homes in {short} of the areas, which then rank too low."
    captions = ["What could be gained if land were found.", few if short else "Land in the data."]
    label, key = "Sites, of the same sort in every area", f"overview:sites:{whole.area}"
    bound_field(st.radio, label, key, shown, "sites", captions=captions, **among(_SITES))
    folds = st.container(gap=None, key="folds-a")
    if own.rules == "planner":
        with folds.expander("Goal and walkers"):
            objective_control(DraftControls("a"))
            minutes_control(DraftControls("a"))
            walker_controls(DraftControls("a"))
    with folds.expander("Categories"):
        category_controls(DraftControls("a"), whole)
    with folds.expander("Weights"):
        weight_controls(DraftControls("a"))
    return Scenario(
        whole.area,
        k=k,
        choice=choice,
        sites=sites,
        categories=own.categories,
        weights=own.weights,
        rank_weights=own.rank_weights,
        speed=own.speed,
        objective=own.objective,
        within=own.within,
        reach=own.reach,
        step_free=own.step_free,
        least_lot_m2=own.least_lot_m2,
        every_lot=own.every_lot,
        least_served=own.least_served,
        apart=own.apart,
    )


def _map(whole: Instance, ranking: Sequence[Standing]) -> str | None:
    """The area that was clicked."""
    with st.container(key="map-block"):
        chosen, looks = session().page_state(OverviewState), among(_SHADINGS) | BUTTON_ROW
        bound_field(
            st.segmented_control, "The map shows", "overview:shading", chosen, "shading", **looks
        )
        return region_map(whole, ranking, chosen.shading, height="max(26rem, 100dvh - 15.5rem)")


def _table(ranking: Sequence[Standing]) -> str | None:
    """The area that was clicked."""
    number = st.column_config.NumberColumn
    shown = "%.1f%%" if ranking[0].objective == "coverage" else "%.1f"
    table = st.dataframe(
        views.ranking_table(ranking),
        hide_index=True,
        height=min(len(ranking), 14) * 35 + 38,
        column_config={
            "Rank": number(width=55),
            **dict.fromkeys(["People", "Sites", "People no site reaches"], number(format="%,d")),
            **dict.fromkeys(["Today", "With the plan"], number(format=shown)),
            "Gain": number(format="%.1f"),
            "Data ends": st.column_config.TextColumn(
                help="Amenities beyond the data are not counted, which may overstate the gain."
            ),
            "Region’s gain": number(
                format="%.3f", help="Points that this plan adds to the whole region’s figure."
            ),
        },
        on_select="rerun",
        selection_mode="single-cell",
        key="overview:table",
    )
    return next((ranking[row].area for row, _ in table.selection["cells"]), None)


def _open(like: Scenario, area: str, built: BuiltAreas) -> None:
    """Go to Explore, with the question that the ranking answered, and all that it left out."""
    state = session()
    own = (
        with_rules(state.scenario, "planner") if state.scenario.rules == "paper" else state.scenario
    )
    state.go_to(replace(like, area=area, favour=own.favour, weigh_by=own.weigh_by), built)
    state.put_page_state(MapState())
    switch_to("explore")
