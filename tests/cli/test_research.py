import io
import json

import numpy as np
import pandas as pd
import pytest

import walkcore
from walkcore.api.matrices import solve_matrices
from walkcore.api.sweeps import sweep
from walkcore.cli import main


def test_a_sweep_has_a_row_for_each_combination(town, batch_in_a_thread, capsys):
    table = sweep("town", k=[1, 2], weights={"grocery": [1, 5]}, method="greedy")
    assert table[["name", "k", "weight_grocery"]].to_numpy().tolist() == [
        [name, k, weight] for name in ("West", "East") for k in (1, 2) for weight in (1, 5)
    ]
    scenario = walkcore.Scenario("town/2", k=2, weights={"grocery": 5})
    alone, last = walkcore.solve(scenario, method="greedy", cache=False), table.iloc[-1]
    assert (last["score"], last["gain"]) == (alone.score, alone.score - alone.baseline)
    assert json.loads(last["sites"])["school"] == [
        placement.site for placement in alone.placements if placement.category == "school"
    ]

    line = "sweep town -k 1-2 --weights grocery=1,5 --method greedy"
    assert main(line.split()) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert list(printed) == list(table)
    assert printed["score"].tolist() == pytest.approx(table["score"].tolist())


def test_the_study_exports_tables_and_figures(town, batch_in_a_thread, tmp_path):
    line = f"study town --areas 2 -k 1 --methods milp,greedy -o {tmp_path / 'out'}"
    assert main(line.split()) == 0
    methods = pd.read_csv(tmp_path / "out" / "table2-figure2-methods.csv")
    methods = methods.set_index(["choice", "method"]).loc["multi"]
    scenario = walkcore.Scenario("town/2", rules="paper", k=1)
    best = walkcore.solve(scenario, method="milp", start=None)
    greedy = walkcore.solve(scenario, method="greedy")
    assert best.cached
    assert methods["proven"].to_dict() == {"greedy": 0, "milp": 1}
    error = 100 * (1 - greedy.score / best.score)
    assert methods.loc["greedy", "error_percent"] == pytest.approx(error, abs=0.011)
    page = (tmp_path / "out" / "study.html").read_text("utf-8").partition("<body>")[2]
    assert "2 of 2 scenarios have a stored plan" in page
    assert all(f"Figure {number})" in " ".join(page.split()) for number in (1, 2, 3, 4, 5, 7))
    assert "The paper’s claims" not in page
    assert 'src="http' not in page


def test_exported_matrices_solve_to_the_same_score(town, tmp_path):
    for output in ("m.npz", "csv"):
        assert main(["matrices", "town/1", "-k", "1", "-o", str(tmp_path / output)]) == 0
    with np.load(tmp_path / "m.npz") as arrays:
        found, distances = solve_matrices(arrays), arrays["distances"]
    assert found.score == walkcore.solve(walkcore.Scenario("town/1", k=1)).score
    as_text = np.loadtxt(tmp_path / "csv" / "distances.csv", np.float32, delimiter=",")
    assert np.array_equal(as_text, distances)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("precompute twon", "Did you mean 'town'?"),
        ("study town --areas 9", "There is no area 'town/9'"),
        ("study town --methods simplex", "The method must be one of"),
        ("study town --methods cp:highs", "runs on cpsat or cpoptimizer"),
        ("study town -k 0", "a k of 1 or more"),
        ("sweep town --choice both", "choice must be one of"),
        ("sweep town --weights park=1,2", "not among the categories"),
        ("sweep town --categories grocry", "Did you mean 'grocery'?"),
        ("sweep town -k 0-1000 --weights grocery=" + ",".join("1" * 60), "Split it"),
        ("matrices town/1 -o no/such/folder/m.npz", "Cannot write"),
    ],
)
def test_a_mistake_is_named_before_anything_is_solved(town, capsys, line, message):
    assert main(line.split()) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("k", ["3-1", "x", "1,,2", "1-99999"])
def test_a_bad_range_of_k_is_refused(capsys, k):
    with pytest.raises(SystemExit):
        main(["sweep", "town", "-k", k])
    assert "as in 1,3,5 or 1-9" in capsys.readouterr().err
