"""Which sites are on offer, and for which categories."""

from collections.abc import Iterable

import numpy as np

from walkcore.model.arrays import Bools
from walkcore.model.changes import Change, changes_in, named_sites
from walkcore.model.instance import Instance, Sites
from walkcore.model.scenario import Scenario
from walkcore.model.what_ifs import WHAT_IFS


def site_kinds(instance: Instance, scenario: Scenario) -> str:
    """The scenario's `sites`, with "auto" settled."""
    if scenario.sites != "auto":
        return scenario.sites
    return "corners" if instance.facts.corners_by_default else "lots"


def offered_by_default(instance: Instance, scenario: Scenario) -> Bools:
    """The sites that the scenario's settings offer, before its changes."""
    sites = instance.sites
    offered = np.ones(len(sites), dtype=bool)
    if (kinds := site_kinds(instance, scenario)) != "both":
        offered &= sites.corner == (kinds == "corners")
    if not scenario.every_lot:
        offered &= sites.left_out == ""
    return offered


def allowed_sites(instance: Instance, scenario: Scenario) -> Bools:
    """(categories, sites). What the user placed stays, whatever the rules on customers say."""
    fitting = fitting_sites(instance, scenario)
    passing = np.ones_like(fitting)
    for rule, failing in failed_rules(instance, scenario).items():
        passing[scenario.categories.index(rule.category)] &= ~failing
    for name, site in (*scenario.pins, *scenario.own):
        passing[scenario.categories.index(name), instance.sites.row(site)] = True
    return fitting & passing


def failed_rules(instance: Instance, scenario: Scenario) -> dict[Change, Bools]:
    """Each of the scenario's rules for one category, and the sites that fail it."""
    return {
        rule: row.rules_out_for(instance, rule.category, rule.value)
        for kind, row in WHAT_IFS.items()
        if row.rules_out_for
        for rule in changes_in(scenario, [kind])
    }


def fitting_sites(instance: Instance, scenario: Scenario) -> Bools:
    """Before the rules on customers. A site named by the user overrides the rules for its kind."""
    sites, offered = instance.sites, offered_by_default(instance, scenario)
    for kind, row in WHAT_IFS.items():
        if row.rules_out and row.shape.split(kind, value := getattr(scenario, kind)):
            offered &= ~row.rules_out(sites, value)
    offered |= _among(sites, named_sites(scenario))
    offered &= (sites.capacity > 0) & ~_among(sites, scenario.excluded)
    least = np.array([scenario.least_lot(name) for name in scenario.categories])
    return offered & ~(sites.area_m2 < least[:, None])


def _among(sites: Sites, ids: Iterable[str]) -> Bools:
    marked = np.zeros(len(sites), dtype=bool)
    marked[[row for row in map(sites.row, ids) if row is not None]] = True
    return marked
