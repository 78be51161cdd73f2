"""The Case study page: the paper's tables and figures for any region, from stored results."""

from collections.abc import Sequence
from urllib.parse import urlencode

import streamlit as st

from walkcore.export.case_study import summaries
from walkcore.export.case_study.document import study_html
from walkcore.export.case_study.sections import STUDY_CSS, Section
from walkcore.export.case_study.sections import sections as study_sections
from walkcore.jobs.tasks import areas_to_solve, grid
from walkcore.model.instance import Rules
from walkcore.regions.finding import areas_of
from walkcore.regions.names import definition, in_opening_order
from walkcore.solvers.method import Method
from walkcore.store.instances import Area
from walkcore.study import paper
from walkcore.study.findings import Findings, findings
from walkcore.study.gather import Study, gather
from walkcore.text.names import K_TITLE
from walkcore.text.saying import joined
from walkcore.ui.widgets import precompute, sections
from walkcore.ui.widgets.areas import available_areas
from walkcore.ui.widgets.page import plain, section
from walkcore.viz.html.markup import paragraph_html, stylesheet_html

PAPERS_REGION = "toronto-nia"

_RULES: dict[Rules, str] = {
    "paper": "As the paper did: nothing beyond the boundary, and all home locations alike.",
    "planner": "Count people, and amenities across the boundary.",
}


def case_study() -> None:
    st.html(stylesheet_html(STUDY_CSS))
    areas = available_areas()
    with st.sidebar:
        region, rules, ids, k = _choices(areas)
    precompute.note_running_batch()
    study = gather(region, rules, ids)
    with st.spinner("Reading the stored plans…"):
        found = findings(study, k)
    with st.sidebar:
        st.download_button(
            "Download this page",
            lambda: study_html(found),
            "walkcore-case-study.html",
            "text/html",
            on_click="ignore",
            help="One file that opens offline.",
        )

    st.html(summaries.opening_html(found))
    hint = f"The paper’s own figures appear under its rules, for its {len(paper.AREA_IDS)} areas."
    elsewhere = study.is_toronto and not study.beside_paper
    st.html(
        paragraph_html(joined([summaries.coverage(study), hint if elsewhere else ""]), "finding")
    )
    precompute.controls(study)
    for part in study_sections(found):
        _draw(part)
        if part.key == "walks":
            _example(study)
        elif part.key == "rules":
            _solve_for_both_rules(found)


def _choices(areas: Sequence[Area]) -> tuple[str, Rules, Sequence[str], int]:
    built = in_opening_order({area.region for area in areas})
    region = st.selectbox(
        "Region",
        built,
        built.index(PAPERS_REGION) if PAPERS_REGION in built else 0,
        lambda name: definition(name).title,
        key="study:region",
        persist_state="session",
    )
    rules = st.radio(
        "Rules",
        list(_RULES),
        list(_RULES).index(_opening_rules(areas, region)),
        lambda name: f"{name.title()} rules",
        captions=list(_RULES.values()),
        key=f"study:rules:{region}",
        persist_state="session",
    )
    k = st.slider(
        K_TITLE,
        min(paper.K_VALUES),
        max(paper.K_VALUES),
        paper.HEADLINE_K,
        help="For the maps, the histograms and the two sets of rules.",
        key="study:k",
        persist_state="session",
    )
    listed = areas_to_solve(region, rules)
    has_more = paper.has_papers_areas(listed) and len(listed) > len(paper.AREA_IDS)
    if has_more and st.toggle(f"Only the paper’s {len(paper.AREA_IDS)} areas", key="study:only"):
        return region, rules, paper.AREA_IDS, k
    return region, rules, (), k


def _opening_rules(areas: Sequence[Area], region: str) -> Rules:
    """The paper's, unless only the other rules have most of their plans. Settled once a visit."""

    def is_mostly_stored(rules: Rules) -> bool:
        if not any(a.homes for a in areas_of(areas, region) if a.rules == rules):
            return False
        study = gather(region, rules)
        return 2 * len(study.plans) > study.expected

    opening: dict[str, Rules] = st.session_state.setdefault("study:opening", {})
    if region not in opening:
        only_planner = not is_mostly_stored("paper") and is_mostly_stored("planner")
        opening[region] = "planner" if only_planner else "paper"
    return opening[region]


def _draw(part: Section) -> None:
    section(part.title, part.lead)
    for row, block in enumerate(part.blocks):
        if isinstance(block, str):
            st.html(block)
            continue
        columns = st.columns(max(len(block), 2), gap="medium")
        for number, (column, chart) in enumerate(zip(columns, block, strict=False)):
            with column:
                if chart.title:
                    sections.chart_title(chart.title)
                sections.chart(chart.figure, f"study:{part.key}:{row}:{number}")
                if chart.below_html:
                    st.html(chart.below_html)


def _example(study: Study) -> None:
    area, rules = min(study.areas, key=lambda area: area.baseline or 0.0), study.rules
    why = f"The area that scores lowest today is {area.name}." if len(study.areas) > 1 else ""
    for known in study.areas:
        if study.is_toronto and known.area == f"{study.region}/{paper.EXAMPLE_ID}":
            area, rules, why = known, "paper", f"The paper’s example is {known.name}."
    invitation = f"See where {paper.EXAMPLE_K} of each category go, under {rules} rules."
    section("One plan up close (Figure\N{NO-BREAK SPACE}6)", joined([why, invitation]))
    query = urlencode({"area": area.area, "rules": rules, "k": paper.EXAMPLE_K})
    st.link_button(f"Open {plain(area.name)} on Explore", f"./?{query}")


def _solve_for_both_rules(found: Findings) -> None:
    if (both := found.both_rules) is None:
        return
    missing = [
        area
        for rules in _RULES
        if len(names := both["area"][both[f"gain_{rules}"].isna()])
        for area in areas_to_solve(found.study.region, rules, list(names))
    ]
    if missing:
        precompute.start_button(
            "Find the missing plans by search",
            f"both sets of rules at k = {found.k}",
            lambda: grid(missing, [Method()], [found.k], ["multi"]),
            key="study:both",
        )
        if precompute.running_batch():
            st.caption("Plans are being solved. The progress is at the top of this page.")
