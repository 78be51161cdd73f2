"""What the table of a plan lists, and in which order."""

from walkcore.analysis.outcome import Outcome
from walkcore.analysis.proofs import is_only_pins
from walkcore.text.names import sites_name
from walkcore.text.provenance import how_found
from walkcore.text.saying import joined, say


def plan_explained(outcome: Outcome) -> str:
    if not outcome.result.placements:
        return say("This plan adds nothing.")
    whole = say(
        "The whole plan, chosen among {sites} and numbered as on the map “With the plan”.",
        sites=sites_name(outcome.instance, outcome.scenario),
    )
    if is_only_pins(outcome.result):
        whole = say("The whole plan, numbered as on the map “With the plan”.")
    whole = joined([whole, how_found(outcome.result)])
    if not outcome.scenario.is_shared:
        return whole
    order = "Build them in this order: each is the one that adds most for its share of the budget."
    return joined([whole, order])
