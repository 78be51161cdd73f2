"""No output is written over the cache or a source."""

from pathlib import Path

import pytest

import walkcore
from tests.service.regions.test_undoing import HAMLET, contents, lots_file, run
from tests.town import save
from walkcore.cli import main
from walkcore.errors import WalkcoreError
from walkcore.service.regions.folders import history_folder, sources_home, write_output


def test_no_output_is_written_over_the_cache_or_a_source(
    cache, tmp_path, monkeypatch, capsys, without_samples
):
    monkeypatch.chdir(tmp_path)
    run("build", "hamlet", "--from", source := save(tmp_path / "hamlet", **HAMLET))
    for name in ("mine", "more"):
        run("build", "hamlet", "--add", "sites", lots_file(tmp_path, name))
    monkeypatch.setenv("WALKCORE_SOURCES", str(save(tmp_path / "unbuilt", **HAMLET)))
    Path("link.npz").symlink_to(cache)
    Path("linked").symlink_to(source)
    Path("log.csv").symlink_to(f"{cache}.wal")
    Path("other.duckdb").write_bytes(cache.read_bytes())
    before = contents(tmp_path)
    for path in (
        cache, f"{cache}.wal", "hamlet/../cache/test.duckdb", "link.npz", "log.csv", "other.duckdb",
        "linked/homes.parquet", "hamlet/Sites.csv", "hamlet/about.json", "unbuilt/areas.geojson",
        "mine.parquet", "more.parquet", sources_home() / "hamlet/homes.parquet",
        next(history_folder("hamlet").glob("*/mine.parquet")),
    ):  # fmt: skip
        with pytest.raises(WalkcoreError, match=r"belongs to a cache|is built from"):
            write_output(Path(path), b"")
    with pytest.raises(WalkcoreError, match="belongs to a cache"):
        walkcore.write_scenario(path="link.npz", scenario=walkcore.Scenario("hamlet/all"))
    for command in (["pack", "hamlet", "-o"], ["matrices", "hamlet/all", "-o"]):
        assert main([*command, "link.npz"]) == 1
        assert "belongs to a cache" in capsys.readouterr().err
    assert contents(tmp_path) == before
    for path in ("hamlet/plan.csv", "mine.pdf", "cache/notes.txt", "sites.csv") * 2:
        write_output(Path(path), b"written")
        assert Path(path).read_bytes() == b"written"
