"""The study's arithmetic: tables in, tables out. `gather.Study` says what their columns are."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from walkcore.jobs.tasks import CHOICES
from walkcore.model.categories import DEFAULT_CATEGORIES
from walkcore.study.gather import METHOD, SCENARIO

GROUP_STARTS = (0, 200, 400, 600)  # in homes plus sites
SHIFT_S = 1.0


def size_groups(sizes: pd.DataFrame) -> pd.Series:
    """Each area's group, from 1."""
    groups = np.searchsorted(GROUP_STARTS, sizes["homes"] + sizes["sites"], side="right")
    return pd.Series(groups, index=sizes["area"], name="group")


def instance_statistics(sizes: pd.DataFrame, k_count: int) -> pd.DataFrame:
    """Table 1. Scenarios are counted for one choice model, and amenities are means."""
    groups = sizes.groupby(size_groups(sizes).to_numpy())
    table = groups[list(DEFAULT_CATEGORIES)].mean()
    table.insert(0, "areas", groups.size())
    table.insert(1, "scenarios", groups.size() * k_count)
    return table.rename_axis("group").reset_index()


def shifted_geometric_mean(seconds: Iterable[float]) -> float:
    return float(np.exp(np.log(np.fromiter(seconds, float) + SHIFT_S).mean()) - SHIFT_S)


def method_statistics(runs: pd.DataFrame, sizes: pd.DataFrame) -> pd.DataFrame:
    """Table 2 and Figure 2.

    A run's error is its shortfall from the best score of any method, as a share of that. It is
    known only where there is a second plan or a proof: a method alone would seem perfect.
    """
    same = runs.groupby(SCENARIO)
    best = same["score"].transform("max")
    known = runs["feasible"] & ((same["feasible"].transform("sum") > 1) | runs["proven"])
    error = (100 * (best - runs["score"]) / best.where(best > 0, 1)).where(known)
    return (
        runs.assign(group=runs["area"].map(size_groups(sizes)), error=error)
        .groupby(["choice", "group", *METHOD])
        .agg(
            runs=("seconds", "size"),
            compared=("error", "count"),
            error_percent=("error", "mean"),
            feasible=("feasible", "sum"),
            proven=("proven", "sum"),
            seconds=("seconds", shifted_geometric_mean),
        )
        .reset_index()
    )


def gains(scores: pd.DataFrame, sizes: pd.DataFrame, k: int) -> pd.DataFrame:
    """Figures 3 and 7, in MultiChoice. An area with no stored plan has no score and no gain."""
    planned = scores[(scores["choice"] == "multi") & (scores["k"] == k)].set_index("area")["score"]
    table = sizes[["area", "name", "today"]].assign(score=sizes["area"].map(planned).astype(float))
    return table.assign(gain=table["score"] - table["today"])


def comparable(scores: pd.DataFrame) -> pd.DataFrame:
    """The most plans that cover the same areas at every k.

    A mean over other areas at each k would bend the curve.
    """
    ks_of = [(area, frozenset(rows["k"])) for area, rows in scores.groupby("area")]

    def areas_with(ks: frozenset[int]) -> list[str]:
        return [area for area, own in ks_of if own >= ks]

    options = dict.fromkeys(ks for _, ks in ks_of)
    ks = max(options, key=lambda ks: len(ks) * len(areas_with(ks)), default=frozenset[int]())
    return scores[scores["area"].isin(areas_with(ks)) & scores["k"].isin(ks)]


def mean_scores(scores: pd.DataFrame) -> pd.DataFrame:
    """Figure 4's scores, with today's at k = 0. Each area counts once."""
    rows = []
    for choice in CHOICES:
        plans = comparable(scores[scores["choice"] == choice])
        if today := list(plans.groupby("area")["today"].first()):
            means = {0: np.mean(today), **plans.groupby("k")["score"].mean()}
            rows += [(choice, k, len(today), mean) for k, mean in means.items()]
    return pd.DataFrame(rows, columns=["choice", "k", "areas", "score"])


def both_rules(paper: pd.DataFrame, planner: pd.DataFrame) -> pd.DataFrame:
    """Two tables of `gains`, for the areas that both have, most understated first."""
    both = paper.merge(planner, on=["area", "name"], suffixes=("_paper", "_planner"))
    both["understated"] = both["today_planner"] - both["today_paper"]
    return both.sort_values("understated", ascending=False, kind="stable", ignore_index=True)
