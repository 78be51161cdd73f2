"""The paper's five claims, and what we found about each."""

from collections.abc import Mapping, Sequence

from walkcore.model.categories import category
from walkcore.model.score import SHORT_WALK_MINUTES
from walkcore.text.names import CHOICE_NAMES
from walkcore.text.saying import joined, say, say_count
from walkcore.text.words import listed

LOW_SCORES_GAIN_MOST = "The areas that score lowest today gain most."
RETURNS_DIMINISH = "Returns diminish as k grows in SingleChoice, but not in MultiChoice."

Rise = tuple[int, float, float]  # a k, what the step to it adds, and what the one before added


def large_gains(points: float, k: int) -> str:
    return say("Four areas gain more than {points} points at k = {k}.", points=points, k=k)


def large_gains_found(ranked: Sequence[tuple[str, float]], count: int) -> str:
    """Given each area and its gain, the largest first, and how many of those are large."""
    named = [say("{area} ({gain:.1f})", area=area, gain=gain) for area, gain in ranked]
    if not count:
        return say("None does. The largest gain is in {area}.", area=named[0])
    large = say_count(
        "{count} does: {areas}.", "{count} do: {areas}.", count, areas=listed(named[:count])
    )
    return joined(
        [large, *(say("Next is {area}.", area=area) for area in named[count : count + 1])]
    )


def short_walks(share: float, k: int) -> str:
    return say(
        "At k = {k}, {share:.0%} of homes are within {minutes} minutes of each category of "
        "amenity.",
        k=k,
        share=share,
        minutes=SHORT_WALK_MINUTES,
    )


def short_walks_found(shares: Mapping[str, float], quartiles: Mapping[str, float]) -> str:
    """Both are by category. `quartiles` has only those that fall short."""

    def each(pattern: str, values: Mapping[str, float]) -> str:
        return listed([say(pattern, value=v, what=category(n).plural) for n, v in values.items()])

    said = [
        say(
            "The share of home locations is {shares}.",
            shares=each("{value:.1%} for {what}", shares),
        )
    ]
    if quartiles:
        walks = each("{value:.1f} minutes for {what}", quartiles)
        said.append(say("The 75th percentile is {walks}.", walks=walks))
    return joined(said)


def greedy_error(percent: float) -> str:
    return say("Greedy’s mean error is under {percent}% in every size group.", percent=percent)


def greedy_error_found(least: float, most: float, group: int, choice: str) -> str:
    return say(
        "It runs from {least:.2f}% to {most:.2f}%, and is largest in group {group}, {choice}.",
        least=least,
        most=most,
        group=group,
        choice=CHOICE_NAMES[choice],
    )


def low_scores_found(k: int, half: int, lower: float, upper: float, correlation: float) -> str:
    return say(
        "At k = {k} the lowest {half} gain {lower:.1f} points on average, and the highest {half} "
        "gain {upper:.1f}. The rank correlation of score and gain is {correlation}.",
        k=k,
        half=half,
        lower=lower,
        upper=upper,
        correlation=f"{correlation:.2f}".replace("-", "−"),
    )


def returns_found(
    single: Sequence[Rise], multi: Sequence[Rise], uneven: Mapping[str, int], areas: int
) -> str:
    """Given the rises of each mean curve, and the number of areas with one, by choice."""
    means = say("They diminish in both: {steps}.", steps=_steps(()))
    if single or multi:
        pattern = "In SingleChoice, {single}. In MultiChoice, {multi}."
        means = say(pattern, single=_steps(single), multi=_steps(multi))
    by_area = say(
        "Area by area, some step adds more than the one before in {single} of {areas} in "
        "SingleChoice, and in {multi} in MultiChoice.",
        single=uneven["single"],
        multi=uneven["multi"],
        areas=areas,
    )
    return joined([means, by_area])


def needs_plans(stored: int, needed: int) -> str:
    return say("It needs {needed:,} plans, and has {stored:,}.", needed=needed, stored=stored)


def needs_plans_at(k: int, stored: int, needed: int) -> str:
    pattern = "It needs {needed:,} MultiChoice plans at k = {k}, and has {stored:,}."
    return say(pattern, k=k, needed=needed, stored=stored)


def needs_both_methods(stored: int, needed: int) -> str:
    pattern = "It needs {needed:,} scenarios solved by both greedy and MILP, and has {stored:,}."
    return say(pattern, needed=needed, stored=stored)


def _steps(rises: Sequence[Rise]) -> str:
    if not rises:
        return say("each step of k adds less to the mean than the one before")
    pattern = "the step to k = {k} adds {step:.2f} points, after one of {before:.2f}"
    return listed([say(pattern, k=k, step=step, before=before) for k, step, before in rises])
