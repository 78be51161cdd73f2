"""Whether a new amenity would have customers, in words."""

import numpy as np

from walkcore.model.instance import Instance
from walkcore.model.result import Placement
from walkcore.model.scenario import Scenario
from walkcore.model.score import REACH_M
from walkcore.text.cards import people
from walkcore.text.saying import joined, say


def customer_columns(scenario: Scenario) -> dict[str, str]:
    """A table's headings, by the field of `Placement` that each shows."""
    return {
        "people_served": say("Nearest for"),
        "people_newly_within": say("Newly within {minutes:g} min", minutes=scenario.within),
        "minutes_saved": say("Minutes saved"),
    }


def customers_explained(scenario: Scenario) -> str:
    return say(
        "Each amenity serves the people for whom it is the nearest of its category once the whole "
        "plan is built. Those newly within {minutes:g} minutes have none that near today. Minutes "
        "saved are their average, one way; a walk of over {longest:,.0f} m today counts as that.",
        minutes=scenario.within,
        longest=REACH_M,
    )


def customers_sentence(instance: Instance, scenario: Scenario, placement: Placement) -> str:
    """For a card, or a line of a printout."""
    if not placement.people_served:
        return say("It is nobody’s nearest.")
    pattern = "The nearest for *{served}*, who save {saved:.1f} min on average."
    if np.isinf(instance.existing_walks(placement.category, 1)).any():  # beyond the stored walks
        pattern = "The nearest for *{served}*, who save at least {saved:.1f} min on average."
    served = _people(instance, placement.people_served)
    said = [say(pattern, served=served, saved=placement.minutes_saved)]
    if placement.people_newly_within:
        newly = _people(instance, placement.people_newly_within)
        pattern = "Newly within {minutes:g} min of one: {newly}."
        said.append(say(pattern, minutes=scenario.within, newly=newly))
    return joined(said)


def _people(instance: Instance, count: float) -> str:
    return people(count, estimated=instance.facts.people_estimated)
