"""A scenario's what-ifs as one list, to which a change can be added and from which undone."""

from collections.abc import Iterable
from dataclasses import replace

from walkcore.model.field_types import Change
from walkcore.model.scenario import Scenario
from walkcore.model.what_ifs import WHAT_IFS


def changes_in(scenario: Scenario, kinds: Iterable[str] = WHAT_IFS) -> list[Change]:
    return [
        change
        for kind in kinds
        for change in WHAT_IFS[kind].shape.split(kind, getattr(scenario, kind))
    ]


def with_only(scenario: Scenario, changes: Iterable[Change]) -> Scenario:
    """These changes in place of the scenario's own."""
    by_kind: dict[str, list[Change]] = {kind: [] for kind in WHAT_IFS}
    for change in changes:
        by_kind[change.kind].append(change)
    values = {kind: WHAT_IFS[kind].shape.join(made) for kind, made in by_kind.items()}
    return replace(scenario, **values)


def with_change(scenario: Scenario, change: Change) -> Scenario:
    """A new value for the same place or category replaces the old one."""
    return with_only(scenario, [*changes_in(scenario), change])


def without_change(scenario: Scenario, change: Change) -> Scenario:
    """Of two alike, one is undone. A change that was not made leaves the scenario as it is."""
    changes = changes_in(scenario)
    if change in changes:
        changes.remove(change)
    return with_only(scenario, changes)


def without_changes(scenario: Scenario) -> Scenario:
    return with_only(scenario, ())


def named_places(scenario: Scenario) -> list[str]:
    """Every id in the scenario."""
    kinds = (kind for kind, row in WHAT_IFS.items() if row.names)
    return [change.place for change in changes_in(scenario, kinds)]


def named_sites(scenario: Scenario) -> list[str]:
    """The sites that the user asked for by name. They are on offer whatever their kind."""
    kinds = (kind for kind, row in WHAT_IFS.items() if row.offers)
    return sorted({change.place for change in changes_in(scenario, kinds)})
