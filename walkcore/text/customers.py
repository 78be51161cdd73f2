"""Whether a new amenity would have customers, in words."""

from collections.abc import Iterator, Sequence

import numpy as np

from walkcore.model.catchments import catchments
from walkcore.model.instance import Instance
from walkcore.model.offer import failed_rules, fitting_sites
from walkcore.model.result import Placement
from walkcore.model.scenario import Scenario
from walkcore.model.score import REACH_M
from walkcore.text.cards import people
from walkcore.text.saying import joined, say
from walkcore.text.words import capitalised, one_of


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


def rules_leave_no_site(instance: Instance, scenario: Scenario) -> Iterator[str]:
    """For each category that has sites, none of which passes its rules on customers."""
    if not (failed := failed_rules(instance, scenario)):
        return
    for name, fits in zip(scenario.categories, fitting_sites(instance, scenario), strict=True):
        passing = {rule.kind: fits & ~out for rule, out in failed.items() if rule.category == name}
        if not fits.any() or not passing or np.all([*passing.values()], axis=0).any():
            continue
        if not passing.get("least_served", fits).any():
            pattern = (
                "No site on offer would make {one} the nearest for {least:,.10g} people, so none "
                "is proposed. The most on any site is {most:,.0f}."
            )
        elif not passing.get("apart", fits).any():
            pattern = (
                "Every site on offer for {one} is under {apart:,g} m from an existing one, so none "
                "is proposed."
            )
        else:
            pattern = (
                "No site on offer would make {one} the nearest for {least:,.10g} people and also "
                "be {apart:,g} m from an existing one, so none is proposed."
            )
        yield say(
            pattern,
            one=one_of(name),
            least=scenario.least_served.get(name),
            apart=scenario.apart.get(name),
            most=np.floor(catchments(instance, name)[fits].max()),
        )


def placements_against_rules(
    instance: Instance, scenario: Scenario, placements: Sequence[Placement]
) -> Iterator[str]:
    """The rules test each site alone, and spare what the user placed."""
    failed = failed_rules(instance, scenario)
    for placement in placements if failed else ():
        name, row = placement.category, instance.sites.row(placement.site)
        fails = {rule.kind for rule, out in failed.items() if rule.category == name and out[row]}
        fields = {
            "one": capitalised(one_of(name)),
            "where": placement.label,
            "served": np.floor(placement.people_served),
            "least": scenario.least_served.get(name, 0),
            "apart": scenario.apart.get(name, 0),
        }
        if "least_served" in fails:
            yield say(
                "{one} at {where} stays because you placed it, though it serves only "
                "{served:,.0f} of the {least:,.10g} people that you asked for.",
                **fields,
            )
        elif placement.people_served < scenario.least_served.get(name, 0):
            yield say(
                "{one} at {where} would serve enough people alone, but the plan’s others split "
                "its catchment: it keeps {served:,.0f}, and you asked for {least:,.10g}.",
                **fields,
            )
        if "apart" in fails:
            yield say(
                "{one} at {where} stays because you placed it, though it is under {apart:,g} m "
                "from an existing one.",
                **fields,
            )


def _people(instance: Instance, count: float) -> str:
    return people(count, estimated=instance.facts.people_estimated)
