"""The Overview page: where in a region the same budget does the most."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from walkcore import regions
from walkcore.analysis.standing import Standing
from walkcore.model.instance import Instance
from walkcore.model.saved import SavedScenario
from walkcore.model.scenario import Scenario
from walkcore.paths import cache_file
from walkcore.planning.rankings import rank_areas
from walkcore.regions.names import definition
from walkcore.store.instances import Area, load_boundaries, load_instance, stored_whole
from walkcore.text.explanations import CHOICES_EXPLAINED, TRADEMARK, credit
from walkcore.text.names import CHOICE_NAMES
from walkcore.text.ranking import GAINS_DO_NOT_ADD, HOW_RANKED, edge_notes, ranking_headline
from walkcore.ui.state.address import open_on_explore
from walkcore.ui.state.settings import SLIDER_K
from walkcore.ui.widgets.areas import available_areas
from walkcore.ui.widgets.data_report import show_data_report
from walkcore.ui.widgets.page import plain, section, small_print
from walkcore.ui.widgets.window import Window, window
from walkcore.viz.html.markup import opening_html, small_print_html
from walkcore.viz.maps import overview as views
from walkcore.viz.maps.decks import single_map
from walkcore.viz.maps.frame import fit

LEGEND_PX = 215

_SITES = {"corners": "Street corners", "lots": "Lots"}
_SHADINGS: dict[views.Shading, str] = {"today": "Today", "gain": "Gain"}


def overview() -> None:
    room, areas = window(), [area for area in available_areas() if area.rules == "planner"]
    built = regions.in_opening_order({area.region for area in areas})
    stored = {name: stored_whole(cache_file(), name) for name in built}
    wholes = {name: area for name, area in stored.items() if area and area.homes}
    if not wholes:
        st.html(
            '<h1 class="title">Overview</h1><p class="headline">This page ranks the areas of a '
            "region, to show where to spend first. No region here has several areas yet. On "
            "<b>Add a place</b>, download Toronto, or give your town’s districts as a boundary "
            "file.</p>"
        )
        return
    with st.sidebar:
        region = _pick_region(list(wholes))
        whole = load_instance(cache_file(), wholes[region].digest)
        areas = regions.areas_of(areas, region)
        like = _ask(whole, areas)
        if st.button("One plan for all areas", width="stretch"):
            _open(like, whole.area)

    waiting = st.empty()

    def show(share: float, step: str) -> None:
        waiting.progress(share, f"{plain(step)}. The ranking is kept for next time.")

    ranking = rank_areas(areas, like, show)
    headline = ranking_headline(
        ranking, like.budget(like.categories[0]), like.sites, estimated=whole.facts.people_estimated
    )
    notes = [*edge_notes(ranking), *whole.facts.caveats]
    waiting.html(opening_html(["Overview"], [definition(region).title], headline, notes))
    clicked = _map(whole, areas, ranking, room)
    section("Where to spend first", HOW_RANKED)
    clicked = _table(ranking) or clicked
    small_print(f"{GAINS_DO_NOT_ADD} {TRADEMARK}")
    show_data_report(whole)
    if clicked:
        _open(like, clicked)


def _pick_region(names: list[str]) -> str:
    explored = st.session_state.get("region")
    return st.selectbox(
        "Region",
        names,
        index=names.index(explored) if explored in names else 0,
        format_func=lambda name: regions.definition(name).title,
        key="overview:region",
        persist_state="session",
    )


def _ask(whole: Instance, areas: Sequence[Area]) -> Scenario:
    k = st.slider(
        "New amenities of each kind (k)",
        1,
        SLIDER_K,
        3,
        key="overview:k",
        persist_state="session",
    )
    choice = st.radio(
        "What counts",
        list(CHOICES_EXPLAINED),
        format_func=CHOICE_NAMES.__getitem__,
        captions=list(CHOICES_EXPLAINED.values()),
        key="overview:choice",
        persist_state="session",
    )
    short = sum(area.few_lots for area in areas if area.homes)
    few = f"Too few are near homes in {short} of the areas, which then rank too low."
    sites = st.radio(
        "Sites, the same kind in every area",
        list(_SITES),
        index=0 if short else 1,
        format_func=_SITES.__getitem__,
        captions=[
            "What could be gained if land were found.",
            few if short else "Land in the data.",
        ],
        key=f"overview:sites:{whole.area}",
        persist_state="session",
    )
    return Scenario(whole.area, k=k, choice=choice, sites=sites)  # type: ignore[arg-type]


def _map(
    whole: Instance, areas: Sequence[Area], ranking: Sequence[Standing], room: Window
) -> str | None:
    """The area that was clicked."""
    height = 340 if room.narrow else max(380, room.height - 290)
    frame = fit(whole, room.width - LEGEND_PX * (not room.narrow), height)
    with st.container(key="map-block"):
        shading = st.segmented_control(
            "The map shows",
            list(_SHADINGS),
            default="gain",
            required=True,
            format_func=_SHADINGS.__getitem__,
            label_visibility="collapsed",
            key="overview:shading",
            persist_state="session",
        )
        layers = views.area_layers(whole, load_boundaries(cache_file(), areas), ranking, shading)
        with st.container(horizontal=not room.narrow, wrap=room.narrow):
            chart = st.pydeck_chart(
                single_map(layers, frame),
                height=height,
                on_select="rerun",
                key=f"overview:map:{whole.area}",
                alt="Map of the areas. The table below has the same figures.",
            )
            st.html(
                views.legend_html(shading, some_empty=len(ranking) < len(areas))
                + small_print_html(credit(whole.facts)),
                width="stretch" if room.narrow else LEGEND_PX - 15,
            )
    ranks = [row["rank"] for row in chart.selection["objects"].get("areas", ()) if "rank" in row]
    return ranking[ranks[0] - 1].area if ranks else None


def _table(ranking: Sequence[Standing]) -> str | None:
    """The area that was clicked."""
    number = st.column_config.NumberColumn
    table = st.dataframe(
        views.ranking_table(ranking),
        hide_index=True,
        height=min(len(ranking), 14) * 35 + 38,
        column_config={
            "Rank": number(width=55),
            **dict.fromkeys(["People", "Sites", "People no site reaches"], number(format="%,d")),
            **dict.fromkeys(["Today", "With the plan", "Gain"], number(format="%.1f")),
            "Data ends": st.column_config.TextColumn(
                help="Amenities beyond the data are not counted, which may overstate the gain."
            ),
            "Region’s gain": number(
                format="%.3f", help="Points that this plan adds to the score of the whole region."
            ),
        },
        on_select="rerun",
        selection_mode="single-cell",
        key="overview:table",
    )
    return next((ranking[row].area for row, _ in table.selection["cells"]), None)


def _open(like: Scenario, area: str) -> None:
    """Go to Explore, with the question that the ranking answered."""
    open_on_explore(SavedScenario(replace(like, area=area)))
