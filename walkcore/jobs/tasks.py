"""What a batch is made of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from walkcore.errors import ScenarioError
from walkcore.model.instance import Rules
from walkcore.model.scenario import Choice, Scenario
from walkcore.regions.finding import areas_of, find_area
from walkcore.regions.samples import areas_with_samples
from walkcore.solvers.method import Method
from walkcore.store.instances import Area
from walkcore.store.results import ResultKey

CHOICES: tuple[Choice, ...] = ("single", "multi")
PRECOMPUTED_K = range(10)


@dataclass(frozen=True)
class Task:
    digest: str  # of the instance
    scenario: Scenario
    method: Method
    scenario_key: str | None = None  # a Request's, where that may differ from the scenario's own

    def key(self, *, finished: bool) -> ResultKey:
        scenario_key = self.scenario_key or self.scenario.key
        return ResultKey(self.digest, scenario_key, self.method.key(finished=finished))


def areas_to_solve(region: str, rules: Rules, ids: Sequence[str] = ()) -> list[Area]:
    """A region's areas that have homes, or those with the given ids.

    `REGION/all` is one only where it is the region's only area, and not the join of several.
    """
    own = areas_of([a for a in areas_with_samples() if a.rules == rules], region)
    names = dict.fromkeys(name if "/" in name else f"{region}/{name}" for name in ids)
    listed = dict.fromkeys(find_area(own, name, rules) for name in names) or own
    if found := [area for area in listed if area.homes and area in own]:
        return found
    if ids:
        raise ScenarioError(
            f"None of {', '.join(ids)} is a single area with homes under {rules} rules."
        )
    raise ScenarioError(f"No area of {region} has homes under {rules} rules.")


def grid(
    areas: Iterable[Area],
    methods: Sequence[Method],
    ks: Sequence[int] = PRECOMPUTED_K,
    choices: Sequence[Choice] = CHOICES,
) -> list[Task]:
    """The default scenario's variants, area by area, so that a worker loads each area once."""
    return [
        Task(area.digest, Scenario(area.area, rules=area.rules, choice=choice, k=k), method)
        for area in areas
        for choice in choices
        for k in ks
        for method in methods
    ]
