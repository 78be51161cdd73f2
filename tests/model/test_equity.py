from dataclasses import replace

import numpy as np
import pytest

from tests.toy import AREA, toy
from walkcore.errors import ScenarioError
from walkcore.model.problem import make_problem
from walkcore.model.scenario import Scenario


def weights(**asked):
    walks = {"grocery": [[100], [900], [900], [2000]]}
    instance = toy([[50]] * 4, walks, rules="planner", people=[2, 1, 1, 2])
    homes = replace(instance.homes, groups={"old": np.array([0, 1, 0, 3.0]), "none": np.zeros(4)})
    return make_problem(replace(instance, homes=homes), Scenario(AREA, **asked)).home_weight


def test_homes_are_weighed_by_people_by_a_group_or_equally():
    assert weights() == pytest.approx(np.array([2, 1, 1, 2]) / 6)
    assert weights(weigh_by="old") == pytest.approx([0, 0.25, 0, 0.75])
    assert weights(weigh_by="equally") == pytest.approx([0.25] * 4)


def test_the_worst_off_count_so_many_times_as_much_as_the_best_off():
    assert weights(favour=9) == pytest.approx(np.array([2, 3, 3, 18]) / 26)


def test_an_unknown_or_empty_group_is_named():
    with pytest.raises(ScenarioError, match="Did you mean 'old'"):
        weights(weigh_by="olde")
    with pytest.raises(ScenarioError, match="Nobody"):
        weights(weigh_by="none")
