"""The sentences that only the handout has."""

from collections.abc import Sequence

from walkcore.analysis.outcome import Outcome
from walkcore.analysis.proofs import is_only_pins
from walkcore.model.instance import Instance
from walkcore.model.result import Placement
from walkcore.model.scenario import Scenario
from walkcore.text.changes import today_name
from walkcore.text.charts import MEASURES, MINUTES, WITH_THE_PLAN, share_of
from walkcore.text.explanations import minutes_explained
from walkcore.text.names import sites_name
from walkcore.text.provenance import how_found
from walkcore.text.saying import joined, say
from walkcore.text.words import category_title, round_estimate, who


def handout_words(instance: Instance) -> dict[str, str]:
    return {
        "today": today_name(instance),
        "planned": say("With the plan"),
        "map_today": say("Map: {title}", title=today_name(instance)),
        "map_planned": say("Map: {title}", title=say("With the plan")),
        "score_key": say("Score of each home"),
        "where": say("Where the new amenities go"),
        "groups": say("Who gains"),
        "walks": say("How long the walks are"),
        "histograms": say("Walking times, today and planned"),
        "enough": say("How many are enough"),
        "curve": say("What each budget achieves"),
        "notes": say("Notes"),
        "assumptions": say("Assumptions"),
    }


def histogram_words(outcome: Outcome) -> dict[str, str]:
    return {
        "today": today_name(outcome.instance),
        "planned": say(WITH_THE_PLAN),
        "short_walk": say("{minutes:g} minutes", minutes=outcome.scenario.within),
        "minutes": say(MINUTES),
        "share": share_of(who(outcome.instance)),
    }


def curve_words(objective: str) -> dict[str, str]:
    return {"plan": say("This plan"), "measure": say(MEASURES[objective])}


def scale_bar_label(metres: float) -> str:
    if metres >= 1000:
        return say("{kilometres:g} km", kilometres=metres / 1000)
    return say("{metres:g} m", metres=metres)


def scan_this() -> str:
    return say("What would change for your home?")


def how_chosen(outcome: Outcome) -> str:
    sites = sites_name(outcome.instance, outcome.scenario)
    among = "" if is_only_pins(outcome.result) else say("Chosen among {sites}.", sites=sites)
    said = [among, how_found(outcome.result)]
    if outcome.scenario.is_shared:
        said.append(say("Numbered in the order to build them."))
    return joined(said)


def shared_context(placements: Sequence[Placement]) -> str:
    """What is on the sites, if there are several and it is the same on all."""
    contexts = {placement.context for placement in placements}
    if len(placements) < 2 or len(contexts) > 1 or "" in contexts:
        return ""
    return say("Each site: {context}.", context=contexts.pop())


def site_line(placement: Placement, *, estimated: bool) -> str:
    """For a list too long for a table."""
    served = placement.people_served
    return say(
        "*{category}* {site}: {context}. Nearest for {people:,.0f}.",
        category=category_title(placement.category),
        site=placement.label,
        context=placement.context,
        people=round_estimate(served) if estimated else served,
    )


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
