"""What a reader should know before quoting a plan's figures."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from walkcore.analysis.words import counted, listed, with_article
from walkcore.model.categories import category
from walkcore.model.instance import Instance
from walkcore.model.problem import allowed_sites, site_kinds
from walkcore.model.result import Placement
from walkcore.model.scenario import Scenario
from walkcore.model.score import METRES_PER_MINUTE

FAR_FROM_LOTS_MINUTES = 20


def plan_notes(
    instance: Instance, scenario: Scenario, placements: Sequence[Placement]
) -> tuple[str, ...]:
    return (
        *_missing_today(instance, scenario),
        *_data_edge(instance),
        *_corners(instance, scenario),
        *_unspent(instance, scenario, placements),
    )


def _missing_today(instance: Instance, scenario: Scenario) -> Iterator[str]:
    present = set(instance.amenities.category)
    if missing := [category(name).singular for name in scenario.categories if name not in present]:
        nouns = listed(missing, "or")
        if instance.area.startswith("sample/"):
            yield f"This sample has no {nouns} today, so the plan starts from none."
        else:
            where = "within reach of" if instance.rules == "planner" else "in"
            yield f"The data has no {nouns} {where} this area today."


def _data_edge(instance: Instance) -> Iterator[str]:
    too_low = "so today's score may be too low and the gain too high, even by tens of points."
    if instance.facts.data_edge == "boundary":
        yield f"The data ends at this area's boundary, {too_low}"
    elif instance.rules == "paper":
        yield f"Paper rules ignore amenities across the boundary, {too_low}"
    elif instance.facts.data_edge == "near":
        yield (
            "The data ends on one side of this area, as at a city limit or a shore. "
            "Any amenities beyond it are not counted."
        )


def _corners(instance: Instance, scenario: Scenario) -> Iterator[str]:
    lots = np.asarray(allowed_sites(instance, scenario).any(axis=0))
    if site_kinds(instance, scenario) == "lots" and lots.any() and instance.sites.corner.any():
        far = instance.to_sites.nearest(lots, 1)[:, 0] > FAR_FROM_LOTS_MINUTES * METRES_PER_MINUTE
        share = instance.homes.weight[far].sum() / instance.homes.weight.sum()
        if share >= 0.1:
            yield (
                f"{share:.0%} of the people have no usable lot within {FAR_FROM_LOTS_MINUTES} "
                "minutes. Street corners as sites would reach them."
            )
    if scenario.sites == "auto" and site_kinds(instance, scenario) == "corners":
        yield "Street corners are the sites, as too few parking lots are near homes."


def _unspent(
    instance: Instance, scenario: Scenario, placements: Sequence[Placement]
) -> Iterator[str]:
    placed = Counter(placement.category for placement in placements)
    short = [name for name in scenario.categories if placed[name] < scenario.budget(name)]
    allowed = dict(zip(scenario.categories, allowed_sites(instance, scenario), strict=True))
    if short and not any(sites.any() for sites in allowed.values()):
        hint = " Try street corners as sites." if instance.sites.corner.any() else ""
        yield f"There is no site here that can take a new amenity, so nothing is added.{hint}"
        return
    used = Counter(placement.site for placement in placements)
    free = instance.sites.capacity > np.array([used[site] for site in instance.sites.id])
    for name in short:
        entry = category(name)
        share = f"The plan adds {placed[name]} of {counted(scenario.budget(name), name)}"
        if not allowed[name].any():
            yield (
                f"No lot is large enough for {with_article(entry.singular)}, "
                f"which needs {entry.least_lot_m2:,.0f} m²."
            )
        elif not scenario.ranks(name):
            yield f"{share}: that weight is zero."
        elif (allowed[name] & free).any():
            yield f"{share}: on the sites that are left, another would help nobody."
        else:
            yield f"{share}: every site that fits one is taken."
