"""The case study's sentences about what was found. It is in English only."""

from collections.abc import Sequence

import pandas as pd
from markupsafe import Markup

from walkcore.export.case_study.tables import counted, in_method_order, rows_of, run_name
from walkcore.model.rules import RULES
from walkcore.regions.finding import region_title
from walkcore.study.findings import Findings
from walkcore.study.gather import Study, sketch_of
from walkcore.study.paper import published
from walkcore.text.saying import say
from walkcore.text.words import listed
from walkcore.viz.html.markup import folded_caveat_html
from walkcore.viz.html.markup import opening_html as page_opening_html


def opening_html(found: Findings, warnings: Sequence[str] = ()) -> Markup:
    study, notes = found.study, list(warnings)
    effect = "so today’s scores may be too low and the gains too high, even by tens of points"
    if not RULES[study.rules].crosses_boundary:
        notes.append(f"Paper rules ignore amenities across each area’s boundary, {effect}.")
    elif cut := sum(sketch_of(area).facts.data_edge == "boundary" for area in study.areas):
        notes.append(f"The data ends at the boundary of {counted(cut, 'area')}, {effect}.")
    subtitle = f"{region_title(study.region)} · {study.rules} rules"
    opening = page_opening_html(["Case study"], [subtitle], _headline(found), [])
    return opening + folded_caveat_html(notes)


def _headline(found: Findings) -> str:
    study, solved = found.study, found.gains.dropna()
    if not study.plans:
        return "No plans are stored for this region under these rules yet."
    if solved.empty:
        return f"No MultiChoice plans are stored at k = {found.k} yet."
    total = len(study.areas)
    share = f"{len(solved)} of " if len(solved) < total else ""
    mean = f"mean MultiChoice score of {share}{total:,} areas"
    return say(
        "Adding {k} of each category takes the {score} from *{today:.1f}* to *{planned:.1f}* "
        "out of 100.",
        k=found.k if RULES[study.rules].places_all else f"up to {found.k}",
        score="area’s MultiChoice score" if total == 1 else mean,
        today=solved["today"].mean(),
        planned=solved["score"].mean(),
    )


def coverage(study: Study) -> str:
    stored, expected, ks = len(study.plans), study.expected, study.ks
    is_range = len(ks) > 2 and ks[-1] - ks[0] + 1 == len(ks)
    budgets = f"k from {ks[0]} to {ks[-1]}" if is_range else f"k = {listed(list(map(str, ks)))}"
    missing = f"Missing: {expected - stored:,}." if stored < expected else "None is missing."
    proven = f" Proven best: {study.scores['proven'].sum():,}." if stored else ""
    return (
        f"{stored:,} of {expected:,} scenarios have a stored plan "
        f"({counted(len(study.areas), 'area')}, two choice models, {budgets}). {missing}{proven}"
    )


def runs_stored(study: Study) -> str:
    """How many runs each method has, and which limits cut any short."""
    said = []
    for method in in_method_order(study.runs):
        runs = rows_of(study.runs, method)
        text = f"{run_name(*method)}: {len(runs):,} of {study.expected:,} runs stored"
        if limits := runs["stopped_at"].dropna().tolist():
            span = " to ".join(f"{limit:g}" for limit in sorted({min(limits), max(limits)}))
            text += f", {len(limits):,} of them stopped at {span} s"
        said.append(f"{text}.")
    return " ".join(said)


def differences(found: Findings) -> list[str]:
    """Why we differ from the paper."""
    source, groups = "This region was built from other files", ""
    if found.study.region == "toronto-nia":
        source = "Ours is OpenStreetMap of 2025"
    ours, theirs = (table["areas"].tolist() for table in (found.instances, published("table1")))
    if sum(ours) == sum(theirs) and ours != theirs:
        ours, theirs = (listed(list(map(str, counts))) for counts in (ours, theirs))
        groups = f" Our size groups hold {ours} areas, and the paper’s {theirs}."
    return [
        say(
            "*Data.* The paper used OpenStreetMap of 2022. {source}, so homes, lots and amenities "
            "differ, and figures can agree in kind but not to the digit.{groups}",
            source=source,
            groups=groups,
        ),
        say(
            "*Hardware and solvers.* The paper ran Gurobi and CP Optimizer on 8 threads of a 2.1 "
            "GHz Xeon. Our runs name their solvers, and use one thread unless told otherwise."
        ),
        say(
            "*Time limits.* The paper gave each run 5 hours. A method that is stopped sooner finds "
            "and proves less. The line under Table 2 counts any of ours that met their limit."
        ),
        say(
            "*The models.* Our MILP is a much smaller model of the same problem, which is why it "
            "proves more, and sooner. The model as published is listed as “The paper’s MILP” when "
            "it has been run. Our CP model also drops variables that the paper’s has."
        ),
        say(
            "*Diminishing returns.* The score guarantees them in neither choice model: one amenity "
            "can make the next worth more. So whether a curve flattens evenly depends on the data. "
            "The verdict is on the mean curves, which are what the paper drew."
        ),
    ]


def rules_compared(both: pd.DataFrame, k: int, missing: int) -> str:
    def means(rows: pd.DataFrame, column: str) -> str:
        paper, planner = rows[[f"{column}_paper", f"{column}_planner"]].mean()
        return f"{paper:.1f} under paper rules and {planner:.1f} under planner rules."

    widest, solved = both.loc[[both["understated"].abs().idxmax()]], both.dropna()
    said, gain = [f"Today’s score is {means(both, 'today')}"], f"The gain at k = {k}"
    if len(both) > 1:
        said = [
            f"Today’s mean score of {len(both):,} areas is {means(both, 'today')}",
            f"They differ most in {widest['name'].iloc[0]}: {means(widest, 'today')}",
        ]
        gain = f"The mean gain at k = {k}"
    if len(solved) < len(both):
        gain += f", over the {counted(len(solved), 'area')} with both plans,"
    if len(solved):
        said.append(f"{gain} is {means(solved, 'gain')}")
    if missing:
        said.append(f"Plans missing at k = {k}: {missing:,} of {2 * len(both):,}.")
    return " ".join(said)
