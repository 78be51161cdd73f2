"""How the options of a shortlist stand to each other: the leader, and the sites that they share."""

from collections.abc import Mapping
from dataclasses import dataclass

from walkcore.analysis.outcome import Outcome, Situation
from walkcore.analysis.shortlist import Option, Shortlist
from walkcore.model.result import Placement

NOTICED_POINTS = 1.0  # a home whose score moves by less counts as unchanged


@dataclass(frozen=True)
class SharedSite:
    label: str
    built: Mapping[str, tuple[Placement, ...]]  # by the letters of the options that use it


def leader(shortlist: Shortlist) -> Option:
    """The best by the yardstick's objective, then by the score, and then the smallest.

    Where a target is reached, only those that do so with the fewest amenities are in the running.
    """

    def merit(option: Option) -> tuple[float, ...]:
        result = option.outcome.result
        return result.by_objective.planned, result.score, -len(option.placements)

    return max(fewest_to_target(shortlist) or shortlist.options, key=merit)


def reaches_target(shortlist: Shortlist, outcome: Outcome) -> bool:
    target = shortlist.target
    return target is not None and outcome.result.by_objective.planned >= target


def fewest_to_target(shortlist: Shortlist) -> list[Option]:
    """None, if there is no target or today meets it already."""
    if reaches_target(shortlist, shortlist.today):
        return []
    reaching = [one for one in shortlist.options if reaches_target(shortlist, one.outcome)]
    fewest = min((len(option.placements) for option in reaching), default=0)
    return [option for option in reaching if len(option.placements) == fewest]


def better_and_worse_off(outcome: Outcome, than: Situation) -> tuple[float, float]:
    """The home weight whose score is noticeably higher with this plan, and that lower."""
    change, weight = outcome.planned.scores - than.scores, outcome.instance.homes.weight
    return (
        float(weight[change >= NOTICED_POINTS].sum()),
        float(weight[change <= -NOTICED_POINTS].sum()),
    )


def sites_in_all(shortlist: Shortlist) -> set[str]:
    """None, of a lone option."""
    first, *others = ({p.site for p in option.placements} for option in shortlist.options)
    return first.intersection(*others) if others else set()


def shared_sites(shortlist: Shortlist) -> list[SharedSite]:
    """Those on which two options or more build anything, the most used first."""
    labels: dict[str, str] = {}
    built: dict[str, dict[str, tuple[Placement, ...]]] = {}
    for option in shortlist.options:
        for placement in option.placements:
            labels[placement.site] = placement.label
            there = built.setdefault(placement.site, {})
            there[option.letter] = (*there.get(option.letter, ()), placement)
    shared = (SharedSite(labels[site], there) for site, there in built.items() if len(there) > 1)
    return sorted(shared, key=lambda site: -len(site.built))
