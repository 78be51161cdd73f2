"""The sentences that only the handout has."""

from collections.abc import Sequence

from walkcore.features.changes.words import today_name
from walkcore.features.plan.explanations import minutes_explained
from walkcore.features.plan.names import sites_name
from walkcore.features.plan.provenance import how_found
from walkcore.model.instance import Instance
from walkcore.model.result import Placement
from walkcore.model.scenario import Scenario
from walkcore.render.charts.histograms import MINUTES, WITH_THE_PLAN, share_of
from walkcore.render.i18n import gettext, joined
from walkcore.render.words import category_title, round_estimate, who
from walkcore.service.bounds import is_only_pins
from walkcore.service.outcome import Outcome


def handout_words(instance: Instance) -> dict[str, str]:
    return {
        "today": today_name(instance),
        "planned": gettext("With the plan"),
        "map_today": gettext("Map: {title}", title=today_name(instance)),
        "map_planned": gettext("Map: {title}", title=gettext("With the plan")),
        "where": gettext("Where the new amenities go"),
        "groups": gettext("Who gains"),
        "walks": gettext("How long the walks are"),
        "histograms": gettext("Walking times, today and planned"),
        "enough": gettext("How many are enough"),
        "curve": gettext("What each budget achieves"),
        "notes": gettext("Notes"),
        "assumptions": gettext("Assumptions"),
    }


def histogram_words(outcome: Outcome) -> dict[str, str]:
    return {
        "today": today_name(outcome.instance),
        "planned": gettext(WITH_THE_PLAN),
        "short_walk": gettext("{minutes:g} minutes", minutes=outcome.scenario.within),
        "minutes": gettext(MINUTES),
        "share": share_of(who(outcome.instance)),
    }


def scale_bar_label(metres: float) -> str:
    if metres >= 1000:
        return gettext("{kilometres:g} km", kilometres=metres / 1000)
    return gettext("{metres:g} m", metres=metres)


def scan_this() -> str:
    return gettext("What would change for your home?")


def how_chosen(outcome: Outcome) -> str:
    sites = sites_name(outcome.instance, outcome.scenario)
    among = "" if is_only_pins(outcome.result) else gettext("Chosen among {sites}.", sites=sites)
    said = [among, how_found(outcome.result)]
    if outcome.scenario.is_shared:
        said.append(gettext("Numbered in the order to build them."))
    return joined(said)


def shared_context(placements: Sequence[Placement]) -> str:
    """What is on the sites, if there are several and it is the same on all."""
    contexts = {placement.context for placement in placements}
    if len(placements) < 2 or len(contexts) > 1 or "" in contexts:
        return ""
    return gettext("Each site: {context}.", context=contexts.pop())


def site_line(placement: Placement, *, estimated: bool) -> str:
    """For a list too long for a table."""
    served = placement.people_served
    return gettext(
        "*{category}* {site}: {context}. Nearest for {people:,.0f}.",
        category=category_title(placement.category),
        site=placement.label,
        context=placement.context,
        people=round_estimate(served) if estimated else served,
    )


def histograms_explained(scenario: Scenario) -> str:
    undrawn = gettext("Those with none within reach are not drawn.")
    return joined([minutes_explained(scenario.speed), undrawn])


def changes_listed(changes: Sequence[str], most: int) -> str:
    if not changes:
        return ""
    named, more = joined(changes[:most], "; "), len(changes) - most
    if more > 0:
        return gettext("Changes. {changes}; and {more} more.", changes=named, more=more)
    return gettext("Changes. {changes}.", changes=named)


def sites_cut_short(listed: int, count: int) -> str:
    if count <= listed:
        return ""
    return gettext(
        "The first {listed} of {count}. The plan’s CSV file lists them all.",
        listed=listed,
        count=count,
    )
