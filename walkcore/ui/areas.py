"""Choosing an area, and building the samples on first launch."""

import threading
from collections.abc import Sequence

import streamlit as st

from walkcore import regions
from walkcore.store.instances import Area
from walkcore.ui.page import plain

_FIRST_BUILD = threading.Lock()  # two first visitors share one build


def available_areas() -> list[Area]:
    bar = st.empty()

    def show(share: float, step: str) -> None:
        bar.progress(share, f"Setting up for the first time. {plain(step)}…")

    with _FIRST_BUILD:
        areas = regions.areas_with_samples(show)
    bar.empty()
    return areas


def pick_area(areas: Sequence[Area], key: str, like: str = "") -> str:
    """Region and area boxes. They start on the area `like`, or else on the app's opening one."""
    built = regions.in_opening_order({area.region for area in areas})
    like_region = like.partition("/")[0]
    region = st.selectbox(
        "Region",
        built,
        index=built.index(like_region) if like_region in built else 0,
        format_func=lambda name: regions.definition(name).title,
        key=f"{key}region",
        persist_state="session",
    )
    in_region = sorted(regions.areas_of(areas, region), key=lambda area: area.name.casefold())
    names = {area.area: area.name for area in in_region}
    shared = len(set(names.values())) < len(names)
    starts = [like, f"{region}/{regions.definition(region).opens_on}"]
    starts += [area.area for area in in_region if area.homes]
    ids = list(names)
    return st.selectbox(
        "Area",
        ids,
        index=next((ids.index(area) for area in starts if area in names), 0),
        format_func=lambda area: names[area] + f" ({area.partition('/')[2]})" * shared,
        key=f"{key}area:{region}",
        persist_state="session",
    )
