"""How firm a plan's sites are as the weights vary, in words."""

import math

from walkcore.analysis.robustness import NEARBY_M, Robustness, SiteCount
from walkcore.text.saying import joined, say, say_count


def robustness_summary(found: Robustness) -> str:
    own = [site for site in found.sites if site.number is not None]
    free = [site for site in own if not site.placement.pinned]
    firm = sum(site.same == found.weightings for site in free)
    counts = {"free": len(free), "weightings": found.weightings}
    if len(free) < len(own):
        keeping = say_count(
            "*{count} of the {free}* new amenities that you did not pin keeps its site under all "
            "{weightings} other weightings.",
            "*{count} of the {free}* new amenities that you did not pin keep their site under all "
            "{weightings} other weightings.",
            firm,
            **counts,
        )
    else:
        keeping = say_count(
            "*{count} of the {free}* new amenities keeps its site under all {weightings} other "
            "weightings.",
            "*{count} of the {free}* new amenities keep their site under all {weightings} other "
            "weightings.",
            firm,
            **counts,
        )
    near = sum(site.nearby == found.weightings for site in free) - firm
    staying = say_count(
        "{count} more stays within {metres:.0f} m.",
        "{count} more stay within {metres:.0f} m.",
        near,
        metres=NEARBY_M,
    )
    return joined([keeping, staying if near else "", _most_lost(found)])


def map_number(site: SiteCount) -> str:
    if site.number is None:
        return say("Not in the plan")
    return (
        say("{number}, pinned", number=site.number) if site.placement.pinned else str(site.number)
    )


def sites_not_listed(count: int) -> str:
    return say_count(
        "{count} more site is chosen no more often than the last.",
        "{count} more sites are chosen no more often than the last.",
        count,
    )


def _most_lost(found: Robustness) -> str:
    lost = math.ceil(round(found.most_lost * 10, 6)) / 10  # rounded up, so that it stays true
    if not lost:
        return say("Search finds no better plan for any of these weightings.")
    return say(
        "Under any of these weightings, this plan scores at most *{lost:.1f}* points less than the "
        "plan that search makes for it.",
        lost=lost,
    )


def robustness_explained(*, any_chosen: bool, any_weightings: bool) -> str:
    if not any_chosen:
        return say("No site was chosen for you, so there is nothing to test. Add amenities first.")
    if not any_weightings:
        return say(
            "Only one category counts, so its weight changes nothing. Add one to test the plan."
        )
    return say(
        "The weights are a matter of judgement. This halves, keeps or doubles each category’s "
        "weight, finds a plan by search each time, and counts how often each site is chosen."
    )
