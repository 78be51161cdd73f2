"""The paper's five claims about Toronto, each checked against our results.

A claim is about all of the paper's areas, so it gets no verdict while any plan it needs is missing.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from walkcore.jobs.tasks import CHOICES
from walkcore.study.paper import HEADLINE_K, K_VALUES
from walkcore.study.tables import mean_scores
from walkcore.study.walks import Pooled
from walkcore.text import claims as words

LARGE_GAIN, LARGE_GAINERS = 50, 4
SERVED_SHARE = 0.75
GREEDY_ERROR_PERCENT = 0.7
PROOF_SLACK = 0.01  # points: a proven plan may be this far short, so a smaller rise shows nothing


@dataclass(frozen=True)
class Claim:
    says: str
    holds: bool | None  # None while it cannot be checked
    found: str


def large_gains(gains: pd.DataFrame, areas: int) -> Claim:
    says = words.large_gains(LARGE_GAIN, HEADLINE_K)
    if (solved := gains["gain"].count()) < areas:
        return Claim(says, None, words.needs_plans_at(HEADLINE_K, solved, areas))
    ranked = gains.sort_values("gain", ascending=False)
    count = int((ranked["gain"] > LARGE_GAIN).sum())
    named = list(zip(ranked["name"], ranked["gain"], strict=True))
    return Claim(says, count == LARGE_GAINERS, words.large_gains_found(named, count))


def short_walks(planned: Pooled | None, solved: int, areas: int) -> Claim:
    says = words.short_walks(SERVED_SHARE, HEADLINE_K)
    if planned is None or solved < areas:
        return Claim(says, None, words.needs_plans_at(HEADLINE_K, solved, areas))
    shares = {name: walks.share(walks.within_short_walk) for name, walks in planned.items()}
    short = [name for name, share in shares.items() if share < SERVED_SHARE]
    quartiles = {n: minutes for n in short if (minutes := planned[n].upper_quartile) is not None}
    return Claim(says, not short, words.short_walks_found(shares, quartiles))


def greedy_error(runs: pd.DataFrame, methods: pd.DataFrame, areas: int) -> Claim:
    says = words.greedy_error(GREEDY_ERROR_PERCENT)

    def solved_by(*names: str) -> set[tuple[str, str, int]]:
        rows = runs[runs["method"].isin(names) & runs["feasible"]]
        return set(zip(rows["area"], rows["choice"], rows["k"], strict=True))

    both = len(solved_by("greedy") & solved_by("milp", "milp-assignment"))
    if both < (needed := 2 * areas * len(K_VALUES)):
        return Claim(says, None, words.needs_both_methods(both, needed))
    greedy = methods[methods["method"] == "greedy"]
    worst = greedy.loc[greedy["error_percent"].idxmax()]
    least, most = greedy["error_percent"].min(), worst["error_percent"]
    found = words.greedy_error_found(least, most, worst["group"], worst["choice"])
    return Claim(says, bool(most < GREEDY_ERROR_PERCENT), found)


def low_scores_gain_most(gains: pd.DataFrame, areas: int) -> Claim:
    says = words.LOW_SCORES_GAIN_MOST
    if (solved := gains["gain"].count()) < areas:
        return Claim(says, None, words.needs_plans_at(HEADLINE_K, solved, areas))
    ranked, half = gains.sort_values("today")["gain"], len(gains) // 2
    lower, upper = ranked.head(half).mean(), ranked.tail(half).mean()
    correlation = gains[["today", "gain"]].corr("spearman").iloc[0, 1]
    found = words.low_scores_found(HEADLINE_K, half, lower, upper, correlation)
    return Claim(says, bool(lower > upper and correlation < 0), found)


def diminishing_returns(scores: pd.DataFrame, areas: int) -> Claim:
    """The verdict is on the mean curves, which are what the paper drew."""
    says = words.RETURNS_DIMINISH
    if len(scores) < (needed := 2 * areas * len(K_VALUES)):
        return Claim(says, None, words.needs_plans(len(scores), needed))
    means = mean_scores(scores)
    single, multi = (_rises(means["score"][means["choice"] == c]) for c in CHOICES)
    uneven = Counter(
        choice
        for (choice, _), own in scores.sort_values("k").groupby(["choice", "area"])
        if _rises([own["today"].iloc[0], *own["score"]])
    )
    return Claim(
        says, not single and bool(multi), words.returns_found(single, multi, uneven, areas)
    )


def _rises(scores: Iterable[float]) -> list[words.Rise]:
    """The steps that add more than the one before, given the scores from k = 0 up."""
    steps = np.diff(list(scores))
    risen = np.flatnonzero(np.diff(steps) > PROOF_SLACK).tolist()
    return [(n + 2, steps[n + 1], steps[n]) for n in risen]
