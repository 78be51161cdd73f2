from dataclasses import replace

import numpy as np
import pytest

import walkcore
from tests.toy import Plain, random_case
from walkcore import ScenarioError
from walkcore.api import matrices
from walkcore.api.matrices import solve_matrices, to_matrices
from walkcore.service.request import Request


def test_two_homes_worked_by_hand():
    # Site 0 leaves walks of 400 and 1,800 m (95 and 10), and site 1 of 1,100 and 400 (52.5 and 95).
    given = {"distances": [[400, 1100], [1800, 400]], "k": 1}
    found = solve_matrices(given, method="milp")
    assert (found.baseline, found.score, found.status) == (0, 73.75, "optimal")
    assert found.counts.tolist() == [[0, 1]]
    # With an amenity 400 m from the second home already, the first gets the new one.
    served = solve_matrices(given | {"existing": [[[np.inf, 3000], [900, 400]]]})
    assert (served.baseline, served.score, served.counts.tolist()) == (47.5, 95, [[1, 0]])
    crowded = solve_matrices(given | {"home_weights": [9, 1]})
    assert (crowded.score, crowded.counts.tolist()) == (86.5, [[1, 0]])
    assert solve_matrices(given | {"capacity": [1, 0]}).score == 52.5
    assert solve_matrices(given | {"capacity": [1, 0], "rules": "paper"}).score == 52.5


@pytest.mark.parametrize("seed", range(12))
def test_the_export_holds_the_whole_problem(seed, monkeypatch):
    instance, scenario = random_case(seed, most_sites=3)
    monkeypatch.setattr(matrices, "request_for", lambda asked: Request(instance, asked))
    found, plain = (
        solve_matrices(to_matrices(scenario), method="milp", gap=0),
        Plain(instance, scenario),
    )
    assert (found.baseline, found.score) == pytest.approx((plain.score([]), plain.optimum()))


def test_what_ifs_are_exported_or_refused(town):
    plain = walkcore.Scenario("town/1", k=1)
    pin = walkcore.solve(plain).placements[0]
    scenario = replace(plain, pins=[("school", pin.site)], favour=3)
    exact = walkcore.solve(scenario, method="milp", gap=0)
    found = solve_matrices(to_matrices(scenario), method="milp", gap=0)
    assert (found.score, found.counts.sum()) == pytest.approx((exact.score, 2))
    with pytest.raises(ScenarioError, match="not a total"):
        to_matrices(replace(plain, total=4))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"distances": [1, 2]}, "homes by sites"),
        ({"distances": [[1, 2], [3]]}, "rows of equal length"),
        ({"distances": [[1, np.nan]]}, "infinity for out of reach"),
        ({"distances": [[1, -2]]}, "metres from 0"),
        ({"distances": np.empty((0, 2))}, "at least one home"),
        ({"k": 1.5}, "whole numbers"),
        ({"k": []}, "nor all be zero"),
        ({"k": [1, 1], "rank_weights": [[1]]}, "one per category"),
        ({"rank_weights": [[1, 2]]}, "may not increase"),
        ({"home_weights": [1, 1]}, r"one per home, of shape \(1\)"),
        ({"existing": [[[1]], [[1]]]}, "one matrix per category"),
        ({"allowed": [[1, 0]], "rules": "paper"}, "needs planner rules"),
        ({"rules": "mine"}, "rules must be one of"),
        ({"capacty": 2}, "Did you mean 'capacity'"),
    ],
)
def test_bad_matrices_are_named(change, message):
    with pytest.raises(ScenarioError, match=message):
        solve_matrices({"distances": [[100, 200]], "k": 1} | change)
