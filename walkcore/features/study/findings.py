"""All that the case study shows, with the paper's five claims checked against our results.

A claim is about all of the paper's areas, so it gets no verdict while any plan it needs is missing.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from walkcore.errors import ScenarioError
from walkcore.features.plan.names import CHOICE_NAMES
from walkcore.features.study import statistics
from walkcore.features.study.gather import (
    AREA_IDS,
    HEADLINE_K,
    K_VALUES,
    Study,
    gather,
    published,
    sketch_of,
)
from walkcore.features.study.statistics import Pooled, mean_scores
from walkcore.model.categories import category
from walkcore.model.rules import RULES
from walkcore.model.score import SHORT_WALK_MINUTES
from walkcore.render.words import listed
from walkcore.service.jobs.batches import CHOICES

LARGE_GAIN, LARGE_GAINERS = 50, 4
SERVED_SHARE = 0.75
GREEDY_ERROR_PERCENT = 0.7
PROOF_SLACK = 0.01  # points: a proven plan may be this far short, so a smaller rise shows nothing


@dataclass(frozen=True)
class Claim:
    says: str
    holds: bool | None  # None while it cannot be checked
    found: str


@dataclass(frozen=True, eq=False)
class Findings:
    study: Study
    k: int  # of the maps, the histograms and the two sets of rules
    instances: pd.DataFrame
    methods: pd.DataFrame
    gains: pd.DataFrame
    mean_scores: pd.DataFrame
    mean_walks: pd.DataFrame
    pooled: tuple[statistics.Pooled, statistics.Pooled] | None
    claims: Sequence[Claim]  # none, unless the study stands beside the paper
    both_rules: pd.DataFrame | None  # None where the data ends at the areas' boundaries

    def exports(self) -> dict[str, pd.DataFrame]:
        """By the name of its file. The paper's own figures have files of their own."""
        beside = self.study.beside_paper
        walks = self.pooled and statistics.walk_statistics(*self.pooled).assign(k=self.k)
        named = {
            "runs": self.study.runs,
            "table1-instances": self.instances,
            "table2-figure2-methods": self.methods,
            "figure3-figure7-areas": self.gains.assign(k=self.k),
            "figure4-scores": self.mean_scores,
            "figure4-walks": self.mean_walks,
            "figure5-walks": walks,
            "both-rules": None if self.both_rules is None else self.both_rules.assign(k=self.k),
            "claims": pd.DataFrame(map(asdict, self.claims)) if beside else None,
            "table1-as-published": published("table1") if beside else None,
            "table2-as-published": published("table2") if beside else None,
        }
        return {name: table for name, table in named.items() if table is not None}


def findings(study: Study, k: int) -> Findings:
    for area in study.areas:  # all that needs an instance, while it is loaded
        sketch_of(area)
        statistics.remember(study, area)
    sizes, scores = study.sizes, study.scores
    methods = statistics.method_statistics(study.runs, sizes)
    gains = statistics.gains(scores, sizes, k)
    pooled = statistics.before_and_after(study, k)
    return Findings(
        study,
        k,
        statistics.instance_statistics(sizes, len(study.ks)),
        methods,
        gains,
        statistics.mean_scores(scores),
        statistics.mean_walks(study),
        pooled and statistics.like_for_like(*pooled),
        _claims(study, methods) if study.beside_paper else (),
        _both_rules(study, gains, k),
    )


def _claims(study: Study, methods: pd.DataFrame) -> list[Claim]:
    areas = len(AREA_IDS)
    gains = statistics.gains(study.scores, study.sizes, HEADLINE_K)
    _, planned = statistics.before_and_after(study, HEADLINE_K) or (None, None)
    return [
        large_gains(gains, areas),
        short_walks(planned, gains["gain"].count(), areas),
        greedy_error(study.runs, methods, areas),
        low_scores_gain_most(gains, areas),
        diminishing_returns(study.scores, areas),
    ]


def _both_rules(study: Study, gains: pd.DataFrame, k: int) -> pd.DataFrame | None:
    seen_beyond = [a.area for a in study.areas if sketch_of(a).facts.data_edge != "boundary"]
    if not seen_beyond:
        return None
    with suppress(ScenarioError):  # the other rules find no homes
        other = gather(study.region, next(name for name in RULES if name != study.rules), ks=[k])
        today = pd.DataFrame(
            {"area": a.area, "name": a.name, "today": a.baseline} for a in other.areas
        )
        by_rules = {
            study.rules: gains[gains["area"].isin(seen_beyond)],
            other.rules: statistics.gains(other.scores, today, k),
        }
        both = statistics.both_rules(by_rules["paper"], by_rules["planner"])
        return None if both.empty else both
    return None


def large_gains(gains: pd.DataFrame, areas: int) -> Claim:
    says = f"Four areas gain more than {LARGE_GAIN} points at k = {HEADLINE_K}."
    if (solved := gains["gain"].count()) < areas:
        return _unchecked(says, solved, areas)
    ranked = gains.sort_values("gain", ascending=False)
    count = int((ranked["gain"] > LARGE_GAIN).sum())
    named = [f"{row.name} ({row.gain:.1f})" for row in ranked.itertuples()]
    if not count:
        return Claim(says, False, f"None does. The largest gain is in {named[0]}.")
    found = f"{count} {'does' if count == 1 else 'do'}: {listed(named[:count])}."
    if count < len(named):
        found += f" Next is {named[count]}."
    return Claim(says, count == LARGE_GAINERS, found)


def short_walks(planned: Pooled | None, solved: int, areas: int) -> Claim:
    says = (
        f"At k = {HEADLINE_K}, {SERVED_SHARE:.0%} of homes are within {SHORT_WALK_MINUTES} minutes "
        "of each category of amenity."
    )
    if planned is None or solved < areas:
        return _unchecked(says, solved, areas)
    shares, quartiles, holds = [], [], True
    for name, walks in planned.items():
        share, plural = walks.share(walks.within_short_walk), category(name).plural
        shares.append(f"{share:.1%} for {plural}")
        if share < SERVED_SHARE:
            holds = False
            if walks.upper_quartile is not None:
                quartiles.append(f"{walks.upper_quartile:.1f} minutes for {plural}")
    found = f"The share of home locations is {listed(shares)}."
    if quartiles:
        found += f" The 75th percentile is {listed(quartiles)}."
    return Claim(says, holds, found)


def greedy_error(runs: pd.DataFrame, methods: pd.DataFrame, areas: int) -> Claim:
    says = f"Greedy’s mean error is under {GREEDY_ERROR_PERCENT}% in every size group."

    def solved_by(*names: str) -> set[tuple[str, str, int]]:
        rows = runs[runs["method"].isin(names) & runs["feasible"]]
        return set(zip(rows["area"], rows["choice"], rows["k"], strict=True))

    both = len(solved_by("greedy") & solved_by("milp", "milp-assignment"))
    if both < (needed := 2 * areas * len(K_VALUES)):
        return _unchecked(says, both, needed, "scenarios solved by both greedy and MILP")
    greedy = methods[methods["method"] == "greedy"]
    worst = greedy.loc[greedy["error_percent"].idxmax()]
    least, most = greedy["error_percent"].min(), worst["error_percent"]
    found = (
        f"It runs from {least:.2f}% to {most:.2f}%, and is largest in group {worst['group']}, "
        f"{CHOICE_NAMES[worst['choice']]}."
    )
    return Claim(says, bool(most < GREEDY_ERROR_PERCENT), found)


def low_scores_gain_most(gains: pd.DataFrame, areas: int) -> Claim:
    says = "The areas that score lowest today gain most."
    if (solved := gains["gain"].count()) < areas:
        return _unchecked(says, solved, areas)
    ranked, half = gains.sort_values("today")["gain"], len(gains) // 2
    lower, upper = ranked.head(half).mean(), ranked.tail(half).mean()
    correlation = gains[["today", "gain"]].corr("spearman").iloc[0, 1]
    found = (
        f"At k = {HEADLINE_K} the lowest {half} gain {lower:.1f} points on average, and the "
        f"highest {half} gain {upper:.1f}. The rank correlation of score and gain is "
    ) + f"{correlation:.2f}.".replace("-", "−")
    return Claim(says, bool(lower > upper and correlation < 0), found)


def diminishing_returns(scores: pd.DataFrame, areas: int) -> Claim:
    """The verdict is on the mean curves, which are what the paper drew."""
    says = "Returns diminish as k grows in SingleChoice, but not in MultiChoice."
    if len(scores) < (needed := 2 * areas * len(K_VALUES)):
        return _unchecked(says, len(scores), needed, "plans")
    means = mean_scores(scores)
    single, multi = (_rises(means["score"][means["choice"] == c]) for c in CHOICES)
    uneven = Counter(
        choice
        for (choice, _), own in scores.sort_values("k").groupby(["choice", "area"])
        if _rises([own["today"].iloc[0], *own["score"]])
    )
    even = "each step of k adds less to the mean than the one before"
    found = f"They diminish in both: {even}."
    if single or multi:
        found = f"In SingleChoice, {single or even}. In MultiChoice, {multi or even}."
    found += (
        f" Area by area, some step adds more than the one before in {uneven['single']} of {areas} "
        f"in SingleChoice, and in {uneven['multi']} in MultiChoice."
    )
    return Claim(says, not single and bool(multi), found)


def _unchecked(
    says: str, stored: int, needed: int, what: str = f"MultiChoice plans at k = {HEADLINE_K}"
) -> Claim:
    return Claim(says, None, f"It needs {needed:,} {what}, and has {stored:,}.")


def _rises(scores: Iterable[float]) -> str:
    """In words, any steps that add more than the one before, given the scores from k = 0 up."""
    steps = np.diff(list(scores))
    risen = [
        f"the step to k = {n + 2} adds {steps[n + 1]:.2f} points, after one of {steps[n]:.2f}"
        for n in np.flatnonzero(np.diff(steps) > PROOF_SLACK)
    ]
    return listed(risen) if risen else ""
