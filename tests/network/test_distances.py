import numpy as np
import pytest

from tests.toy import dense
from walkcore.network.routing import Distances


def matrix(rng):
    """With ties, places out of reach, and a home that reaches nothing."""
    metres = rng.choice([0, 100, 250, 400, 900, np.inf], (12, 8))
    metres[3] = np.inf
    return metres


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("depth", [1, 3, 20])
def test_the_nearest_are_the_shortest_of_each_row(seed, depth):
    rng = np.random.default_rng(seed)
    metres, count = matrix(rng), rng.integers(0, 3, 8)
    padded = np.c_[metres.repeat(count, axis=1), np.full((12, depth), np.inf)]
    found = Distances.from_matrix(metres).nearest(count, depth)
    assert found.tolist() == np.sort(padded)[:, :depth].tolist()


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_a_subset_keeps_the_chosen_places_under_each_limit(seed, share):
    rng = np.random.default_rng(seed)
    metres, places = matrix(rng), rng.random(8) < share
    limit = rng.choice([0, 250, 500, np.inf], 12)
    walks, chosen = Distances.from_matrix(metres), metres[:, places]
    assert dense(walks.subset(places), places.sum()).tolist() == chosen.tolist()
    under = np.where(chosen < limit[:, None], chosen, np.inf)
    assert dense(walks.subset(places, limit), places.sum()).tolist() == under.tolist()
