"""The words in the key of the coverage map."""

from walkcore.model.categories import category
from walkcore.model.scenario import Scenario
from walkcore.text.saying import say

COVERED = "Everything"
LACKS_ONE = "One is missing"


def gaps_title(scenario: Scenario, *, with_plan: bool | None = None) -> str:
    """With None, for a key that serves both maps."""
    pattern = {
        None: "Within {minutes:g} min of each home",
        False: "Within {minutes:g} min today",
        True: "Within {minutes:g} min, with the plan",
    }[with_plan]
    return say(pattern, minutes=scenario.within)


def lacks_only(name: str) -> str:
    return say("No {noun}", noun=category(name).singular)


def lacks_several(categories: int) -> list[str]:
    """The labels for two, and for more, as far as there are that many categories."""
    if categories <= 2:
        return [say("Neither")][: categories - 1]
    return [say("Two missing"), say("All missing" if categories == 3 else "More missing")]
