"""An area's data report, folded away under its count of warnings."""

import streamlit as st

from walkcore.model.instance import Instance
from walkcore.text.data_report import report_title, stranded_rows
from walkcore.ui.widgets.page import fold
from walkcore.viz.html.data_report import report_html
from walkcore.viz.html.markup import chart_title_html


def show_data_report(instance: Instance) -> None:
    if not (opened := fold(report_title(instance.facts), "fold:data")):
        return
    with opened:
        st.html(report_html(instance.facts))
        if rows := stranded_rows(instance.facts):
            st.html(
                chart_title_html(
                    "Homes, amenities and lots that could not be joined to the streets"
                )
            )
            degrees = st.column_config.NumberColumn(format="%.5f")
            st.dataframe(rows, column_config={"Latitude": degrees, "Longitude": degrees})
