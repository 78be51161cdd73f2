"""Whether a plan's sites are still chosen when the categories' weights change."""

import itertools
import math
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from walkcore.analysis.compare import moves
from walkcore.analysis.scoring import for_scoring
from walkcore.model.evaluate import score
from walkcore.model.instance import Instance
from walkcore.model.limits import MOST_WEIGHT
from walkcore.model.result import Placement, Result
from walkcore.model.scenario import Scenario

MOST_WEIGHTINGS = 24
NEARBY_M = 200.0
_MOST_ENUMERATED = 7  # categories


@dataclass(frozen=True)
class SiteCount:
    placement: Placement
    number: int | None  # on the map; None for a site that the plan does not use for this category
    same: int  # how many weightings choose this site for this category
    nearby: int  # how many choose it or one near it


@dataclass(frozen=True)
class Robustness:
    weightings: int
    sites: tuple[SiteCount, ...]  # the plan's, then the others by how often they are chosen
    most_lost: float  # points that the plan is below one made for a weighting, scored by that


def other_weightings(scenario: Scenario) -> list[Scenario]:
    """Each weight halved, kept or doubled, in all distinct proportions; a sample if too many.

    A category with no weight keeps none, and a lone category has nothing to vary against.
    """
    totals = {n: math.fsum(scenario.ranks(n)) for n in scenario.categories if scenario.ranks(n)}
    count, chance = len(totals), random.Random(0)
    alone = [[step * (n == m) for n in range(count)] for m in range(count) for step in (-1, 1)]
    if count <= _MOST_ENUMERATED:
        together = [list(powers) for powers in itertools.product((-1, 0, 1), repeat=count)]
        chance.shuffle(together)
    else:
        together = [chance.choices((-1, 0, 1), k=count) for _ in range(MOST_WEIGHTINGS)]
    # Only proportions count, so take the largest power as 0. That keeps weights in range too.
    distinct = dict.fromkeys(tuple(p - max(powers) for p in powers) for powers in alone + together)
    varied = [powers for powers in distinct if any(powers)][: max(MOST_WEIGHTINGS, len(alone))]
    unit = min(1.0, MOST_WEIGHT / max(totals.values()) / 2)  # rank weights can add up to more
    return [
        replace(
            scenario,
            weights=dict(scenario.weights)
            | {n: totals[n] * unit * 2.0**p for n, p in zip(totals, powers, strict=True)},
        )
        for powers in varied
    ]


def robustness(
    instance: Instance, plan: Sequence[Placement], solved: Sequence[tuple[Scenario, Result]]
) -> Robustness:
    same, nearby = Counter[int](), Counter[int]()
    others = Counter[tuple[str, str]]()
    seen: dict[tuple[str, str], Placement] = {}
    planned = [(placement.category, placement.site) for placement in plan]
    for _, result in solved:
        chosen = [(placement.category, placement.site) for placement in result.placements]
        # Two on one site count twice only if the other plan has two there as well.
        kept = {n for n, at in enumerate(planned) if planned[:n].count(at) < chosen.count(at)}
        left = Counter(chosen) - Counter(planned)
        spare = dict(zip(chosen, result.placements, strict=True))
        rest = [n for n in range(len(plan)) if n not in kept]
        paired = moves(
            tuple(plan[n] for n in rest), tuple(spare[at] for at in left.elements()), NEARBY_M
        )
        same.update(kept)
        nearby.update([*kept, *(rest[m.in_a] for m in paired if m.same and m.in_a is not None)])
        others.update(at for at in left if at not in planned)
        seen |= spare
    losses = (
        result.score - score(*for_scoring(instance, varied, plan)) for varied, result in solved
    )
    return Robustness(
        len(solved),
        (
            *(SiteCount(p, n + 1, same[n], nearby[n]) for n, p in enumerate(plan)),
            *(SiteCount(seen[at], None, count, count) for at, count in others.most_common()),
        ),
        max(0.0, *losses),
    )
