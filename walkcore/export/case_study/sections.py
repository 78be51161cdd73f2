"""The case study in reading order. Its page and its export only lay these sections out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files

import plotly.graph_objects as go
from markupsafe import Markup

from walkcore.export.case_study import charts, summaries, tables
from walkcore.export.case_study.maps import NO_PLAN, area_map
from walkcore.jobs.tasks import CHOICES
from walkcore.model.score import LONGER_WALK_MINUTES, SHORT_WALK_MINUTES
from walkcore.study.findings import Findings
from walkcore.study.gather import METHOD, sketch_of
from walkcore.study.tables import SHIFT_S
from walkcore.text import case_study as words
from walkcore.text import explanations
from walkcore.text.names import CHOICE_NAMES
from walkcore.text.saying import joined
from walkcore.text.words import category_title, shown_gain
from walkcore.viz.charts.histograms import walk_histogram
from walkcore.viz.charts.plot import plot_html
from walkcore.viz.html.markup import (
    chart_row_html,
    chart_title_html,
    paragraph_html,
    small_print_html,
)
from walkcore.viz.html.tables import walks_table
from walkcore.viz.maps.legend import KEY_CSS, scale_html
from walkcore.viz.palette import PLAN, SCORE_SCALE, TODAY, Scale

STUDY_CSS = KEY_CSS + files(__package__).joinpath("templates/study.css").read_text("utf-8")

_AREA_GAIN_SCALE = Scale(
    "Points that each area gains",
    (5, 10, 20, 35, 50),
    ("#e4dcf0", "#c3b1dd", "#a184c9", "#7f56b3", "#5c2d91", "#2f0f57"),
    ("Under 5", "5 to 10", "10 to 20", "20 to 35", "35 to 50", "50 and up"),
    ("5", "10", "20", "35", "50"),
)


@dataclass(frozen=True)
class Chart:
    title: str
    figure: go.Figure
    below_html: Markup | str = ""


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    lead: str
    blocks: Sequence[Markup | list[Chart]] = ()  # a list is charts side by side


def sections(found: Findings) -> Iterator[Section]:
    yield _maps(found)
    if found.claims:
        reasons = tables.reasons_list(summaries.differences(found))
        blocks = [
            tables.claims_table(found.claims),
            tables.folded("Where we differ, and why", reasons),
        ]
        yield Section("claims", "The paper’s claims, checked", words.CLAIMS, blocks)
    for section in (_curves, _histograms, _both_rules, _instances, _methods, _times, _score):
        yield section(found)


def _maps(found: Findings) -> Section:
    gains, areas = found.gains, found.study.areas
    missing = int(gains["gain"].isna().sum())
    lead = words.maps_explained(missing)
    as_shown = gains.assign(gain=list(map(shown_gain, gains["today"], gains["score"])))
    maps = [
        Chart(
            "Score today (Figure 7)",
            area_map(gains, "today", areas, SCORE_SCALE),
            scale_html(replace(SCORE_SCALE, title="Score of each area"), [], ""),
        ),
        Chart(
            f"Points gained at k = {found.k} (Figure 3)",
            area_map(as_shown, "gain", areas, _AREA_GAIN_SCALE),
            scale_html(_AREA_GAIN_SCALE, [NO_PLAN] if missing else [], ""),
        ),
    ]
    listing = tables.folded("Each area’s name and figures", tables.gains_table(gains))
    credits = dict.fromkeys(explanations.credit(sketch_of(area).facts) for area in areas)
    blocks: list[Markup | list[Chart]] = [maps, small_print_html(joined(credits)), listing]
    return Section("maps", "Which areas gain", lead, blocks)


def _curves(found: Findings) -> Section:
    title, means = _numbered("How many are enough", "Figure", 4), found.mean_scores
    if means.empty:
        return Section("curves", title, words.NOTHING_STORED)
    counts = means.groupby("choice")["areas"].first()
    shown = [choice for choice in CHOICES if choice in counts]
    total = words.areas(len(found.study.areas))
    lead = words.curves_explained(_who(found))
    scores = [
        Chart(f"{CHOICE_NAMES[c]} score, {counts[c]} of {total}", charts.mean_score_curve(means, c))
        for c in shown
    ]
    walks = [
        Chart(f"{CHOICE_NAMES[c]} walks", charts.mean_walk_curves(found.mean_walks, c))
        for c in shown
    ]
    return Section("curves", title, lead, [scores, walks])


def _histograms(found: Findings) -> Section:
    title = _numbered("How long the walks are", "Figure", 5)
    if found.pooled is None:
        return Section("walks", title, words.NOTHING_STORED)
    today, planned = found.pooled
    facts, row = sketch_of(found.study.areas[0]).facts, []
    estimated = found.study.rules == "planner" and facts.people_estimated
    for name in today:
        series = [("Today", TODAY, today[name]), ("With plans", PLAN, planned[name])]
        plot = walk_histogram(
            series, [*today.values(), *planned.values()], _who(found), SHORT_WALK_MINUTES
        )
        below = walks_table(
            {label: walks for label, _, walks in series},
            (SHORT_WALK_MINUTES, LONGER_WALK_MINUTES),
            estimated=estimated,
        )
        row.append((category_title(name), plot_html(plot) + below))
    lead = words.histograms_explained(_who(found), int(found.gains["gain"].count()), found.k)
    if estimated:
        lead = joined([lead, explanations.PEOPLE_ESTIMATED])
    return Section("walks", title, lead, [chart_row_html(row)])


def _both_rules(found: Findings) -> Section:
    title, both = "What the paper’s rules hide", found.both_rules
    if both is None:
        return Section("rules", title, joined([words.RULES_DIFFER, words.RULES_NOT_COMPARED]))
    missing = int(both[["gain_paper", "gain_planner"]].isna().sum().sum())
    summary = paragraph_html(summaries.rules_compared(both, found.k, missing), "finding")
    row = [Chart("Score today", charts.rules_apart(both, "today", "MultiChoice score"))]
    if missing < 2 * len(both):
        row.append(Chart(f"Gain at k = {found.k}", charts.rules_apart(both, "gain", "Points")))
    listing = tables.folded("The same as a table", tables.rules_table(both))
    return Section("rules", title, words.RULES_DIFFER, [summary, row, listing])


def _instances(found: Findings) -> Section:
    lead = words.sizes_explained(found.study.rules)
    table = tables.instances_table(found.instances, found.study.beside_paper)
    return Section("instances", _numbered("The areas by size", "Table", 1), lead, [table])


def _methods(found: Findings) -> Section:
    title, study = _numbered("How good each method’s plans are", "Table", 2), found.study
    shown = [c for c in CHOICES if study.beside_paper or (found.methods["choice"] == c).any()]
    if not shown:
        return Section("methods", title, words.NOTHING_STORED)
    blocks = [
        chart_title_html(CHOICE_NAMES[c])
        + tables.methods_table(found.methods, c, study.beside_paper)
        for c in shown
    ]
    stored = small_print_html(summaries.runs_stored(study) or words.NOTHING_STORED)
    return Section("methods", title, words.ERRORS, [*blocks, stored])


def _times(found: Findings) -> Section:
    title, methods = _numbered("How long each method takes", "Figure", 2), found.methods
    row = [
        Chart(CHOICE_NAMES[choice], charts.solving_times(methods, choice))
        for choice in CHOICES
        if (methods["choice"] == choice).any()
    ]
    if not row:
        return Section("times", title, words.NOTHING_STORED)
    counts = found.study.runs.groupby(METHOD).size()
    lead = words.times_explained(SHIFT_S, uneven=counts.min() < found.study.expected)
    return Section("times", title, lead, [row])


def _score(found: Findings) -> Section:
    credit = explanations.credit(sketch_of(found.study.areas[0]).facts)
    notes = joined([explanations.TRADEMARK, words.CITATION, credit])
    blocks: list[Markup | list[Chart]] = [
        [Chart("", charts.score_curve())],
        small_print_html(notes),
    ]
    return Section(
        "score", _numbered("How the score works", "Figure", 1), explanations.HOW_SCORED, blocks
    )


def _numbered(title: str, kind: str, number: int) -> str:
    return f"{title} ({kind}\N{NO-BREAK SPACE}{number})"


def _who(found: Findings) -> str:
    return "people" if found.study.rules == "planner" else "home locations"
