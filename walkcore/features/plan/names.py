"""What the parts of a scenario and of a plan are called: names and phrases, not sentences."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from walkcore.features.plan.curve import growing_categories
from walkcore.features.plan.groups import GroupGain, is_weighted
from walkcore.model.categories import in_catalogue_order
from walkcore.model.changes import changes_in
from walkcore.model.instance import Instance
from walkcore.model.problem import site_kinds
from walkcore.model.result import Result
from walkcore.model.scenario import Scenario
from walkcore.render.i18n import gettext, joined, ngettext, number
from walkcore.render.words import (
    amount,
    capitalised,
    category_title,
    counted,
    group_name,
    heads,
    listed,
    plural,
    singular,
)

CHOICE_NAMES = {"multi": "MultiChoice", "single": "SingleChoice"}
K_TITLE = "New amenities of each category (k)"


def additions(result: Result) -> str:
    """Such as "3 groceries and 1 school"."""
    added = Counter(placement.category for placement in result.placements)
    return listed([counted(added[name], name) for name in in_catalogue_order(added)])


def score_name(scenario: Scenario) -> str:
    """Such as "the walking score of the low income group"."""
    if not is_weighted(replace(scenario, favour=1)):
        name = gettext("the walking score")
    elif scenario.weigh_by == "people":
        name = gettext("the walking score of people")
    elif scenario.weigh_by == "equally":
        name = gettext("the walking score of home locations")
    else:
        name = gettext(
            "the walking score of the {group} group", group=group_name(scenario.weigh_by)
        )
    if scenario.favour == 1:
        return name
    return gettext("{score} (weighted towards the worst-off)", score=name)


def objective_name(scenario: Scenario) -> str:
    if scenario.objective == "coverage":
        return gettext("for coverage within {minutes:g} min", minutes=scenario.within)
    return gettext("for the score")


def sites_name(instance: Instance, scenario: Scenario) -> str:
    offered = site_kinds(instance, scenario)
    if offered == "corners":
        return gettext("street corners")
    lots = gettext("parking lots") if instance.facts.parking_lots else gettext("lots")
    return lots if offered == "lots" else listed([lots, gettext("street corners")])


def budget_words(scenario: Scenario) -> str:
    if scenario.own:
        return gettext("as many as the {count} placed by hand", count=len(scenario.own))
    if scenario.money is not None:
        return gettext("{money} to spend", money=amount(scenario.money))
    if scenario.total is not None:
        return gettext("{count} in all", count=scenario.total)
    if scenario.is_shared and scenario.objective == "coverage":
        return gettext("target {percent:g}%", percent=scenario.target)
    if scenario.is_shared:
        return gettext("target {score:g}", score=scenario.target)
    budgets = [scenario.budget(name) for name in scenario.categories]
    return f"k = {'/'.join(map(str, budgets if len(set(budgets)) > 1 else budgets[:1]))}"


def budget_title(scenario: Scenario) -> str:
    """What the budgets along a curve count."""
    if scenario.money is not None:
        return gettext("Money to spend")
    if scenario.is_shared:
        return gettext("New amenities in all")
    growing = [plural(name) for name in growing_categories(scenario)]
    if len(growing) == 1:
        return gettext("New {amenities}", amenities=growing[0])
    if len(growing) == len(scenario.categories):
        return gettext(K_TITLE)
    return gettext("New {amenities} (k of each)", amenities=listed(growing))


def where_one_helps(name: str) -> str:
    return gettext("Where would one {amenity} help most?", amenity=singular(name))


def walk_title(name: str, rank: int) -> str:
    """The walk to a category's nearest amenity, or to its second nearest."""
    if rank == 1:
        return category_title(name)
    return gettext("Second {amenity}", amenity=singular(name))


def group_title(group: GroupGain) -> str:
    if group.kind == "column":
        return capitalised(group_name(group.column))
    return gettext("Everyone") if group.kind == "everyone" else capitalised(worst_off_name(group))


def worst_off_name(group: GroupGain) -> str:
    if group.is_widened:
        pattern = (
            "today’s worst-off {share:.0%}" if group.is_todays else "the worst-off {share:.0%}"
        )
        return gettext(pattern, share=group.share)
    return gettext("today’s worst-off tenth" if group.is_todays else "the worst-off tenth")


def group_size(instance: Instance, group: GroupGain) -> str:
    size = group.drawn_from if group.is_widened else group.size
    if not group.in_people:
        return ngettext("{count:,} location", "{count:,} locations", round(size))
    return heads(size, estimated=instance.facts.people_estimated)


def scenario_summary(instance: Instance, scenario: Scenario) -> str:
    telling = traits(instance, scenario)[:4]
    if scenario.objective != "score":
        telling.append(objective_name(scenario))
    return ", ".join(telling)


def traits(instance: Instance, scenario: Scenario) -> list[str]:
    """What can set two scenarios apart, the most telling first."""
    changes = len(changes_in(scenario))
    return [
        instance.name,
        CHOICE_NAMES[scenario.choice],
        budget_words(scenario),
        gettext("{rules} rules", rules=scenario.rules),
        objective_name(scenario),
        gettext("reach {metres:,g} m", metres=scenario.reach),
        sites_name(instance, scenario),
        gettext("weights: {weights}", weights=weights_listed(scenario)),
        score_name(scenario),
        ngettext("{count} change", "{count} changes", changes)
        if changes
        else gettext("no changes"),
    ]


def weights_listed(scenario: Scenario) -> str:
    return for_each({n: number(sum(scenario.ranks(n)), ".3g") for n in scenario.categories})


def for_each(values: Mapping[str, str]) -> str:
    """Such as "grocery 3, school 1"."""
    said = (gettext("{noun} {value}", noun=singular(n), value=value) for n, value in values.items())
    return joined(said, ", ")
