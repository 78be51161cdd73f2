"""The Case study page: the paper's tables and figures for any region, from stored results."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import get_args
from urllib.parse import urlencode

import streamlit as st

from walkcore.export.case_study import summaries
from walkcore.export.case_study.document import study_html
from walkcore.export.case_study.sections import STUDY_CSS, Section
from walkcore.export.case_study.sections import sections as study_sections
from walkcore.jobs.tasks import areas_to_solve, grid
from walkcore.model.instance import Rules
from walkcore.regions.finding import areas_of
from walkcore.solvers.method import Method
from walkcore.store.instances import Area
from walkcore.study import paper
from walkcore.study.findings import Findings, findings
from walkcore.study.gather import Study, gather
from walkcore.text.names import K_TITLE
from walkcore.text.saying import joined
from walkcore.ui.state.address import PageAddress, follow_address, write_address
from walkcore.ui.state.areas import BuiltAreas
from walkcore.ui.state.downloads import download_button
from walkcore.ui.state.page_state import PageState, limited_to, switch
from walkcore.ui.state.session import session
from walkcore.ui.widgets import precompute
from walkcore.ui.widgets.areas import built_areas
from walkcore.ui.widgets.bound import among, bound, bound_field
from walkcore.ui.widgets.page import as_literal, section
from walkcore.ui.widgets.sidebar import RULES_LOOKS
from walkcore.viz.html.markup import paragraph_html, stylesheet_html

PAPERS_REGION = "toronto-nia"


@dataclass(frozen=True)
class StudyState(PageState):
    region: str = ""
    rules: Rules | None = limited_to(get_args(Rules), None)
    k: int = limited_to(paper.K_VALUES, paper.HEADLINE_K)
    papers_areas: bool = switch(False)


_ADDRESS = PageAddress([StudyState], sides=())


def case_study() -> None:
    st.html(stylesheet_html(STUDY_CSS))
    areas = built_areas()
    follow_address(_ADDRESS, areas)
    with st.sidebar:
        region, rules, ids, k = _choices(areas)
    write_address()
    precompute.note_running_batch()
    study = gather(region, rules, ids)
    with st.spinner("Reading the stored plans…"):
        found = findings(study, k)
    with st.sidebar:
        download_button(
            "Download this page",
            lambda: study_html(found),
            "walkcore-case-study.html",
            help="One file that opens offline.",
            width="stretch",
        )

    st.html(summaries.opening_html(found, session().warnings))
    maps, *parts = study_sections(found)
    # The maps come first, unless they have no plans to show: then the way to get plans does.
    first, second = st.container(), st.container()
    has_gains = found.gains["gain"].notna().any()
    with first if has_gains else second:
        _draw(maps)
    with second if has_gains else first:
        _what_is_stored(study)
    for part in parts:
        _draw(part)
        if part.key == "walks":
            _example(study)
        elif part.key == "rules":
            _solve_for_both_rules(found)


def _choices(areas: BuiltAreas) -> tuple[str, Rules, Sequence[str], int]:
    state = session()
    chosen = state.page_state(StudyState)
    wanted = [chosen.region, PAPERS_REGION, *areas.regions]
    region = next(name for name in wanted if name in areas.regions)
    rules = chosen.rules or _opening_rules(areas.listed, region)
    state.put_page_state(chosen := replace(chosen, region=region, rules=rules))
    bound(
        st.selectbox,
        "Region",
        "study:region",
        region,
        lambda name: state.choose(StudyState, region=name, rules=None),
        **among(areas.titles(areas.regions)),
    )
    bound_field(st.radio, "Rules", f"study:rules:{region}", chosen, "rules", **RULES_LOOKS)
    slider = partial(st.slider, min_value=min(paper.K_VALUES), max_value=max(paper.K_VALUES))
    use = "For the maps, the histograms and the two sets of rules."
    bound_field(slider, K_TITLE, "study:k", chosen, "k", help=use)
    listed = areas_to_solve(region, rules)
    if not paper.has_papers_areas(listed) or len(listed) <= len(paper.AREA_IDS):
        return region, rules, (), chosen.k
    label = f"Only the paper’s {len(paper.AREA_IDS)} areas"
    bound_field(st.toggle, label, "study:only", chosen, "papers_areas")
    return region, rules, paper.AREA_IDS if chosen.papers_areas else (), chosen.k


def _opening_rules(areas: Sequence[Area], region: str) -> Rules:
    """The paper's, unless only the other rules have most of their plans."""

    def is_mostly_stored(rules: Rules) -> bool:
        if not any(a.homes for a in areas_of(areas, region) if a.rules == rules):
            return False
        study = gather(region, rules)
        return 2 * len(study.plans) > study.expected

    return "planner" if not is_mostly_stored("paper") and is_mostly_stored("planner") else "paper"


def _what_is_stored(study: Study) -> None:
    hint = f"The paper’s own figures appear under its rules, for its {len(paper.AREA_IDS)} areas."
    elsewhere = study.is_toronto and not study.beside_paper
    said = joined([summaries.coverage(study), hint if elsewhere else ""])
    st.html(paragraph_html(said, "finding"))
    precompute.controls(study)


def _draw(part: Section) -> None:
    section(part.title, part.lead)
    st.html(part.body)


def _example(study: Study) -> None:
    area, rules = min(study.areas, key=lambda area: area.baseline or 0.0), study.rules
    why = f"The area that scores lowest today is {area.name}." if len(study.areas) > 1 else ""
    for known in study.areas:
        if study.is_toronto and known.area == f"{study.region}/{paper.EXAMPLE_ID}":
            area, rules, why = known, "paper", f"The paper’s example is {known.name}."
    invitation = f"See where {paper.EXAMPLE_K} of each category go, under {rules} rules."
    section("One plan up close (Figure\N{NO-BREAK SPACE}6)", joined([why, invitation]))
    query = urlencode({"area": area.area, "rules": rules, "k": paper.EXAMPLE_K})
    st.link_button(f"Open {as_literal(area.name)} on Explore", f"./?{query}")


def _solve_for_both_rules(found: Findings) -> None:
    if (both := found.both_rules) is None:
        return
    missing = [
        area
        for rules in get_args(Rules)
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
            st.caption("Plans are being solved. The progress is near the top of this page.")
