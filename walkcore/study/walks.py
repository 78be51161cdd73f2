"""Walks of all of a region's homes together, with the best stored plans."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from walkcore.analysis.walks import Walks, on_same_homes
from walkcore.jobs.tasks import CHOICES
from walkcore.model.arrays import Floats
from walkcore.model.categories import DEFAULT_CATEGORIES, category
from walkcore.model.score import METRES_PER_MINUTE
from walkcore.network.routing import merge_walks
from walkcore.paths import cache_file
from walkcore.store.instances import Area, load_instance
from walkcore.study.gather import Study
from walkcore.study.tables import comparable

# Each category's nearest, and its second nearest where that counts in MultiChoice.
LINES = tuple(
    (name, rank) for name in DEFAULT_CATEGORIES for rank in (1, 2)[: len(category(name).ranks)]
)
Pooled = Mapping[str, Walks]


def remember(study: Study, area: Area) -> None:
    """Work out an area's walks now, so that no figure has to load its instance again."""
    for choice in CHOICES:
        for k in (0, *study.ks):
            if k == 0 or (area.area, choice, k) in study.plans:
                _walks(study, area, choice, k)


def before_and_after(study: Study, k: int) -> tuple[Pooled, Pooled] | None:
    """Figure 5: today and with the MultiChoice plans, over the areas that have one."""
    areas = [area for area in study.areas if (area.area, "multi", k) in study.plans]
    if not areas:
        return None
    pairs = [[_walks(study, area, "multi", at) for at in (0, k)] for area in areas]
    today, planned = (
        {name: _pool(part, (name, 1)) for name in DEFAULT_CATEGORIES}
        for part in zip(*pairs, strict=True)
    )
    return today, planned


def like_for_like(today: Pooled, planned: Pooled) -> tuple[Pooled, Pooled]:
    pairs = {name: on_same_homes([today[name], planned[name]]) for name in today}
    before, after = ({name: pair[n] for name, pair in pairs.items()} for n in (0, 1))
    return before, after


def mean_walks(study: Study) -> pd.DataFrame:
    """Figure 4's distances. Each line is over the same homes at every k."""
    scores, rows = study.scores, []
    for choice in CHOICES:
        plans = comparable(scores[scores["choice"] == choice])
        covered = set(plans["area"])
        areas = [area for area in study.areas if area.area in covered]
        ks = sorted({0, *plans["k"]}) if areas else []
        parts = [[_walks(study, area, choice, k) for area in areas] for k in ks]
        lines = {
            line: on_same_homes([_pool(part, line) for part in parts])
            for line in LINES
            if line[1] == 1 or choice == "multi"
        }
        for position, k in enumerate(ks):
            for line, at_each_k in lines.items():
                walks = at_each_k[position]
                metres = np.nan if walks.mean is None else walks.mean * METRES_PER_MINUTE
                rows.append((choice, k, *line, metres, walks.out_of_reach))
    columns = ["choice", "k", "category", "rank", "mean_metres", "none_in_reach"]
    return pd.DataFrame(rows, columns=columns)


def walk_statistics(today: Pooled, planned: Pooled) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "category": name,
            "when": when,
            "share_within_10_minutes": pooled[name].share(pooled[name].within_short_walk),
            "mean_minutes": pooled[name].mean,
            "upper_quartile_minutes": pooled[name].upper_quartile,
            "longest_minutes": pooled[name].longest,
            "none_in_reach": pooled[name].out_of_reach,
        }
        for name in today
        for when, pooled in (("today", today), ("planned", planned))
    )


def _pool(parts: Sequence[Floats], line: tuple[str, int]) -> Walks:
    minutes, weight = (np.concatenate([p[row] for p in parts]) for row in (LINES.index(line), -1))
    return Walks(minutes, weight)


def _walks(study: Study, area: Area, choice: str, k: int) -> Floats:
    placements = study.plans[area.area, choice, k].placements if k else ()
    return _minutes(cache_file(), area.digest, tuple((p.category, p.site) for p in placements))


@lru_cache(maxsize=4096)
def _minutes(cache: Path, digest: str, plan: tuple[tuple[str, str], ...]) -> Floats:
    """A row for each of LINES and a last one of weights, with a column for each home."""
    instance, metres = load_instance(cache, digest), {}
    sites = instance.sites
    for name in DEFAULT_CATEGORIES:
        rows = np.array([sites.row(site) for kind, site in plan if kind == name], dtype=np.int64)
        added = instance.to_sites.nearest(np.bincount(rows, minlength=len(sites)), 2)
        metres[name] = merge_walks(instance.existing_walks(name, 2), added)
    minutes = [metres[name][:, rank - 1] / METRES_PER_MINUTE for name, rank in LINES]
    return np.stack([*minutes, instance.homes.weight])
