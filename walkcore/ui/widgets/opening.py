"""The top of a page that is about one area or two."""

from collections.abc import Sequence

import streamlit as st

from walkcore.model.instance import Instance
from walkcore.regions.names import definition
from walkcore.viz.html.markup import opening_html


def show_opening(instances: Sequence[Instance], headline: str, notes: Sequence[str]) -> None:
    regions = [definition(instance.area.partition("/")[0]).title for instance in instances]
    st.html(opening_html([instance.name for instance in instances], regions, headline, notes))
