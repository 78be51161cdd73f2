"""Keeping a scenario with its plan, and opening it again on whatever the area has become."""

import secrets
from dataclasses import dataclass, replace
from pathlib import Path

from walkcore.analysis.placements import pairs_of
from walkcore.errors import ScenarioError, WalkcoreError
from walkcore.model.edits import edited, missing_places, named_places, place_label
from walkcore.model.instance import Instance
from walkcore.model.result import Result
from walkcore.model.saved import LARGEST_FILE, SavedScenario, from_file
from walkcore.model.scenario import Scenario
from walkcore.planning.answers import given_result, instance_for
from walkcore.text.words import listed


@dataclass(frozen=True, eq=False)
class Reopened:
    instance: Instance
    scenario: Scenario  # without the places that have gone
    result: Result | None  # the kept plan, scored afresh; None if there is none that fits
    notes: tuple[str, ...]  # on what could not be kept


def snapshot(
    instance: Instance, scenario: Scenario, result: Result | None, name: str = "", notes: str = ""
) -> SavedScenario:
    plan = None if result is None else pairs_of(result.placements)
    places = [*named_places(scenario), *(site for _, site in plan or ())]
    labels = {place: place_label(instance, place) for place in places}
    return SavedScenario(scenario, plan, name, notes, labels)


def reopen(saved: SavedScenario) -> Reopened:
    built = instance_for(Scenario(saved.scenario.area, rules=saved.scenario.rules))
    gone = missing_places(built, saved.scenario)
    scenario = _without(saved.scenario, set(gone))
    instance, result, notes = edited(built, scenario), None, []
    if saved.plan is not None:
        gone += [site for _, site in saved.plan if instance.sites.row(site) is None]
        try:
            kept = [(name, site) for name, site in saved.plan if site not in gone]
            result = given_result(instance, scenario, kept, "saved")
        except ScenarioError as error:
            notes.append(f"The saved plan could not be kept, so a new one was found. {error}")
    if gone:
        names = listed([saved.labels.get(place) or place for place in dict.fromkeys(gone)])
        notes.insert(0, f"No longer in the area's data, and so left out: {names}.")
    return Reopened(instance, scenario, result, tuple(notes))


def read_scenarios(path: Path) -> list[SavedScenario]:
    try:
        with path.open("rb") as file:
            return from_file(file.read(LARGEST_FILE + 1), path.name)
    except OSError as error:
        raise ScenarioError(f"Cannot read {path}: {error.strerror}.") from error


def read_scenario(path: Path) -> SavedScenario:
    if len(found := read_scenarios(path)) != 1:
        raise ScenarioError(
            f"{path.name} holds {len(found)} scenarios, not one. The command `scenarios` imports "
            "such a file, and exports any one of them."
        )
    return found[0]


def write_file(path: Path, content: bytes) -> None:
    """All or nothing, so that a full disk never spoils an earlier file of that name."""
    partial = path.parent / f".{secrets.token_hex(6)}.part"
    try:
        if path.exists() and not path.is_file():  # such as /dev/stdout
            path.write_bytes(content)
            return
        try:
            partial.write_bytes(content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise WalkcoreError(f"Cannot write {path}: {error.strerror}.") from error


def _without(scenario: Scenario, gone: set[str]) -> Scenario:
    return replace(
        scenario,
        excluded=[place for place in scenario.excluded if place not in gone],
        added_sites=[place for place in scenario.added_sites if place not in gone],
        closed=[place for place in scenario.closed if place not in gone],
        pins=[pair for pair in scenario.pins if pair[1] not in gone],
        own=[pair for pair in scenario.own if pair[1] not in gone],
        opened=[pair for pair in scenario.opened if pair[1] not in gone],
        site_costs={site: cost for site, cost in scenario.site_costs.items() if site not in gone},
    )
