"""The few large figures that sum a plan up: each as it is today, and with the plan."""

from typing import NamedTuple

from walkcore.analysis.groups import group_gains
from walkcore.analysis.outcome import Outcome, within_walk
from walkcore.text.coverage import coverage_percent
from walkcore.text.explanations import tie_explained
from walkcore.text.names import group_title, score_name
from walkcore.text.saying import joined, say
from walkcore.text.words import (
    capitalised,
    head_count,
    one_of,
    percent,
    shown_gain,
    singular,
    who,
)


class KeyFigure(NamedTuple):
    title: str
    today: str
    planned: str
    note: str = ""
    tip: str = ""

    @property
    def changes(self) -> bool:
        return self.today != self.planned


def key_figures(outcome: Outcome) -> list[KeyFigure]:
    """The one that the plan was chosen for comes first."""
    by_objective = {"score": _score(outcome), "coverage": _coverage(outcome)}
    first = by_objective.pop(outcome.scenario.objective)
    return [first, *by_objective.values(), _worst_off(outcome)]


def short_walks(outcome: Outcome, name: str) -> KeyFigure:
    """The share within a short walk of one category. Its note gives the numbers."""
    sides = outcome.today, outcome.planned
    today, planned = (within_walk(found, name) for found in sides)
    note = say(
        "{who} within {minutes:g} minutes of {amenity}: {today} today, {planned} with the plan.",
        who=capitalised(who(outcome.instance)),
        minutes=outcome.scenario.within,
        amenity=one_of(name),
        today=head_count(outcome.instance, today),
        planned=head_count(outcome.instance, planned),
    )
    was, now = (percent(outcome.today.nearest[name].share(near)) for near in (today, planned))
    return KeyFigure(capitalised(singular(name)), was, now, note)


def short_walks_title(outcome: Outcome) -> str:
    who_counts, minutes = capitalised(who(outcome.instance)), outcome.scenario.within
    return say("{who} within {minutes:g} min", who=who_counts, minutes=minutes)


def _score(outcome: Outcome) -> KeyFigure:
    today, planned = outcome.result.baseline, outcome.result.score
    name = capitalised(score_name(outcome.scenario).removeprefix("the "))
    gain = shown_gain(today, planned)
    note = say("{gain:+.1f} points", gain=gain) if gain else ""
    if outcome.scenario.objective != "score":
        return KeyFigure(name, f"{today:.1f}", f"{planned:.1f}")
    return KeyFigure(say("{score}, out of 100", score=name), f"{today:.1f}", f"{planned:.1f}", note)


def _coverage(outcome: Outcome) -> KeyFigure:
    result, names = outcome.result, outcome.scenario.categories
    title = say(
        "Within {minutes:g} min of {what}",
        minutes=outcome.scenario.within,
        what=one_of(names[0]) if len(names) == 1 else say("everything"),
    )
    shares = result.coverage_baseline, result.coverage
    if outcome.scenario.objective == "coverage":  # to the decimal, as the headline has it
        return KeyFigure(title, *map(coverage_percent, shares))
    return KeyFigure(title, *(percent(share / 100) for share in shares))


def _worst_off(outcome: Outcome) -> KeyFigure:
    worst = group_gains(outcome)[1]
    scores = f"{worst.today.score:.1f}", f"{worst.planned.score:.1f}"
    meaning = say("The walking score of those who score lowest today, before and after.")
    return KeyFigure(group_title(worst), *scores, tip=joined([meaning, tie_explained(outcome)]))
