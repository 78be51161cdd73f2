"""Coverage, customers and reach through the cache, the API and the command line."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

import walkcore
from tests.releases.make import HERE
from tests.toy import dense
from walkcore.cli import main
from walkcore.features.overview.ranking import rank_areas
from walkcore.model.problem import allowed_sites
from walkcore.service.answers import request_for
from walkcore.service.saved_plans import read_scenarios


def covered_by_the_minutes(scenario, placements):
    homes = walkcore.home_scores(scenario, placements)
    within = (homes.filter(like="minutes_to_") <= scenario.within).all(axis=1)
    assert within.tolist() == homes["covered"].tolist()
    return 100 * homes["weight"][within].sum() / homes["weight"].sum()


def test_a_plan_that_release_1_stored_has_coverage_and_customers(release_1, without_samples):
    stored = read_scenarios(HERE / "cache-1-scenario-1" / "scenarios.json")[0].scenario
    for scenario in (stored, replace(stored, within=3)):
        result = walkcore.solve(scenario)
        assert (result.cached, result.coverage_bound) == (True, None)
        assert result.coverage == pytest.approx(covered_by_the_minutes(scenario, result))
        assert result.coverage_baseline == pytest.approx(covered_by_the_minutes(scenario, ()))
        assert result.placements[0].people_served > 0


def test_the_command_line_gives_the_same_from_the_cache(town, capsys):
    asked = "solve town/1 --objective coverage --within 10 -k 1 --reach 1200 --method milp --json"
    rules = ["--least-served", "grocery=5", "--apart", "school=50"]
    printed = []
    for _ in range(2):
        main([*asked.split(), *rules])
        printed.append(json.loads(capsys.readouterr().out))
    fresh, again = printed
    assert again == fresh | {"cached": True}
    assert (fresh["status"], fresh["bound"]) == ("optimal", None)
    assert fresh["coverage_baseline"] < fresh["coverage"] <= fresh["coverage_bound"]
    assert fresh["placements"][0]["people_served"] >= 5


@pytest.mark.parametrize("objective", ["score", "coverage"])
def test_the_command_line_proves_a_target(town, capsys, objective):
    best = walkcore.solve(walkcore.Scenario("town/1", objective=objective, within=10, total=3))
    target = str(best.by_objective.planned - 0.01)
    main(
        [
            *f"solve town/1 --objective {objective} --within 10 --method milp --target".split(),
            target,
        ]
    )
    printed = capsys.readouterr().out
    assert "No plan does it with fewer." in printed
    assert "The nearest for" in printed


def test_sweeps_and_rankings_agree_with_single_solves(town):
    for objective in ("score", "coverage"):  # so that the sweep starts no workers
        for within in (8, 12):
            walkcore.solve(walkcore.Scenario("town/1", k=1, objective=objective, within=within))
    table = walkcore.sweep("town/1", k=1, objective=["score", "coverage"], within=[8, 12])
    assert (len(table), table["coverage"].nunique() > 2) == (4, True)
    for row in table.itertuples():
        scenario = walkcore.Scenario("town/1", k=1, objective=row.objective, within=row.within)
        assert row.coverage == (result := walkcore.solve(scenario)).coverage
    [standing] = rank_areas(walkcore.list_areas("town")[:1], scenario)
    assert (standing.today, standing.planned) == (result.coverage_baseline, result.coverage)


def test_the_matrices_carry_the_reach_and_decline_coverage(town):
    scenario = walkcore.Scenario("town/1", k=1, reach=600)
    solved = walkcore.solve_matrices(walkcore.to_matrices(scenario))
    assert solved.score == pytest.approx(walkcore.solve(scenario).score)
    with pytest.raises(walkcore.ScenarioError, match="the score's problem"):
        walkcore.to_matrices(replace(scenario, objective="coverage"))


@pytest.mark.parametrize("method", ["search", "milp"])
def test_brute_force_agrees_when_the_streets_and_homes_change(town, method):
    plain = walkcore.Scenario(
        "town/1", objective="coverage", within=8, categories=["grocery", "school"], k=1
    )
    homes, sites = walkcore.home_scores(plain), walkcore.list_sites(plain)
    one, other = (homes.iloc[row][["lat", "lon"]].tolist() for row in (11, 33))
    changed = replace(
        plain,
        added_paths=[(*one, *other)],
        added_homes=[(*one, 300)],
        apart={"school": 700},
        closed_paths=[homes.iloc[22][["lat", "lon"]].tolist()],
        opened=[("grocery", homes.index[0])],
        added_sites=[sites.index[sites["kind"] == "corner"][9]],
    )
    instance = request_for(changed).instance
    near = dense(instance.to_sites, len(instance.sites)) <= 8 * 72
    today = walkcore.home_scores(changed)
    grocery, school = (
        near | (today[[f"minutes_to_{name}"]] <= 8).to_numpy() for name in plain.categories
    )
    weight, allowed = today["weight"].to_numpy(), allowed_sites(instance, changed)
    best = max(
        100 * weight[grocery[:, j] & school[:, k]].sum() / weight.sum()
        for j, k in itertools.product(*map(np.flatnonzero, allowed))
        if j != k
    )
    assert best != pytest.approx(walkcore.solve(plain).coverage)
    assert walkcore.solve(changed, method=method).coverage == pytest.approx(best)
