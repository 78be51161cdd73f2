"""The top of a page that is about one area or two."""

from collections.abc import Sequence

import streamlit as st

from walkcore.model.instance import Instance
from walkcore.text.notes import Line
from walkcore.ui.state.areas import BuiltAreas, region_of
from walkcore.ui.state.session import session
from walkcore.viz.html.markup import areas_title_html, folded_notes_html, paragraph_html


def show_title(areas: BuiltAreas, instances: Sequence[Instance]) -> None:
    regions = [areas.title(region_of(instance.area)) for instance in instances]
    st.html(areas_title_html([instance.name for instance in instances], regions))


def show_headline(headline: str, notes: Sequence[Line] = (), style: str = "headline") -> None:
    """With a line of warnings and one of results at most. A link's own warnings come first."""
    of_link = [Line(0, text) for text in session().warnings]
    st.html(paragraph_html(headline, style) + folded_notes_html([*of_link, *notes]))


def show_opening(
    areas: BuiltAreas, instances: Sequence[Instance], headline: str, notes: Sequence[Line] = ()
) -> None:
    with st.container(gap="xxsmall"):
        show_title(areas, instances)
        show_headline(headline, notes)
