"""The findings boiled down to the figures that the case study's sentences quote."""

from collections.abc import Sequence

import pandas as pd
from markupsafe import Markup

from walkcore.export.case_study.tables import in_method_order, rows_of
from walkcore.regions.finding import region_title
from walkcore.study.findings import Findings
from walkcore.study.gather import Study, sketch_of
from walkcore.study.paper import published
from walkcore.text import case_study as words
from walkcore.text.saying import joined, say
from walkcore.viz.html.markup import folded_caveat_html
from walkcore.viz.html.markup import opening_html as page_opening_html


def opening_html(found: Findings, warnings: Sequence[str] = ()) -> Markup:
    study, solved = found.study, found.gains.dropna()
    region = region_title(study.region)
    if len(solved):
        means = solved["today"].mean(), solved["score"].mean()
        headline = words.headline(study.rules, found.k, len(solved), len(study.areas), *means)
    else:
        headline = words.no_headline(found.k, any_plans=bool(study.plans))
    cut = sum(sketch_of(area).facts.data_edge == "boundary" for area in study.areas)
    subtitle = say("{region} · {rules} rules", region=region, rules=study.rules)
    notes = folded_caveat_html([*warnings, *words.caveats(study.rules, cut)])
    return page_opening_html(["Case study"], [subtitle], headline, []) + notes


def coverage(study: Study) -> str:
    proven = sum(result.status == "optimal" for result in study.plans.values())
    return words.coverage(len(study.plans), study.expected, proven, len(study.areas), study.ks)


def runs_stored(study: Study) -> str:
    """How many runs each method has, and which limits cut any short."""
    said = []
    for method in in_method_order(study.runs):
        runs = rows_of(study.runs, method)
        limits = runs["stopped_at"].dropna().tolist()
        said.append(words.runs_stored(words.run_name(*method), len(runs), study.expected, limits))
    return joined(said)


def differences(found: Findings) -> list[str]:
    ours, theirs = (table["areas"].tolist() for table in (found.instances, published("table1")))
    return words.differences(ours, theirs, own_files=found.study.region != "toronto-nia")


def rules_compared(both: pd.DataFrame, k: int, missing: int) -> str:
    def means(rows: pd.DataFrame, column: str) -> tuple[float, float]:
        return rows[f"{column}_paper"].mean(), rows[f"{column}_planner"].mean()

    widest, solved = both.loc[[both["understated"].abs().idxmax()]], both.dropna()
    said = [words.scores_by_rules(len(both), *means(both, "today"))]
    if len(both) > 1:
        said.append(words.widest_by_rules(widest["name"].iloc[0], *means(widest, "today")))
    if len(solved):
        said.append(words.gains_by_rules(k, len(solved), len(both), *means(solved, "gain")))
    if missing:
        said.append(words.plans_missing(k, missing, 2 * len(both)))
    return joined(said)
