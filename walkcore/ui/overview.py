"""The Overview page: where in a region the same budget does the most."""

from collections.abc import Sequence

import streamlit as st

from walkcore import regions
from walkcore.analysis.standing import Standing
from walkcore.model.instance import Instance
from walkcore.model.scenario import Scenario
from walkcore.overview import rank_areas
from walkcore.paths import cache_file
from walkcore.store.instances import Area, load_boundaries, load_instance, stored_whole
from walkcore.ui.areas import available_areas
from walkcore.ui.data_report import show_data_report
from walkcore.ui.page import plain, section, small_print
from walkcore.ui.window import Window, window
from walkcore.viz import overview as views
from walkcore.viz import sentences
from walkcore.viz.decks import single_map
from walkcore.viz.frame import fit
from walkcore.viz.markup import opening_html, small_print_html

LEGEND_PX = 215
MOST_K = 15  # as on Explore's slider

_SITES = {"corners": "Street corners", "lots": "Parking lots"}
_SITE_NOUNS = {"corners": "street corner", "lots": "usable lot"}
_SHADINGS: dict[views.Shading, str] = {"today": "Today", "gain": "Gain"}
_HOW_RANKED = (
    "Every area gets the same budget and a plan of its own, so first comes the one whose gain "
    "times its people is greatest. Click a heading to sort, or a row to open its plan."
)
_NOT_COUNTED = (
    "An area’s gain counts its own people only. Neighbouring plans help each other’s people too, "
    "so the gains do not add up to that of one plan for all areas."
)


def overview() -> None:
    room, areas = window(), [area for area in available_areas() if area.rules == "planner"]
    built = regions.in_opening_order({area.region for area in areas})
    wholes = {name: whole for name in built if (whole := stored_whole(cache_file(), name))}
    wholes = {name: whole for name, whole in wholes.items() if whole.homes}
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
    additions = f"{like.k} new {'amenity' if like.k == 1 else 'amenities'} of each kind"
    headline = views.headline_html(ranking, additions, estimated=whole.facts.people_estimated)
    notes = [views.reach_sentence(ranking, _SITE_NOUNS[like.sites]), *whole.facts.caveats]
    if whole.facts.data_edge == "boundary":
        notes.append("The data ends at the areas’ boundaries, so gains may be far too high.")
    waiting.html(opening_html([whole], headline, notes))
    clicked = _map(whole, areas, ranking, room)
    section("Where to spend first", _HOW_RANKED)
    clicked = _table(ranking) or clicked
    small_print(f"{_NOT_COUNTED} {sentences.TRADEMARK}")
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
        "New amenities of each kind (k), in each area",
        1,
        MOST_K,
        3,
        key="overview:k",
        persist_state="session",
    )
    choice = st.radio(
        "What counts",
        list(sentences.CHOICES_EXPLAINED),
        format_func=sentences.CHOICE_NAMES.__getitem__,
        captions=list(sentences.CHOICES_EXPLAINED.values()),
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
        with st.container(horizontal=not room.narrow, wrap=False):
            chart = st.pydeck_chart(
                single_map(layers, frame),
                height=height,
                on_select="rerun",
                key=f"overview:map:{whole.area}",
                alt="Map of the areas. The table below has the same figures.",
            )
            st.html(
                views.legend_html(shading, some_empty=len(ranking) < len(areas))
                + small_print_html(sentences.credit(whole)),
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
    region = area.partition("/")[0]
    for key in st.session_state.get("control_keys", ()):
        st.session_state.pop(key, None)
    st.session_state.update(
        {"region": region, f"area:{region}": area},
        k=like.k,
        choice=like.choice,
        sites=like.sites,
    )
    st.switch_page("pages/explore.py")
