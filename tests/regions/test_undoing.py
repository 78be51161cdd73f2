import pytest
from shapely import LineString, Point

from tests.town import save
from walkcore.cli import main
from walkcore.errors import SourceError
from walkcore.paths import cache_file
from walkcore.regions.adding import Recipe, add_place
from walkcore.regions.building import build_from
from walkcore.regions.folders import sources_home, unbuilt_sources
from walkcore.regions.rebuilding import rebuild
from walkcore.regions.undoing import undo, undoable_files
from walkcore.sources.own import OwnFile
from walkcore.store.regions import build_records

HAMLET = {
    "network": [(LineString([(0, 0), (900, 0)]), {})],
    "homes": [(Point(10, 10), {"people": 3})],
    "amenities": [(Point(800, 10), {"category": "grocery"})],
}


@pytest.fixture
def lots(tmp_path):
    return OwnFile("sites", save(tmp_path, lots=[(Point(50, 10), {})]) / "lots.parquet")


def record():
    return build_records(cache_file())["hamlet"]


def test_a_replacement_is_undone_from_what_is_stored_alone(tmp_path, lots, capsys):
    folder = add_place(Recipe("hamlet", save(tmp_path / "hamlet", **HAMLET)))
    before = record()
    assert undoable_files("hamlet") == []
    add_place(Recipe("hamlet", folder, [lots]))
    (tmp_path / "hamlet" / "homes.parquet").unlink()
    assert main(["undo", "hamlet"]) == 0
    assert capsys.readouterr().out == "hamlet is as it was before lots.parquet.\n"
    assert (record(), list(unbuilt_sources(sources_home()))) == (before, [])
    with pytest.raises(SourceError, match="no files of your own"):
        undo("hamlet")


def test_the_way_back_to_a_users_folder_outlasts_a_rebuild_but_not_its_loss(tmp_path, lots):
    build_from("hamlet", source := save(tmp_path / "hamlet", **HAMLET))
    before = record()
    add_place(Recipe("hamlet", source, [lots]))
    rebuild("hamlet")
    after, moved = record(), source.rename(tmp_path / "moved")
    with pytest.raises(SourceError, match=r"cannot go back\. It is unchanged"):
        undo("hamlet")
    assert record() == after
    moved.rename(source)
    undo("hamlet")
    assert (record(), (sources_home() / "hamlet").exists()) == (before, False)
