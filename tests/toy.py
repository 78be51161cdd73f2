"""Instances made from distance matrices, and a plain reference to check the fast code against."""

import functools
import itertools

import numpy as np

from walkcore.model.instance import Amenities, Facts, Homes, Instance, Sites
from walkcore.model.scenario import Scenario
from walkcore.network.graph import SnapPoints, Streets
from walkcore.network.routing import Distances
from walkcore.network.tables import Lines

AREA = "toy/1"


def toy(to_sites, existing=None, *, rules="paper", people=None, capacity=None, area_m2=None):
    """`to_sites` is homes by sites; `existing` maps a category to a homes-by-amenities matrix."""
    to_sites = np.array(to_sites, dtype=float)
    homes, sites = to_sites.shape
    existing = {name: np.array(rows, dtype=float) for name, rows in (existing or {}).items()}
    kinds = [name for name, rows in existing.items() for _ in range(rows.shape[1])]
    to_existing = np.hstack([np.empty((homes, 0)), *existing.values()])
    if rules == "planner":
        to_sites, to_existing = (np.where(d <= 2400, d, np.inf) for d in (to_sites, to_existing))
    weight = np.ones(homes) if people is None else np.array(people, dtype=float)
    square = Lines(np.array([0, 5]), np.array([0, 1, 1, 0, 0]) / 50, np.array([0, 0, 1, 1, 0]) / 50)
    return Instance(
        area=AREA,
        name="Toy",
        rules=rules,
        homes=Homes(
            **_places("home", homes),
            weight=weight,
            people=weight,
            addresses=np.full(homes, "", dtype=object),
            groups={},
        ),
        sites=Sites(
            **_places("site", sites),
            corner=np.zeros(sites, dtype=bool),
            capacity=np.array([1] * sites if capacity is None else capacity, dtype=np.int64),
            area_m2=np.array([np.nan] * sites if area_m2 is None else area_m2, dtype=float),
            cost=np.zeros(sites),
            access=np.full(sites, "", dtype=object),
            left_out=np.full(sites, "", dtype=object),
        ),
        amenities=Amenities(**_places("old", len(kinds)), category=np.array(kinds, dtype=object)),
        to_sites=Distances.from_matrix(to_sites),
        to_amenities=Distances.from_matrix(to_existing),
        streets=Streets(*np.array([[0], [0]]), np.ones(1), np.array([""], dtype=object), square),
        boundary=square,
        facts=Facts(categories=tuple(existing)),
    )


def _places(kind, count):
    ids = np.array([f"{kind}{n}" for n in range(count)], dtype=object)
    zeros = np.zeros(count)
    joins = SnapPoints(zeros.astype(int), zeros, zeros)
    return {"id": ids, "label": ids, "lon": np.arange(count) / 1000, "lat": zeros, "joins": joins}


def random_case(seed, *, most_homes=8, most_sites=5, most_k=2):
    """A small instance and scenario with far and unreachable homes, scarce lots and odd weights."""
    rng = np.random.default_rng(seed)
    homes, sites = rng.integers(1, most_homes + 1), rng.integers(1, most_sites + 1)
    rules, span = rng.choice(["paper", "planner"]).item(), rng.choice([900, 2600, 4200])

    def walks(columns):
        metres = rng.integers(0, span, (homes, columns)).astype(float)
        metres[rng.random(homes) < 0.1] = np.inf
        return metres

    names = ("grocery", "restaurant", "school")
    instance = toy(
        walks(sites),
        {name: walks(rng.integers(0, 4)) for name in names},
        rules=rules,
        people=rng.integers(1, 50, homes),
        capacity=rng.integers(1, 4, sites),
        area_m2=rng.choice([np.nan, 500, 1500, 5000], sites),
    )
    scenario = Scenario(
        AREA,
        rules=rules,
        choice=rng.choice(["single", "multi", "multi"]).item(),
        k={name: int(rng.integers(0, most_k + 1 + (name == "restaurant"))) for name in names},
        weights={"grocery": rng.integers(0, 6), "restaurant": rng.integers(1, 6)},
        rank_weights={"restaurant": [3, 2, 2, 1]} if rng.random() < 0.5 else {},
    )
    return instance, scenario


class Plain:
    """The model, written as the paper states it. A plan is a list of (category, site row)."""

    def __init__(self, instance, scenario):
        self.instance, self.scenario = instance, scenario
        self.to_sites = dense(instance.to_sites, len(instance.sites))
        self.to_existing = dense(instance.to_amenities, len(instance.amenities))
        self.ranks = {name: scenario.ranks(name) for name in scenario.categories}
        self.weighted_walks = functools.cache(self.weighted_walks)

    def weighted_walks(self, name, sites):
        """Each home's walks to one category, with new ones on these sites."""
        weights, metres = self.ranks[name], []
        for i in range(len(self.instance.homes)):
            walks = [*self.to_existing[i, self.instance.amenities.category == name]]
            walks += [self.to_sites[i, j] for j in sites]
            walks = sorted(d for d in walks if d < np.inf) + [2400] * len(weights)
            metres.append(sum(w * d for w, d in zip(weights, walks, strict=False)))
        return np.array(metres)

    def score(self, plan):
        metres = sum(
            self.weighted_walks(name, tuple(j for placed, j in plan if placed == name))
            for name in self.ranks
        ) / sum(map(sum, self.ranks.values()))
        points = np.interp(metres, [0, 400, 1800, 2400], [100, 95, 10, 0])
        return self.instance.homes.weight @ points / self.instance.homes.weight.sum()

    def fits(self, name, j):
        least = {"grocery": 1000, "school": 2000}.get(name, 200)
        return self.instance.rules == "paper" or not self.instance.sites.area_m2[j] < least

    def moves(self, plan):
        return [
            (name, j)
            for name in self.scenario.categories
            if sum(placed == name for placed, _ in plan) < self.scenario.budget(name)
            for j, capacity in enumerate(self.instance.sites.capacity)
            if self.fits(name, j) and sum(site == j for _, site in plan) < capacity
        ]

    def greedy(self):
        plan = []
        while moves := self.moves(plan):
            scores = [self.score([*plan, move]) for move in moves]
            best = next(n for n, score in enumerate(scores) if score > max(scores) - 1e-10)
            if self.instance.rules == "planner" and scores[best] <= self.score(plan) + 1e-10:
                break
            plan.append(moves[best])
        return plan

    def optimum(self):
        """By trying every plan."""
        options = [
            [
                [(name, j) for j in sites]
                for count in range(self.scenario.budget(name) + 1)
                for sites in itertools.combinations_with_replacement(
                    [j for j in range(len(self.instance.sites)) if self.fits(name, j)], count
                )
            ]
            for name in self.scenario.categories
        ]
        best, capacity = -1.0, self.instance.sites.capacity
        for parts in itertools.product(*options):
            plan = [move for part in parts for move in part]
            used = np.bincount([j for _, j in plan], minlength=len(capacity))
            if (used <= capacity).all() and not (
                self.instance.rules == "paper" and self.moves(plan)
            ):
                best = max(best, self.score(plan))
        return best


def dense(distances, places):
    matrix = np.full((distances.homes, places), np.inf)
    matrix[distances.home, distances.place] = distances.metres
    return matrix


def named(problem, plan):
    """A Problem's plan as `Plain` takes it."""
    return [(problem.categories[a], int(problem.site_rows[j])) for a, j in plan]
