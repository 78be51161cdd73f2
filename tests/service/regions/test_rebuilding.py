"""An older region works as it was built, says so, and can be built again."""

import shutil

import pytest
from shapely import Point

import walkcore
from tests.conftest import ROOT
from tests.town import grid_town, save
from walkcore import Scenario, SourceError, UnknownAreaError
from walkcore.cli import main
from walkcore.ingest.own import OwnFile
from walkcore.model import instance
from walkcore.service.cache.connection import writing
from walkcore.service.cache.scenarios import saved_scenarios
from walkcore.service.regions import building
from walkcore.service.regions.adding import add_place
from walkcore.service.regions.finding import find_area
from walkcore.service.regions.folders import fingerprint_of, unbuilt_sources
from walkcore.service.regions.rebuilding import lacking_categories, outdated_regions, rebuild
from walkcore.service.regions.recipes import Recipe
from walkcore.service.saved_plans import reopen
from walkcore.settings import PUBLIC


def make_old(cache, region, fingerprint=None):
    """As release 1 recorded it."""
    with writing(cache) as connection:
        connection.execute(
            "UPDATE regions SET revision = NULL, catalogue = NULL, source = NULL, "
            "fingerprint = coalesce(?, fingerprint) WHERE region = ?",
            [fingerprint, region],
        )


@pytest.fixture
def old_folder(release_1, tmp_path, monkeypatch, without_samples):
    """The sources of release 1's region, beside a context layer that it did not read."""
    folder = tmp_path / "sources" / "town"
    shutil.copytree(ROOT / "tests" / "releases" / "sources-1", folder)
    make_old(release_1, "town", fingerprint_of(folder))
    save(folder, context=[(Point(0, 0), {"kind": "green"})])
    monkeypatch.setenv("WALKCORE_SOURCES", str(folder.parent))
    return folder


def test_an_old_region_is_rebuilt_only_on_request(old_folder, cache, capsys):
    assert list(unbuilt_sources(old_folder.parent)) == []
    assert main(["areas"]) == 0
    assert "a rebuild would improve it" in capsys.readouterr().err
    old_folder.rename(old_folder.with_name("renamed"))
    assert main(["rebuild", "town"]) == main(["areas"]) == 0
    assert "a rebuild would improve it" not in capsys.readouterr().err
    assert all(reopen(saved).result.score > 0 for saved in saved_scenarios(cache))


def test_a_source_that_has_gone_is_named_and_nothing_is_lost(release_1, tmp_path, without_samples):
    with pytest.raises(SourceError, match="not in the sources folders"):
        rebuild("town")
    assert walkcore.solve(saved_scenarios(release_1)[0].scenario).cached
    walkcore.build_region("town", save(tmp_path / "elsewhere", **grid_town()))
    shutil.rmtree(tmp_path / "elsewhere")
    with pytest.raises(SourceError, match="elsewhere, which is no longer there"):
        rebuild("town")


def test_a_category_that_was_never_looked_for_does_not_score_0_silently(old_folder):
    asked = Scenario("town/1", categories=["grocery", "pharmacy"], k=1)
    for _ in ("as built", "from a folder that release 1 wrote"):
        assert any("looked for pharmacies" in note for note in walkcore.solve(asked).notes)
        assert not any("looked for" in note for note in walkcore.solve(Scenario("town/1")).notes)
        assert rebuild("town") == old_folder
    assert "pharmacy" in lacking_categories("town")


def test_a_changed_catalogue_outdates_a_region(town, monkeypatch):
    assert outdated_regions() == []
    monkeypatch.setattr(instance, "CATALOGUE", {"grocery": instance.CATALOGUE["grocery"]})
    assert outdated_regions() == ["town"]


def test_a_rebuild_follows_the_recipe_while_its_files_last(tmp_path, without_samples):
    def parks(*places):
        return save(tmp_path / "own", parks=[(Point(x, 5), {"name": "Lawn"}) for x in places])

    def count():
        listed = walkcore.list_amenities(Scenario("village/1", categories=["park"]))
        return (listed["category"] == "park").sum()

    own = OwnFile("amenities", parks(300) / "parks.parquet", adds=True, kind="park")
    add_place(Recipe("village", save(tmp_path / "base", **grid_town()), [own]))
    parks(300, 900)
    rebuild("village")
    assert count() == 3
    own.path.unlink()
    rebuild("village")
    assert count() == 3


def test_old_samples_rebuild_by_themselves_but_not_for_a_visitor(town, monkeypatch):
    make_old(town, "sample")
    rebuilds = []
    monkeypatch.setattr(building, "build_samples", rebuilds.append)
    monkeypatch.setenv(PUBLIC, "1")
    assert (len(walkcore.list_areas("sample")), rebuilds) == (2, [])
    monkeypatch.delenv(PUBLIC)
    walkcore.list_areas()
    assert len(rebuilds) == 1
    assert outdated_regions() == []


def test_a_very_long_name_gets_a_short_answer(release_1, without_samples):
    for name in ("ab" * 100_000, "town/" + "ab" * 100_000):
        with pytest.raises(UnknownAreaError) as error:
            find_area(walkcore.list_areas(), name, "planner")
        assert len(str(error.value)) < 300
