"""The case study's sentences. Every figure in them is computed."""

from html import escape

import pandas as pd

from walkcore import regions
from walkcore.study.findings import Findings
from walkcore.study.gather import Study, outline
from walkcore.study.paper import published
from walkcore.study.tables import SHIFT_S
from walkcore.text.words import listed
from walkcore.viz.study.tables import in_method_order, rows_of, run_name

CITATION = (
    "After Huang & Khalil, “Walkability Optimization: Formulations, Algorithms, and a Case Study "
    "of Toronto”, AAAI 2023. Tables and figures are numbered as in the paper."
)
ERRORS = (
    "A run’s error is how far its score is below the best of any method here, as a share of that. "
    "It is known only where a second method found a plan, or the plan is proven. Proven means "
    "within 0.01% of the best possible."
)
TIMES = (
    f"The shifted geometric mean (shift {SHIFT_S:g} s) of the time to build and solve each "
    "scenario, on the machine that stored it. A run that met its time limit counts for the time "
    "it had, so it understates what a proof would take."
)


def areas(count: int) -> str:
    return "1 area" if count == 1 else f"{count:,} areas"


def opening_html(found: Findings) -> str:
    study, solved = found.study, found.gains.dropna()
    title = f"{regions.definition(study.region).title} · {study.rules} rules"
    headline = "No plans are stored for this region under these rules yet."
    if len(solved):
        some = f"{len(solved)} of " * (len(solved) < len(study.areas))
        headline = (
            f"Adding {'up to ' * (study.rules == 'planner')}{found.k} of each kind takes the mean "
            f"MultiChoice score of {some}{areas(len(study.areas))} from "
            f"<b>{solved['today'].mean():.1f}</b> to <b>{solved['score'].mean():.1f}</b> "
            "out of 100."
        )
    elif study.plans:
        headline = f"No MultiChoice plans are stored at k = {found.k} yet."
    return (
        f'<h1 class="title">Case study <span>{escape(title)}</span></h1>'
        f'<p class="headline">{headline}</p>{_caveat(study)}'
    )


def coverage(study: Study) -> str:
    stored, ks = len(study.plans), study.ks
    proven = sum(result.status == "optimal" for result in study.plans.values())
    every = len(ks) > 2 and ks[-1] - ks[0] + 1 == len(ks)
    which = f"from {ks[0]} to {ks[-1]}" if every else f"= {listed([str(k) for k in ks])}"
    missing = "None is missing."
    if stored < study.expected:
        missing = f"Missing: {study.expected - stored:,}."
    return (
        f"{stored:,} of {study.expected:,} scenarios have a stored plan "
        f"({areas(len(study.areas))}, two choice models, k {which}). {missing}"
    ) + f" Proven best: {proven:,}." * bool(stored)


def runs_stored(study: Study) -> str:
    """How many runs each method has, and which limits cut any short."""
    parts = []
    for method in in_method_order(study.runs):
        runs = rows_of(study.runs, method)
        said = f"{run_name(*method)}: {len(runs):,} of {study.expected:,} runs stored"
        if len(limits := runs["stopped_at"].dropna()):
            span = " to ".join(f"{limit:g}" for limit in sorted({limits.min(), limits.max()}))
            said += f", {len(limits):,} of them stopped at {span} s"
        parts.append(f"{said}.")
    return " ".join(parts)


def differences_html(found: Findings) -> str:
    ours, theirs = (
        listed([str(count) for count in table["areas"]])
        for table in (found.instances, published("table1"))
    )
    whole = found.instances["areas"].sum() == published("table1")["areas"].sum()
    groups = f" Our size groups hold {ours} areas, and the paper’s {theirs}."
    inputs = "Ours is OpenStreetMap of 2025"
    if found.study.region != "toronto-nia":
        inputs = "This region was built from other files"
    reasons = {
        "Data.": f"The paper used OpenStreetMap of 2022. {inputs}, so homes, lots and amenities "
        "differ, and figures can agree in kind but not to the digit."
        + groups
        * bool(whole and ours != theirs),
        "Hardware and solvers.": "The paper ran Gurobi and CP Optimizer on 8 threads of a 2.1 GHz "
        "Xeon. Our runs name their solvers, and use one thread unless told otherwise.",
        "Time limits.": "The paper gave each run 5 hours. A method that is stopped sooner finds "
        "and proves less. The line under Table 2 counts any of ours that met their limit.",
        "The models.": "Our MILP is a much smaller model of the same problem, which is why it "
        "proves more, and sooner. The model as published is listed as “The paper’s MILP” when it "
        "has been run. Our CP model also drops variables that the paper’s has.",
        "Diminishing returns.": "The score guarantees them in neither choice model: one amenity "
        "can make the next worth more. So whether a curve flattens evenly depends on the data. "
        "The verdict is on the mean curves, which are what the paper drew.",
    }
    items = "".join(f"<li><b>{name}</b> {escape(text)}</li>" for name, text in reasons.items())
    return f'<ul class="reasons">{items}</ul>'


def rules_compared(both: pd.DataFrame, k: int) -> str:
    def means(rows: pd.DataFrame, column: str) -> str:
        paper, planner = (rows[f"{column}_{rules}"].mean() for rules in ("paper", "planner"))
        return f"{paper:.1f} under paper rules and {planner:.1f} under planner rules"

    widest, solved = both.loc[[both["understated"].abs().idxmax()]], both.dropna()
    said = f"Today’s mean score of {areas(len(both))} is {means(both, 'today')}."
    if len(both) > 1:
        said += f" They differ most in {widest['name'].iloc[0]}: {means(widest, 'today')}."
    if len(solved):
        over = f", over the {areas(len(solved))} with both plans," * (len(solved) < len(both))
        said += f" The mean gain at k = {k}{over} is {means(solved, 'gain')}."
    return said


def credit(study: Study) -> str:
    facts = outline(study.areas[0]).facts
    return f"Data: {facts.credit or facts.origin}"


def _caveat(study: Study) -> str:
    cut = sum(outline(area).facts.data_edge == "boundary" for area in study.areas)
    if study.rules == "paper":
        cause = "Paper rules ignore amenities across each area’s boundary"
    elif cut:
        cause = f"The data ends at the boundary of {areas(cut)}"
    else:
        return ""
    return (
        f'<p class="caveat">{cause}, so today’s scores may be too low and the gains too high, '
        "even by tens of points.</p>"
    )


def paragraph_html(text: str) -> str:
    return f'<p class="finding">{escape(text)}</p>'
