"""The words on charts, under the pointer, and for those who cannot see them."""

from collections.abc import Mapping, Sequence

from walkcore.analysis.walks import Walks
from walkcore.text.saying import joined, say
from walkcore.text.words import percent

TODAY, WITH_THE_PLAN = "Today", "With the plan"
MEASURES = {"score": "Score", "coverage": "Percent covered"}  # by objective
MINUTES = "Minutes on foot"
MEAN_MINUTES = "Mean minutes on foot"
PLAN_ON_MAP = "The plan on the map"
WALK_CURVES = "The mean walk to each category, against the budget."
WALK_MARKS = {"circle": "Mean", "diamond": "75th percentile", "square": "Longest"}  # by shape


def share_of(who: str) -> str:
    return say("Share of {who}", who=who)


def series_name(name: str, walks: Walks) -> str:
    return say("{name} (none)", name=name) if walks.longest is None else name


def bin_tip(start: float, end: float, shares: Mapping[str, float]) -> str:
    lines = [say("{name}: {share:.1%}", name=name, share=share) for name, share in shares.items()]
    return joined([say("{start:g} to {end:g} min", start=start, end=end), *lines], "\n")


def minutes_tip(title: str, minutes: float) -> str:
    return say("{title}: {minutes:.1f} min", title=title, minutes=minutes)


def curve_tip(objective: str, budget: float, value: float, gain: str) -> str:
    pattern = "{budget:,.12g}: score {value:.1f}"
    if objective == "coverage":
        pattern = "{budget:,.12g}: {value:.1f}% covered"
    return joined([say(pattern, budget=budget, value=value), gain])


def histogram_description(series: Sequence[tuple[str, Walks]], minutes: float) -> str:
    shares = [
        say(
            "{name}: {share} within {minutes:g} minutes.",
            name=name,
            share=percent(walks.share(walks.within(minutes))),
            minutes=minutes,
        )
        for name, walks in series
    ]
    return joined([say("A histogram of walking times."), *shares])


def curve_description(objective: str, points: Sequence[str]) -> str:
    pattern = "The score against the budget. {points}."
    if objective == "coverage":
        pattern = "Coverage against the budget. {points}."
    return say(pattern, points=joined(points, "; "))
