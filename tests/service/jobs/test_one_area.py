"""A town of one area, REGION/all, as every OpenStreetMap file and download by name gives."""

import pandas as pd
import pytest

import walkcore
from tests.town import grid_town, save
from tests.ui.driver import opened, text
from walkcore.cli import main


def test_precompute_sweep_study_and_its_page_all_take_it(town, batch_in_a_thread, tmp_path, capsys):
    layers = {name: rows for name, rows in grid_town().items() if name != "areas"}
    [area] = walkcore.build_region("alone", save(tmp_path / "alone", **layers))
    assert area.area == "alone/all"

    assert main(["precompute", "alone", "--rules", "paper", "--method", "greedy"]) == 0
    assert capsys.readouterr().out.startswith("20 plans are stored")
    plan = walkcore.solve(walkcore.Scenario("alone/all", rules="paper"), method="greedy")
    assert plan.cached

    table = walkcore.sweep("alone", rules="paper", method="greedy")
    assert table[["area", "score"]].values.tolist() == [["alone/all", plan.score]]

    for ids in ([], ["--areas", "all"]):
        assert main(["study", "alone", "--methods", "greedy", "-o", str(tmp_path), *ids]) == 0
    gains = pd.read_csv(tmp_path / "figure3-figure7-areas.csv")
    assert gains["score"].tolist() == pytest.approx([plan.score])

    app = opened("study")
    assert not app.warning
    assert f"to {plan.score:.1f} out of 100" in text(app)
    assert f"Case study {area.name} · paper rules" in text(app)
    assert "score of 1 area" not in text(app)
