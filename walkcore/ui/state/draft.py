"""A scenario as a visitor works on it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from walkcore.analysis.placements import pairs_of
from walkcore.hosting import longest_solve
from walkcore.model.saved import SavedScenario
from walkcore.model.scenario import CategoryAt, Scenario
from walkcore.planning.saved_plans import reopen
from walkcore.solvers.method import Method

OPENING_METHOD = Method(time_limit=30)


class KeptPlan(NamedTuple):
    """A plan that came with a link or a saved scenario, and the question that it answers."""

    question: tuple[str, ...]
    pairs: tuple[CategoryAt, ...]


@dataclass(frozen=True)
class Draft:
    scenario: Scenario
    method: Method = OPENING_METHOD
    name: str = ""
    notes: str = ""
    kept: KeptPlan | None = None

    @property
    def question(self) -> tuple[str, ...]:
        return self.scenario.area, self.scenario.rules, self.scenario.key, self.method.name

    @property
    def kept_pairs(self) -> tuple[CategoryAt, ...] | None:
        """The kept plan stands only while its question is the one being asked."""
        return self.kept.pairs if self.kept and self.kept.question == self.question else None


def opened_draft(
    saved: SavedScenario, method: Method = OPENING_METHOD
) -> tuple[Draft, tuple[str, ...]]:
    """The draft, and warnings about what the area's data no longer allows."""
    opened = reopen(saved)
    scenario = replace(opened.request.scenario, area=opened.request.instance.area)
    method = replace(method, time_limit=min(method.time_limit, longest_solve()))
    draft = Draft(scenario, method, saved.name, saved.notes)
    if opened.result is not None:
        draft = replace(draft, kept=KeptPlan(draft.question, pairs_of(opened.result.placements)))
    return draft, opened.notes
