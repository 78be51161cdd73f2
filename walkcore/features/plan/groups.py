"""Who gains: everyone, the worst-off tenth, and each group in the data."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from walkcore.arrays import Floats
from walkcore.model.instance import Instance
from walkcore.model.result import Result
from walkcore.model.rules import RULES
from walkcore.model.scenario import Scenario
from walkcore.render.i18n import gettext, ngettext
from walkcore.render.words import capitalised, group_name, heads
from walkcore.service.effects import effective_edits
from walkcore.service.outcome import Outcome, Situation

GroupKind = Literal["everyone", "worst-off", "column"]
WIDENED_SHARE = 0.15  # a tie that brings this much into the worst-off tenth must be told


@dataclass(frozen=True)
class Access:
    """How well a group is served."""

    score: float
    covered: float  # the share within the scenario's minutes of every category


@dataclass(frozen=True)
class GroupGain:
    kind: GroupKind
    column: str  # of the homes, for a group in the data
    size: float
    in_people: bool  # and not in home locations, as paper rules count
    today: Access
    planned: Access
    # All who have a part in it, and their share of everyone. A tie makes that more than its size.
    drawn_from: float
    share: float
    is_todays: bool  # or else `today` is on a changed map

    @property
    def is_widened(self) -> bool:
        return self.kind == "worst-off" and self.share >= WIDENED_SHARE


def group_gains(outcome: Outcome) -> list[GroupGain]:
    homes, are_people = outcome.instance.homes, RULES[outcome.instance.rules].counts_people
    groups: list[tuple[GroupKind, str, Floats, bool]] = [
        ("everyone", "", homes.weight, are_people),
        ("worst-off", "", worst_off(outcome.today.scores, homes.weight), are_people),
        *(("column", name, size, True) for name, size in homes.groups.items()),
    ]
    gains, is_todays = [], not effective_edits(outcome.instance)
    for kind, column, weight, in_people in groups:
        if (size := float(weight.sum())) > 0:
            drawn_from = float(homes.weight[weight > 0].sum()) if kind == "worst-off" else size
            today, planned = _access(outcome.today, weight), _access(outcome.planned, weight)
            share = drawn_from / float(homes.weight.sum())
            gains.append(
                GroupGain(
                    kind, column, size, in_people, today, planned, drawn_from, share, is_todays
                )
            )
    return gains


def worst_off(scores: Floats, weight: Floats) -> Floats:
    """How much of each home is in the lowest tenth. Homes that tie at its edge share the rest."""
    level = np.unique(scores.round(6), return_inverse=True)[1]
    at_level = np.bincount(level, weight)
    room = weight.sum() / 10 - (np.cumsum(at_level) - at_level)
    return np.asarray(weight * np.clip(room / np.maximum(at_level, 1e-12), 0, 1)[level])


def weighed_by(scenario: Scenario) -> str:
    """What `weigh_by` comes to: "people", "equally" or a group."""
    return RULES[scenario.rules].weigh_by if scenario.weigh_by == "auto" else scenario.weigh_by


def is_weighted(scenario: Scenario) -> bool:
    """Whether homes count in some other way than the rules' own."""
    return scenario.favour != 1 or weighed_by(scenario) != RULES[scenario.rules].weigh_by


def even_handed(scenario: Scenario, result: Result) -> Scenario:
    """The same budget with nobody favoured."""
    plain = replace(scenario, weigh_by="auto", favour=1)
    return replace(plain, target=None, total=len(result.placements)) if result.goal else plain


def _access(found: Situation, weight: Floats) -> Access:
    values = found.scores, ~found.gaps.left_out
    return Access(*(float(np.average(value, weights=weight)) for value in values))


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
