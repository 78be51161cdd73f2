"""The paper's five claims about Toronto, each checked against our results.

A claim is about all of the paper's areas, so it gets no verdict while any plan it needs is missing.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from walkcore.jobs.tasks import CHOICES
from walkcore.model.categories import category
from walkcore.model.score import SHORT_WALK_MINUTES
from walkcore.study.paper import HEADLINE_K, K_VALUES
from walkcore.study.tables import mean_scores
from walkcore.study.walks import Pooled
from walkcore.text.names import CHOICE_NAMES
from walkcore.text.words import listed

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
