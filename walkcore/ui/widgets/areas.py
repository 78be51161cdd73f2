"""Choosing an area, and building the samples on first launch."""

import threading
from collections.abc import Sequence

import streamlit as st

from walkcore import regions
from walkcore.paths import cache_file
from walkcore.store.instances import Area, stored_whole
from walkcore.ui.widgets.page import plain

_FIRST_BUILD = threading.Lock()  # two first visitors share one build


def available_areas() -> list[Area]:
    bar = st.empty()

    def show(share: float, step: str) -> None:
        bar.progress(share, f"Setting up for the first time. {plain(step)}…")

    with _FIRST_BUILD:
        areas = regions.areas_with_samples(show)
    bar.empty()
    return areas


def chosen_area(areas: Sequence[Area], prefix: str = "") -> str:
    """What the boxes hold. At first: the main boxes' area, or else the app's opening one."""
    like = chosen_area(areas) if prefix else ""
    built = regions.in_opening_order({area.region for area in areas})
    wanted = [st.session_state.get(f"{prefix}region"), like.partition("/")[0], built[0]]
    region = next(name for name in wanted if name in built)
    names = _names(areas, region)
    wanted = [st.session_state.get(f"{prefix}area:{region}"), like]
    wanted += [f"{region}/{regions.definition(region).opens_on}"]
    peopled = {area.area for area in areas if area.homes}
    wanted += sorted(names, key=lambda area: area not in peopled)
    return next(area for area in wanted if area in names)


def go_to_area(area: str, prefix: str = "") -> None:
    """Call it before the boxes are drawn."""
    region = area.partition("/")[0]
    for key, value in ((f"{prefix}region", region), (f"{prefix}area:{region}", area)):
        st.session_state.setdefault("setting_keys", set()).add(key)
        if st.session_state.get(key) != value:
            st.session_state[key] = value


def pick_area(areas: Sequence[Area], prefix: str) -> None:
    area = chosen_area(areas, prefix)
    go_to_area(area, prefix)
    region = st.selectbox(
        "Region",
        regions.in_opening_order({area.region for area in areas}),
        format_func=lambda name: regions.definition(name).title,
        key=f"{prefix}region",
        persist_state="session",
    )
    names = _names(areas, region)
    shared = len(set(names.values())) < len(names)
    st.selectbox(
        "Area",
        list(names),
        format_func=lambda area: names[area] + f" ({area.partition('/')[2]})" * shared,
        key=f"{prefix}area:{region}",
        persist_state="session",
    )


def _names(areas: Sequence[Area], region: str) -> dict[str, str]:
    in_region = sorted(regions.areas_of(areas, region), key=lambda area: area.name.casefold())
    whole = stored_whole(cache_file(), region)
    return {area.area: area.name for area in [whole, *in_region] if area}
