import numpy as np

from walkcore.model.scoring import Walks, on_same_homes


def test_a_plan_that_reaches_a_distant_home_does_not_lengthen_the_mean():
    weight = np.ones(2)
    today, planned = Walks(np.array([10, np.inf]), weight), Walks(np.array([8.0, 30]), weight)
    before, after = on_same_homes([today, planned])
    assert (before.mean, after.mean, after.longest) == (10, 8, 8)
    assert (before.out_of_reach, after.out_of_reach, after.within(30)) == (1, 0, 2)

    nobody = Walks(np.full(2, np.inf), weight)
    assert [walks.mean for walks in on_same_homes([nobody, planned])] == [None, 19]
