"""One question about one area, made ready once and handed on."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from walkcore.model.budget import allowance
from walkcore.model.edits import as_built, edited
from walkcore.model.instance import Instance
from walkcore.model.money import prices
from walkcore.model.offer import allowed_sites
from walkcore.model.places import resolved
from walkcore.model.problem import Problem, make_problem
from walkcore.model.scenario import Scenario
from walkcore.solvers.method import Method
from walkcore.store.results import ResultKey


@dataclass(frozen=True, eq=False)
class Request:
    """Give it the area with any edits or none, and a scenario with any spelling of its ids."""

    instance: Instance  # with the scenario's edits
    scenario: Scenario  # in the area's own ids
    method: Method = field(default_factory=Method)

    def __post_init__(self) -> None:
        built = as_built(self.instance)
        object.__setattr__(self, "scenario", resolved(built, self.scenario))
        object.__setattr__(self, "instance", edited(built, self.scenario))

    @cached_property
    def problem(self) -> Problem:
        """It is made when first needed, and is about as large as the area's walks."""
        return make_problem(self.instance, self.scenario)

    @property
    def key(self) -> tuple[str, str, Method]:
        """Equal for requests that have the same answer."""
        return self.instance.digest, self.scenario_key, self.method

    @cached_property
    def scenario_key(self) -> str:
        """Caches hold results, under the plain key, for prices that were rounded to cents."""
        if self.scenario.money is None or prices(self.instance, self.scenario).in_whole_cents:
            return self.scenario.key
        return f"{self.scenario.key} unrounded"

    def result_key(self, *, finished: bool) -> ResultKey:
        method_key = self.method.key(finished=finished)
        return ResultKey(self.instance.digest, self.scenario_key, method_key)

    def check(self) -> None:
        """Refuse pins and placements by hand that do not fit, without making the problem."""
        allowance(self.instance, self.scenario, allowed_sites(self.instance, self.scenario))

    def with_method(self, method: Method) -> Self:
        """It shares the problem, if that has been made."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), method=method)
        return other

    def with_scenario(self, scenario: Scenario) -> Self:
        return replace(self, scenario=scenario)
