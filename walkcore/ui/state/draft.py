"""A scenario as a visitor works on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from walkcore.analysis.placements import pairs_of
from walkcore.hosting import longest_solve
from walkcore.model.equity import counted
from walkcore.model.saved import SavedScenario
from walkcore.model.scenario import CategoryAt, Scenario
from walkcore.model.url_queries import sound_scenario
from walkcore.planning.saved_plans import Reopened, reopen
from walkcore.solvers.method import Method
from walkcore.text.notes import sentences

OPENING_METHOD = Method(time_limit=30)


@dataclass(frozen=True)
class Draft:
    scenario: Scenario
    method: Method = OPENING_METHOD
    name: str = ""
    notes: str = ""
    # By the question that each answers: the plans that were saved, linked or presented.
    kept: Mapping[tuple[str, ...], tuple[CategoryAt, ...]] = field(default_factory=dict)

    @property
    def question(self) -> tuple[str, ...]:
        return self.scenario.area, self.scenario.rules, self.scenario.key, self.method.name

    @property
    def kept_pairs(self) -> tuple[CategoryAt, ...] | None:
        return self.kept.get(self.question)

    def keeping(self, pairs: tuple[CategoryAt, ...]) -> Self:
        return replace(self, kept={**self.kept, self.question: pairs})


def opened_draft(
    saved: SavedScenario, method: Method = OPENING_METHOD
) -> tuple[Draft, tuple[str, ...]]:
    """The draft, and warnings about what the area's data no longer allows."""
    dropped: list[str] = []

    def reopened(scenario: Scenario) -> Reopened:
        found = reopen(replace(saved, scenario=scenario))
        counted(found.request.instance, scenario.weigh_by)  # refuses a group that the data lacks
        return found

    opened = sound_scenario(saved.scenario.to_dict(), dropped, reopened)
    scenario = replace(opened.request.scenario, area=opened.request.instance.area)
    method = replace(method, time_limit=min(method.time_limit, longest_solve()))
    draft = Draft(scenario, method, saved.name, saved.notes)
    if opened.result is not None:
        draft = draft.keeping(pairs_of(opened.result.placements))
    return draft, (*dropped, *sentences(opened.notes))
