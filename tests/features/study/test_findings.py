import pandas as pd
import pytest

import walkcore
from walkcore.features.study.findings import findings
from walkcore.features.study.gather import gather, has_papers_areas
from walkcore.service.cache.instances import Area


def test_pooled_walks_are_those_of_every_home_with_one_in_reach_today(town):
    homes = []
    for area in ("town/1", "town/2"):
        scenario = walkcore.Scenario(area, k=1)
        homes.append(walkcore.home_scores(scenario, walkcore.solve(scenario).placements))
    today = pd.concat(walkcore.home_scores(walkcore.Scenario(f"town/{n}")) for n in (1, 2))
    homes = pd.concat(homes)[today["minutes_to_school"].notna().to_numpy()]
    minutes = (homes["minutes_to_school"] * homes["weight"]).sum() / homes["weight"].sum()

    found = findings(gather("town", "planner"), 1)
    assert found.pooled[1]["school"].mean == pytest.approx(minutes)
    curve = found.mean_walks.set_index(["category", "rank", "k"])
    assert curve.loc[("school", 1, 1), "mean_metres"] == pytest.approx(72 * minutes)
    unserved = today["weight"][today["minutes_to_school"].isna()].sum()
    assert curve.loc[("school", 1, 0), "none_in_reach"] == unserved > 0


def test_toronto_is_known_by_its_areas_and_not_by_its_name():
    def areas(name):
        figures = {"rules": "paper", "homes": 1, "sites": 1, "baseline": 0, "digest": ""}
        return [Area(area=f"mine/{n}", name=name, **figures) for n in range(1, 141)]

    assert has_papers_areas(areas("Victoria Village"))
    assert not has_papers_areas(areas("Ward"))
    assert not has_papers_areas(areas("Victoria Village")[:100])
