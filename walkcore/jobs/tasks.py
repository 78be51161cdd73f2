"""What a batch is made of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from walkcore import regions
from walkcore.errors import ScenarioError
from walkcore.model.instance import Rules
from walkcore.model.scenario import Choice, Scenario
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

    def key(self, *, finished: bool) -> ResultKey:
        return ResultKey(self.digest, self.scenario.key, self.method.key(finished=finished))


def areas_to_solve(region: str, rules: Rules, ids: Sequence[str] = ()) -> list[Area]:
    """A region's areas that have homes, or those with the given ids. `REGION/all` is not one."""
    listed = regions.areas_of([a for a in regions.areas_with_samples() if a.rules == rules], region)
    if ids:
        names = dict.fromkeys(name if "/" in name else f"{region}/{name}" for name in ids)
        listed = [regions.find_area(listed, name, rules) for name in names]
    if found := [area for area in listed if area.homes and area.area != f"{region}/all"]:
        return found
    which = f"None of {', '.join(ids)}" if ids else f"No area of {region}"
    raise ScenarioError(f"{which} is a single area with homes under {rules} rules.")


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
