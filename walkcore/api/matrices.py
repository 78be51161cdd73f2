"""Plain matrices, both ways: a scenario as arrays, and a plan for anyone's arrays.

Shapes are in A categories, N homes, M sites and R ranks. docs/interface.md lists the keys.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from walkcore import solvers
from walkcore.arrays import Floats, Ints
from walkcore.errors import ScenarioError, did_you_mean, quoted
from walkcore.model.evaluate import OBJECTIVES, score
from walkcore.model.field_types import MOST_K, MOST_RANKS, MOST_WEIGHT
from walkcore.model.problem import Problem, stretch
from walkcore.model.result import Status, relative_gap
from walkcore.model.rules import RULES
from walkcore.model.scenario import Scenario
from walkcore.model.score import REACH_M
from walkcore.network.routing import Distances
from walkcore.service.answers import request_for
from walkcore.solvers.method import PROVEN_GAP, TIME_LIMIT, Method

MOST_CELLS = 250_000_000
LONGEST_M = 1e6

_READ = (
    "distances",
    "k",
    "existing",
    "rank_weights",
    "home_weights",
    "capacity",
    "allowed",
    "rules",
)
_LABELS = ("categories", "home_ids", "site_ids", "home_lon_lat", "site_lon_lat")


@dataclass(frozen=True, eq=False, kw_only=True)
class MatrixResult:
    """As `Result`, with the plan as a matrix."""

    counts: Ints  # (A, M) how many of each category go on each site
    baseline: float
    score: float
    bound: float | None
    status: Status
    seconds: float


def to_matrices(scenario: Scenario) -> dict[str, NDArray[Any]]:
    """The scenario's arrays, for a solver of your own, `numpy.savez` or `solve_matrices`.

    Pins are among the existing amenities, and are taken off k and the capacities. With a shorter
    `reach`, every walk is longer in proportion, as the score counts it.
    """
    request = request_for(scenario)
    if scenario.is_shared:
        raise ScenarioError("The matrices hold a k per category, not a total, money or target.")
    if not OBJECTIVES[scenario.objective].fits_matrices:
        raise ScenarioError("The matrices pose the score's problem. Choose that objective.")
    instance, problem = request.instance, request.problem
    homes, sites, rows = instance.homes, instance.sites, problem.site_rows
    if len(homes) * len(rows) > MOST_CELLS:
        raise ScenarioError(
            f"{len(homes):,} homes by {len(rows):,} sites is too large for a full matrix. "
            "Choose a smaller area."
        )
    # All of the instance's walks: the problem has dropped those that cannot help today.
    walks = instance.to_sites.subset(np.isin(np.arange(len(sites)), rows))
    distances = np.full((len(homes), len(rows)), np.inf, dtype=np.float32)
    distances[walks.home, walks.place] = walks.metres * stretch(scenario)
    existing = problem.existing
    if RULES[instance.rules].caps_walks:
        existing = np.where(existing < REACH_M, existing, np.inf)
    return {
        "distances": distances,
        "k": problem.budget,
        "existing": existing,
        "rank_weights": problem.rank_weight,
        "home_weights": problem.home_weight,
        "capacity": problem.capacity,
        "allowed": problem.allowed,
        "rules": np.array(instance.rules),
        "categories": np.array(problem.categories),
        "home_ids": homes.id.astype(str),
        "site_ids": sites.id[rows].astype(str),
        "home_lon_lat": np.column_stack([homes.lon, homes.lat]),
        "site_lon_lat": np.column_stack([sites.lon, sites.lat])[rows],
    }


def solve_matrices(
    matrices: Mapping[str, Any],
    *,
    method: str = "search",
    solver: str | None = None,
    time_limit: float = TIME_LIMIT,
    gap: float = PROVEN_GAP,
) -> MatrixResult:
    """Find a plan for your own distances, in metres. The cache is not used.

    matrices: only `distances` (homes by sites, infinite where out of reach) and `k` (a number, or
        one per category) are needed. The other keys are those that `to_matrices` gives.
    method, solver, time_limit, gap: as for `solve`.
    """
    chosen, problem = Method(method, solver, time_limit, gap), _problem(matrices)
    solvers.warm_up(exact=chosen.is_exact)
    solved = solvers.solve(problem, chosen)
    planned = score(problem, solved.plan)
    proven = solved.bound is not None and relative_gap(planned, solved.bound) <= PROVEN_GAP
    return MatrixResult(
        counts=problem.counts(solved.plan),
        baseline=score(problem, ()),
        score=planned,
        bound=solved.bound,
        status="optimal" if proven else "feasible",
        seconds=solved.seconds,
    )


def _problem(given: Mapping[str, Any]) -> Problem:
    _check_keys(given)
    name: Any = str(given.get("rules", "planner"))
    if (rules := RULES.get(name)) is None:
        raise ScenarioError(f"rules must be one of {', '.join(RULES)}, not {name!r}.")
    distances = _metres("distances", given["distances"], (None, None), "homes by sites")
    homes, sites = distances.shape
    rank_weight, budget = _categories(given)
    kinds, depth = rank_weight.shape
    weight = _numbers("home_weights", given.get("home_weights", 1), (homes,), "one per home")
    if not weight.sum() > 0:
        raise ScenarioError("There must be at least one home with a weight above 0.")
    capacity = _whole("capacity", given.get("capacity", 1), (sites,), "one per site", 10**6)
    allowed = _whole("allowed", given.get("allowed", 1), (kinds, sites), "categories by sites", 1)
    if rules.places_all and not allowed.all():
        raise ScenarioError("Paper rules allow every site for all. `allowed` needs planner rules.")
    existing = _existing(given.get("existing"), kinds, homes, depth)
    if rules.caps_walks:
        existing = np.minimum(existing, REACH_M)
    last_ranks = enumerate(np.count_nonzero(rank_weight, axis=1))
    useful_m = np.max([existing[a, :, ranks - 1] for a, ranks in last_ranks if ranks], axis=0)
    return Problem(
        categories=tuple(map(str, range(kinds))),
        home_weight=weight / math.fsum(weight),
        rank_weight=rank_weight / math.fsum(rank_weight.flat),
        existing=existing,
        walks=Distances.from_matrix(distances).subset(capacity >= 0, useful_m),
        capacity=capacity,
        allowed=(allowed > 0) & (capacity > 0),
        budget=budget,
        place_all=rules.places_all,
        site_rows=np.arange(sites),
    )


def _check_keys(given: Mapping[str, Any]) -> None:
    if not isinstance(given, Mapping) or not {"distances", "k"} <= set(given):
        raise ScenarioError("The matrices must be a mapping with at least 'distances' and 'k'.")
    for key in given:
        if key not in _READ + _LABELS:
            raise ScenarioError(
                f"There is no matrix {quoted(key)}.{did_you_mean(str(key), _READ)} "
                f"Known: {', '.join(_READ)}."
            )


def _categories(given: Mapping[str, Any]) -> tuple[Floats, Ints]:
    """Rank weights and budgets. Without weights, each category's nearest counts alike."""
    if (lists := given.get("rank_weights")) is None:
        lists = np.ones((_array("k", given["k"]).size, 1))
    if any(np.isscalar(row) for row in _list(lists)):
        raise ScenarioError("rank_weights must hold a list for each category, as in [[2, 1]].")
    rows = [_numbers("rank_weights", r, (None,), "a list per category") for r in _list(lists)]
    depth = max(map(len, rows), default=0)
    weights = np.array([np.pad(row, (0, depth - len(row))) for row in rows])
    if depth > MOST_RANKS or not weights.any() or (np.diff(weights) > 0).any():
        raise ScenarioError(
            f"rank_weights must hold up to {MOST_RANKS} weights per category, nearest first. "
            "They may not increase, nor all be zero."
        )
    return weights, _whole("k", given["k"], (len(rows),), "one per category", MOST_K)


def _existing(matrices: Any, kinds: int, homes: int, depth: int) -> Floats:
    nearest = np.full((kinds, homes, depth), np.inf)
    if matrices is None:
        return nearest
    if len(each := _list(matrices)) != kinds:
        raise ScenarioError(
            f"existing must hold one matrix per category: {kinds}, not {len(each)}."
        )
    for a, matrix in enumerate(each):
        walks = np.sort(_metres("existing", matrix, (homes, None), "homes by amenities"))[:, :depth]
        nearest[a, :, : walks.shape[1]] = walks
    return nearest


def _list(value: Any) -> list[Any]:
    try:
        return list(value)
    except TypeError:
        return [value]


def _array(name: str, value: Any) -> Floats:
    try:
        return np.asarray(np.asarray(value, dtype=float) + 0.0)  # a copy, and without -0.0
    except (TypeError, ValueError, OverflowError):
        raise ScenarioError(f"{name} must hold only numbers, in rows of equal length.") from None


def _shaped(name: str, value: Any, shape: tuple[int | None, ...], layout: str) -> Floats:
    """None is any length. Where all lengths are known, one number stands for all."""
    array = _array(name, value)
    if array.ndim == 0 and None not in shape:
        return np.full([length or 0 for length in shape], array)
    fits = zip(shape, array.shape, strict=False)
    if array.ndim != len(shape) or any(wanted not in (None, has) for wanted, has in fits):
        wanted = ", ".join("any" if length is None else str(length) for length in shape)
        raise ScenarioError(f"{name} must be {layout}, of shape ({wanted}), not {array.shape}.")
    return array


def _metres(name: str, value: Any, shape: tuple[int | None, ...], layout: str) -> Floats:
    array = _shaped(name, value, shape, layout)
    if not (((array >= 0) & (array <= LONGEST_M)) | (array == np.inf)).all():
        raise ScenarioError(
            f"{name} must be metres from 0 to {LONGEST_M:,.0f}, or infinity for out of reach."
        )
    return array.astype(np.float32).astype(float)  # as precise as the walks to the sites


def _numbers(name: str, value: Any, shape: tuple[int | None, ...], layout: str) -> Floats:
    array = _shaped(name, value, shape, layout)
    if not ((array >= 0) & (array <= MOST_WEIGHT)).all():
        raise ScenarioError(f"{name} must be numbers from 0 to {MOST_WEIGHT:,.0f}.")
    return array


def _whole(name: str, value: Any, shape: tuple[int | None, ...], layout: str, most: int) -> Ints:
    array = _shaped(name, value, shape, layout)
    if not ((array >= 0) & (array <= most) & (array == array.round())).all():
        raise ScenarioError(f"{name} must be whole numbers from 0 to {most:,}.")
    return array.astype(np.int64)
