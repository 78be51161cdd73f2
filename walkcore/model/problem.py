"""A Scenario applied to an Instance: all that a solver sees."""

import math
from dataclasses import dataclass

import numpy as np

from walkcore.errors import ScenarioError, did_you_mean
from walkcore.model.arrays import Bools, Floats, Ints
from walkcore.model.categories import CATALOGUE, category
from walkcore.model.distances import Distances
from walkcore.model.instance import Instance
from walkcore.model.scenario import Scenario
from walkcore.model.score import REACH_M

# One (category, site) pair for each new amenity, as positions in a Problem.
Plan = tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class Problem:
    """Shapes are in A categories, N homes, M sites and R ranks."""

    categories: tuple[str, ...]
    home_weight: Floats  # (N,), adds up to 1
    rank_weight: Floats  # (A, R), adds up to 1; zero beyond a category's last rank
    existing: Floats  # (A, N, R) sorted walks; infinite where uncapped and unfilled
    walks: Distances  # to the sites; only the pairs that can change a score
    capacity: Ints  # (M,)
    allowed: Bools  # (A, M)
    budget: Ints  # (A,)
    place_all: bool  # the whole budget is placed while capacity lasts
    site_rows: Ints  # (M,) each site's row in the Instance

    @property
    def depth(self) -> Ints:
        """How many ranks count in each category."""
        return np.asarray(np.count_nonzero(self.rank_weight, axis=1), dtype=np.int64)

    @property
    def must_place(self) -> int:
        """How many amenities every feasible plan has. Paper rules allow each site for all."""
        return int(min(self.budget.sum(), self.capacity.sum())) if self.place_all else 0

    @property
    def fewest(self) -> Ints:
        """(A,) how many of each category every feasible plan has."""
        return np.maximum(self.budget - (int(self.budget.sum()) - self.must_place), 0)

    @property
    def most_on_site(self) -> Ints:
        """(A, M) how many of each category a site can take."""
        return np.minimum(self.capacity, self.budget[:, None]) * self.allowed

    def counts(self, plan: Plan) -> Ints:
        """(A, M) how many of each category the plan puts on each site."""
        counts = np.zeros(self.allowed.shape, dtype=np.int64)
        for placement in plan:
            counts[placement] += 1
        return counts


def plan_from(counts: Ints) -> Plan:
    """The plan with these (A, M) counts."""
    return tuple((a, j) for a, j in np.argwhere(counts).tolist() for _ in range(counts[a, j]))


def make_problem(instance: Instance, scenario: Scenario, allowed: Bools | None = None) -> Problem:
    """`allowed` overrides the scenario's choice of sites, to score a plan made elsewhere."""
    _check_fit(instance, scenario)
    names = tuple(scenario.categories)
    lists = [scenario.ranks(name) for name in names]
    depth = max(map(len, lists))
    rank_weight = np.array([(*row, *[0.0] * (depth - len(row))) for row in lists])
    existing = np.stack([instance.existing_walks(name, depth) for name in names])
    if instance.rules == "planner":
        existing = np.minimum(existing, REACH_M)

    if allowed is None:
        allowed = allowed_sites(instance, scenario)
    usable = np.asarray(allowed.any(axis=0))
    # A site no nearer than a home's last counted amenity, in every category, cannot help it.
    useful_m = np.max([existing[a, :, len(row) - 1] for a, row in enumerate(lists) if row], axis=0)
    return Problem(
        categories=names,
        home_weight=instance.homes.weight / math.fsum(instance.homes.weight),
        rank_weight=rank_weight / math.fsum(rank_weight.flat),
        existing=existing,
        walks=instance.to_sites.subset(usable, useful_m),
        capacity=instance.sites.capacity[usable],
        allowed=np.ascontiguousarray(allowed[:, usable]),
        budget=np.array([scenario.budget(name) for name in names], dtype=np.int64),
        place_all=instance.rules == "paper",
        site_rows=np.flatnonzero(usable),
    )


def site_kinds(instance: Instance, scenario: Scenario) -> str:
    """The scenario's `sites`, with "auto" settled."""
    if scenario.sites != "auto":
        return scenario.sites
    return "corners" if instance.facts.corners_by_default else "lots"


def allowed_sites(instance: Instance, scenario: Scenario) -> Bools:
    """Which of the instance's sites may take which of the scenario's categories."""
    sites = instance.sites
    offered = sites.capacity > 0
    if (kinds := site_kinds(instance, scenario)) != "both":
        offered &= sites.corner == (kinds == "corners")
    if not scenario.every_lot:
        offered &= sites.left_out == ""
    planner = instance.rules == "planner"
    least = [category(name).least_lot_m2 if planner else 0.0 for name in scenario.categories]
    too_small = sites.area_m2 < np.array(least)[:, None]  # false for a lot of unknown size
    return offered & ~too_small


def _check_fit(instance: Instance, scenario: Scenario) -> None:
    if not instance.homes.weight.sum() > 0:
        raise ScenarioError(
            f"{instance.name} has no homes under {instance.rules} rules, "
            "so there is nobody to plan for. Choose another area, or add homes to its data."
        )
    known = sorted({*CATALOGUE, *instance.facts.categories})
    for name in scenario.categories:
        if name not in known:
            raise ScenarioError(
                f"There is no category {name!r}.{did_you_mean(name, known)} "
                f"Known here: {', '.join(known)}."
            )
