import numpy as np
import pandas as pd

from tests.features.study.test_tables import SIZES, runs
from walkcore.features.study import findings, statistics
from walkcore.features.study.gather import SCORE_COLUMNS
from walkcore.model.scoring import Walks


def gains(*values):
    names = list("ABCDEF"[: len(values)])
    return pd.DataFrame({"name": names, "today": range(len(values)), "gain": values})


def test_exactly_four_must_gain_more_than_fifty():
    claim = findings.large_gains(gains(70, 60, 55, 50.1, 50, 3), 6)
    assert claim.holds
    assert claim.found == "4 do: A (70.0), B (60.0), C (55.0) and D (50.1). Next is E (50.0)."
    assert findings.large_gains(gains(70, 60, 55, 54, 53), 5).holds is False
    assert findings.large_gains(gains(7, 9), 2).found.startswith(
        "None does. The largest gain is in B"
    )
    assert findings.large_gains(gains(70, 60, 55, 54, np.nan), 5).holds is None


def test_homes_with_none_in_reach_count_against_the_share():
    def walks(*minutes):
        return Walks(np.array(minutes, dtype=float), np.ones(len(minutes)))

    planned = {"grocery": walks(1, 2, 10, 30), "school": walks(1, 1, 1, 1)}
    assert findings.short_walks(planned, 1, 1).holds
    assert findings.short_walks(planned, 1, 2).holds is None
    claim = findings.short_walks(planned | {"school": walks(1, 1, np.inf, np.inf)}, 1, 1)
    assert claim.holds is False
    assert "75.0% for groceries and 50.0% for schools" in claim.found


def test_greedy_is_judged_by_its_worst_group_and_only_against_milp():
    def judged(score_in_c, rival):
        multi = runs(
            *((area, k, rival, 100, True, 1) for area in "ac" for k in range(1, 10)),
            *(("a", k, "greedy", 99.9, False, 1) for k in range(1, 10)),
            *(("c", k, "greedy", score_in_c, False, 1) for k in range(1, 10)),
        )
        both = pd.concat([multi, multi.assign(choice="single")], ignore_index=True)
        return findings.greedy_error(both, statistics.method_statistics(both, SIZES), 2)

    assert judged(99.4, "milp").holds
    assert judged(99.2, "milp").holds is False
    assert "from 0.10% to 0.80%, and is largest in group 2" in judged(99.2, "milp").found
    assert judged(99.4, "search").holds is None


def test_low_scores_gain_most():
    claim = findings.low_scores_gain_most(gains(40, 20, 30, 10), 4)
    assert claim.holds
    assert "lowest 2 gain 30.0 points on average, and the highest 2 gain 20.0" in claim.found
    assert "−0.80" in claim.found  # 1 - 6 * (9 + 0 + 0 + 9) / (4 * 15)
    assert findings.low_scores_gain_most(gains(10, 20, 30, 40), 4).holds is False


def test_diminishing_returns_needs_both_halves():
    falling, bumpy = [9, 8, 7, 6, 5, 4, 3, 2, 1], [9, 8, 7, 6, 6.5, 4, 3, 2, 1]

    def judged(single, multi, areas=1):
        rows = [
            ("a", choice, k, 10, 10 + gain, True)
            for choice, steps in (("single", single), ("multi", multi))
            for k, gain in enumerate(np.cumsum(steps), 1)
        ]
        return findings.diminishing_returns(pd.DataFrame(rows, columns=SCORE_COLUMNS), areas)

    assert judged(falling, bumpy).holds
    assert "the step to k = 5 adds 6.50 points, after one of 6.00" in judged(falling, bumpy).found
    assert "0 of 1 in SingleChoice, and in 1 in MultiChoice" in judged(falling, bumpy).found
    assert judged(falling, falling).holds is False
    assert judged(bumpy, bumpy).holds is False
    assert judged(falling, bumpy, areas=2).holds is None
