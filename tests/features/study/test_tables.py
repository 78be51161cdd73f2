"""Every expected figure here was worked out from the few rows beside it."""

import numpy as np
import pandas as pd
import pytest
from markupsafe import Markup

from walkcore.features.study import gather, statistics
from walkcore.features.study.gather import RUN_COLUMNS, SCORE_COLUMNS
from walkcore.features.study.tables import methods_table

SIZES = pd.DataFrame(
    [
        ("a", "A", 150, 49, 1, 4, 0, 20.0),
        ("b", "B", 10, 10, 2, 7, 3, 40.0),
        ("c", "C", 150, 50, 5, 0, 1, 60.0),
        ("d", "D", 1500, 50, 0, 0, 0, 90.0),
    ],
    columns=["area", "name", "homes", "sites", "grocery", "restaurant", "school", "today"],
)


def runs(*rows):
    """From (area, k, method, score or None, proven, seconds), all in MultiChoice."""
    full = [
        (area, "multi", k, method, "", False, score, score is not None, proven, seconds, np.nan)
        for area, k, method, score, proven, seconds in rows
    ]
    return pd.DataFrame(full, columns=RUN_COLUMNS)


def scores(*rows, choice="multi"):
    """From (area, k, score)."""
    today = SIZES.set_index("area")["today"]
    full = [(area, choice, k, today[area], score, True) for area, k, score in rows]
    return pd.DataFrame(full, columns=SCORE_COLUMNS)


def test_a_group_starts_at_its_lower_size_and_the_last_has_no_end():
    assert statistics.instance_statistics(SIZES, 9).to_numpy().tolist() == [
        [1, 2, 18, 1.5, 5.5, 1.5],
        [2, 1, 9, 5, 0, 1],
        [4, 1, 9, 0, 0, 0],
    ]


def test_table_2_says_what_an_error_is_over_and_names_a_solver_only_where_it_ran():
    stored = runs(
        ("a", 1, "milp", 80, True, 1),
        ("a", 1, "search", 76, False, 0),
        ("a", 2, "search", 90, False, 0),
        ("c", 1, "search", 70, False, 0),
    )
    stored.loc[0, ["solver", "warm_start"]] = "highs", True
    table = methods_table(statistics.method_statistics(stored, SIZES), "multi", beside_paper=True)
    shown = Markup(str(table).replace("<", " <")).striptags()
    assert "1 MILP on HiGHS, from search’s plan 1 0.00% 1 1" in shown
    assert "Search 2 5.00% over 1 run 2" in shown
    assert "2 MILP 0 – – –" in shown
    assert shown.count("HiGHS") == 1


def test_errors_counts_and_times():
    table = statistics.method_statistics(
        runs(
            ("a", 1, "milp", 80, True, 1),
            ("a", 1, "greedy", 76, False, 0),  # 5% short
            ("a", 1, "cp", None, False, 3),
            ("b", 1, "milp", 49, False, 7),  # 2% short
            ("b", 1, "greedy", 50, False, 0),
            ("b", 1, "cp", 45, False, 24),  # 10% short
            ("b", 2, "greedy", 55, False, 0),  # alone, so its error is unknown
            ("c", 1, "milp", 0, True, 2),
        ),
        SIZES,
    ).set_index(["group", "method"])
    columns = ["runs", "compared", "error_percent", "feasible", "proven", "seconds"]
    assert table.loc[(1, "milp"), columns].tolist() == pytest.approx([2, 2, 1, 2, 1, 3])  # √(2·8)-1
    assert table.loc[(1, "cp"), columns].tolist() == pytest.approx([2, 1, 10, 1, 0, 9])  # √(4·25)-1
    assert table.loc[(1, "greedy"), columns].tolist() == pytest.approx([3, 2, 2.5, 3, 0, 0])
    assert table.loc[(2, "milp"), columns].tolist() == pytest.approx([1, 1, 0, 1, 1, 2])


def test_a_method_alone_has_no_error():
    table = statistics.method_statistics(runs(("a", 1, "greedy", 76, False, 0)), SIZES)
    assert table["error_percent"].isna().all()


def test_a_missing_plan_is_no_gain_of_zero():
    stored = pd.concat([scores(("a", 3, 75), ("b", 2, 50)), scores(("c", 3, 99), choice="single")])
    gains = statistics.gains(stored, SIZES, 3)["gain"]
    assert gains.tolist() == pytest.approx([55, np.nan, np.nan, np.nan], nan_ok=True)


def test_a_curve_covers_the_same_areas_at_every_k():
    stored = scores(
        ("a", 1, 30), ("a", 2, 50), ("a", 3, 60), ("b", 1, 50), ("b", 2, 60), ("d", 1, 95)
    )
    assert statistics.mean_scores(stored).to_numpy().tolist() == [
        ["multi", 0, 2, 30],
        ["multi", 1, 2, 40],
        ["multi", 2, 2, 55],
    ]


def test_both_rules_pairs_areas_and_puts_the_most_understated_first():
    under_paper = statistics.gains(scores(("a", 3, 70), ("b", 3, 70)), SIZES[:3], 3)
    under_planner = pd.DataFrame({"area": ["b", "a"], "name": ["B", "A"], "today": [65, 30]})
    both = statistics.both_rules(under_paper, under_planner.assign(score=75, gain=[10, 45]))
    assert both[["name", "understated", "gain_paper", "gain_planner"]].to_numpy().tolist() == [
        ["B", 25, 30, 10],
        ["A", 10, 50, 45],
    ]


def test_the_published_tables_agree_with_each_other():
    sizes = gather.published("table1").set_index("group")
    assert sizes["areas"].sum() == len(set(gather.AREA_IDS)) == 31
    greedy = gather.published("table2").query("method == 'greedy'")
    assert greedy["feasible"].tolist() == (9 * sizes["areas"]).tolist() * 2
