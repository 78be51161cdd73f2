"""The case study in reading order. Its page and its export only lay these sections out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files

import plotly.graph_objects as go

from walkcore.jobs.tasks import CHOICES
from walkcore.model.categories import category
from walkcore.study.findings import Findings
from walkcore.study.gather import METHOD, outline
from walkcore.text import sentences
from walkcore.text.sentences import CHOICE_NAMES
from walkcore.text.words import capitalised
from walkcore.viz.charts.plans import walk_histogram
from walkcore.viz.html.markup import chart_title_html, small_print_html
from walkcore.viz.html.tables import walks_table
from walkcore.viz.palette import PLAN, SCORE_SCALE, TODAY, Scale
from walkcore.viz.study import charts, tables, words

STUDY_CSS = files(__package__).joinpath("study.css").read_text("utf-8")

_AREA_GAIN_SCALE = Scale(
    "Points that each area gains",
    (5, 10, 20, 35, 50),
    ("#e4dcf0", "#c3b1dd", "#a184c9", "#7f56b3", "#5c2d91", "#2f0f57"),
    ("Under 5", "5 to 10", "10 to 20", "20 to 35", "35 to 50", "50 and up"),
)


@dataclass(frozen=True)
class Chart:
    title: str
    figure: go.Figure
    below_html: str = ""


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    lead: str
    blocks: Sequence[str | list[Chart]] = ()  # HTML, or charts side by side


def sections(found: Findings) -> Iterator[Section]:
    if found.claims:
        lead = "Each is worked out from the stored plans, for all 31 areas under paper rules."
        reasons = chart_title_html("Where we differ, and why") + words.differences_html(found)
        blocks = [tables.claims_table(found.claims), reasons]
        yield Section("claims", "The paper’s claims, checked", lead, blocks)
    for section in (_maps, _curves, _histograms, _both_rules, _instances, _methods, _times, _score):
        yield section(found)


def _maps(found: Findings) -> Section:
    gains, boundaries = found.gains, [outline(area).boundary for area in found.study.areas]
    missing = int(gains["gain"].isna().sum())
    lead = "MultiChoice scores, with each area’s best stored plan."
    lead += f" Plans are missing for {words.areas(missing)}." * bool(missing)
    maps = [
        Chart(
            "Score today (Figure 7)",
            charts.area_map(gains, "today", boundaries, SCORE_SCALE),
            tables.scale_legend(SCORE_SCALE),
        ),
        Chart(
            f"Points gained at k = {found.k} (Figure 3)",
            charts.area_map(gains, "gain", boundaries, _AREA_GAIN_SCALE),
            tables.scale_legend(_AREA_GAIN_SCALE, with_missing=bool(missing)),
        ),
    ]
    listing = tables.folded("Each area’s name and figures", tables.gains_table(gains))
    return Section("maps", "Which areas gain", lead, [maps, listing])


def _curves(found: Findings) -> Section:
    title, means = _numbered("How many are enough", "Figure", 4), found.mean_scores
    if means.empty:
        return Section("curves", title, _waiting("The curves"))
    counts = means.groupby("choice")["areas"].first()
    shown = [choice for choice in CHOICES if choice in counts]
    total = words.areas(len(found.study.areas))
    lead = (
        "The mean of the areas’ scores, with the gain of each step, and the mean walk of all their "
        f"{_who(found)}. Those with none within reach are left out of that mean. A curve covers "
        "only the areas that have a plan at each of its points."
    )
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
        return Section("walks", title, _waiting(f"The histograms for k = {found.k}"))
    today, planned = found.pooled
    row = []
    for name in today:
        series = [("Today", TODAY, today[name]), ("With plans", PLAN, planned[name])]
        figure = walk_histogram(series, [*today.values(), *planned.values()], _who(found))
        figure.update_xaxes(dtick=None, nticks=9)  # a region's longest walk is far out
        below = walks_table({label: walks for label, _, walks in series})
        row.append(Chart(capitalised(category(name).singular), figure, below))
    lead = (
        f"All {_who(found)} of {words.areas(found.gains['gain'].count())} together, with the "
        f"MultiChoice plans at k = {found.k}: minutes to the nearest of each kind, at 1.2 metres a "
        "second. Those with none within reach are not in the mean, percentile or longest walk."
    )
    if found.study.rules == "planner" and outline(found.study.areas[0]).facts.people_estimated:
        lead += " The numbers of people are estimates."
    return Section("walks", title, lead, [row])


def _both_rules(found: Findings) -> Section:
    title, both = "What the paper’s rules hide", found.both_rules
    why = (
        "Paper rules ignore amenities across an area’s boundary, count a tower like a bungalow, "
        "and take any lot. Planner rules count those amenities, weigh homes by their people, and "
        "use only sites that fit."
    )
    if both is None:
        return Section(
            "rules",
            title,
            f"{why} To compare them, choose a region whose data reaches past its areas: this "
            "one’s does not.",
        )
    missing = int(both[["gain_paper", "gain_planner"]].isna().sum().sum())
    summary = words.rules_compared(both, found.k)
    summary += f" Plans missing at k = {found.k}: {missing:,} of {2 * len(both):,}." * bool(missing)
    row = [Chart("Score today", charts.rules_apart(both, "today", "MultiChoice score"))]
    if missing < 2 * len(both):
        row.append(Chart(f"Gain at k = {found.k}", charts.rules_apart(both, "gain", "Points")))
    listing = tables.folded("The same as a table", tables.rules_table(both))
    return Section("rules", title, why, [words.paragraph_html(summary), row, listing])


def _instances(found: Findings) -> Section:
    where = "in an area" if found.study.rules == "paper" else "within reach of an area"
    lead = (
        "Areas are grouped by their points in the model. Scenarios are counted for one choice "
        f"model. The amenities are the mean number {where} today."
    )
    table = tables.instances_table(found.instances, found.study.beside_paper)
    return Section("instances", _numbered("The areas by size", "Table", 1), lead, [table])


def _methods(found: Findings) -> Section:
    title, study = _numbered("How good each method’s plans are", "Table", 2), found.study
    shown = [c for c in CHOICES if study.beside_paper or (found.methods["choice"] == c).any()]
    if not shown:
        return Section("methods", title, _waiting("The methods"))
    blocks = [
        chart_title_html(CHOICE_NAMES[c])
        + tables.methods_table(found.methods, c, study.beside_paper)
        for c in shown
    ]
    stored = small_print_html(words.runs_stored(study) or _waiting("Our figures"))
    return Section("methods", title, words.ERRORS, [*blocks, stored])


def _times(found: Findings) -> Section:
    title, methods = _numbered("How long each method takes", "Figure", 2), found.methods
    row = [
        Chart(CHOICE_NAMES[choice], charts.solving_times(methods, choice))
        for choice in CHOICES
        if (methods["choice"] == choice).any()
    ]
    if not row:
        return Section("times", title, _waiting("The times"))
    counts = found.study.runs.groupby(METHOD).size()
    uneven = " Some runs are missing, so the lines may cover different scenarios."
    lead = words.TIMES + uneven * bool(counts.min() < found.study.expected)
    return Section("times", title, lead, [row])


def _score(found: Findings) -> Section:
    notes = " ".join([sentences.TRADEMARK, words.CITATION, words.credit(found.study)])
    blocks: list[str | list[Chart]] = [[Chart("", charts.score_curve())], small_print_html(notes)]
    return Section(
        "score", _numbered("How the score works", "Figure", 1), sentences.HOW_SCORED, blocks
    )


def _numbered(title: str, kind: str, number: int) -> str:
    return f"{title} ({kind}\N{NO-BREAK SPACE}{number})"


def _who(found: Findings) -> str:
    return "people" if found.study.rules == "planner" else "home locations"


def _waiting(what: str) -> str:
    return f"{what} appear here once plans are stored. Precompute them first."
