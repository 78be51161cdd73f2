"""The words in the key of the coverage map, and its picture's caption."""

from walkcore.analysis.outcome import Outcome
from walkcore.analysis.street_changes import effective_edits
from walkcore.model.scenario import Scenario
from walkcore.text.changes import Moment
from walkcore.text.coverage import coverage_percent
from walkcore.text.saying import say
from walkcore.text.words import singular


def lacks_nothing() -> str:
    return say("Everything")


def lacks_one() -> str:
    return say("One is missing")


def gaps_title(scenario: Scenario, when: Moment | None = None) -> str:
    """With None, for a key that serves both maps."""
    pattern = {
        None: "Within {minutes:g} min of each home",
        "today": "Within {minutes:g} min today",
        "changed": "Within {minutes:g} min, without the plan",
        "planned": "Within {minutes:g} min, with the plan",
    }[when]
    return say(pattern, minutes=scenario.within)


def lacks_only(name: str) -> str:
    return say("No {noun}", noun=singular(name))


def lacks_several(categories: int) -> list[str]:
    """The labels for two, and for more, as far as there are that many categories."""
    if categories <= 2:
        return [say("Neither")][: categories - 1]
    return [say("Two missing"), say("All missing" if categories == 3 else "More missing")]


def coverage_caption(outcome: Outcome, *, with_plan: bool) -> str:
    """A picture travels alone, so it never calls an edited map's coverage today's."""
    pattern = {
        (False, False): "Coverage is {today} today.",
        (False, True): "Coverage is {today} today, {planned} with the plan.",
        (True, False): "Coverage is {today} with your changes.",
        (True, True): "Coverage is {today} with your changes, {planned} with those and the plan.",
    }[bool(effective_edits(outcome.instance)), with_plan]
    today, planned = outcome.result.coverage_baseline, outcome.result.coverage
    return say(pattern, today=coverage_percent(today), planned=coverage_percent(planned))
