"""The sentences that only the handout has."""

from collections.abc import Sequence

from walkcore.analysis.outcome import Outcome
from walkcore.model.result import Placement
from walkcore.model.scenario import Scenario
from walkcore.text.explanations import minutes_explained
from walkcore.text.names import sites_name
from walkcore.text.provenance import how_found
from walkcore.text.saying import joined, say


def how_chosen(outcome: Outcome) -> str:
    sites = sites_name(outcome.instance, outcome.scenario)
    said = [say("Chosen among {sites}.", sites=sites), how_found(outcome.result)]
    if outcome.scenario.is_shared:
        said.append(say("Numbered in the order to build them."))
    return joined(said)


def shared_context(placements: Sequence[Placement]) -> str:
    """What is on the sites, if there are several and it is the same on all."""
    contexts = {placement.context for placement in placements}
    if len(placements) < 2 or len(contexts) > 1 or "" in contexts:
        return ""
    return say("Each site: {context}.", context=contexts.pop())


def nearest_for(placement: Placement) -> str:
    """For a list too long for a table."""
    return say("Nearest for {people:,.0f}.", people=placement.people_served)


def what_is_shared(outcome: Outcome, *, is_single: bool) -> str:
    """Which plan the files hold, where the screen has more than one."""
    if is_single:
        return say("The files hold the one amenity on site A, as on screen.")
    if not outcome.scenario.own:
        return ""
    if outcome.result.method == "hand":
        return say("The handout, pictures and data show your own plan, as on screen.")
    return say("The handout, pictures and data show the optimiser’s plan, as on screen.")


def histograms_explained(scenario: Scenario) -> str:
    undrawn = say("Those with none within reach are not drawn.")
    return joined([minutes_explained(scenario.speed), undrawn])


def changes_listed(changes: Sequence[str], most: int) -> str:
    if not changes:
        return ""
    named, more = joined(changes[:most], "; "), len(changes) - most
    if more > 0:
        return say("Changes. {changes}; and {more} more.", changes=named, more=more)
    return say("Changes. {changes}.", changes=named)


def sites_cut_short(listed: int, count: int) -> str:
    if count <= listed:
        return ""
    return say(
        "The first {listed} of {count}. The plan’s CSV file lists them all.",
        listed=listed,
        count=count,
    )
