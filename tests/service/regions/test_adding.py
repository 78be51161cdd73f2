import pytest

import walkcore
from tests.ingest.download.portal import DRAWN, geojson, square
from tests.ingest.osm.extract import Extract, lat_lon
from tests.internet import LAT, LON
from tests.processes import wait_for
from tests.town import grid_town, save
from walkcore.cli import main
from walkcore.errors import SourceError
from walkcore.ingest.download.places import around_point
from walkcore.service.answers import instance_for
from walkcore.service.cache.regions import build_records
from walkcore.service.jobs.kinds import submit_build
from walkcore.service.regions.adding import add_place
from walkcore.service.regions.building import SAVING
from walkcore.service.regions.finding import region_title
from walkcore.service.regions.folders import sources_home, unbuilt_sources
from walkcore.service.regions.names import definition
from walkcore.service.regions.place_files import packed, unpack
from walkcore.service.regions.recipes import Recipe
from walkcore.settings import cache_file

POINT = ["--point", str(LAT), str(LON), "--radius", "500"]


def stored():
    home = sources_home()
    files = {file: file.read_bytes() for file in home.glob("[!.]*/*")}
    return build_records(cache_file()), walkcore.list_areas(), files, list(home.glob(".history/*"))


def village(radius_m=500):
    return Recipe("village", around_point(LAT, LON, radius_m))


def test_a_download_is_built_and_then_takes_the_users_own_groceries(town, tmp_path, capsys):
    assert main(["download", "village", *POINT]) == 0
    assert capsys.readouterr().out.startswith("500 m around latitude 50.00000, longitude 10.00000")
    assert not list(unbuilt_sources(sources_home()))
    assert not list((sources_home() / ".downloads").iterdir())
    (before,) = walkcore.list_areas("village")

    (shops := tmp_path / "Supermarkets.csv").write_text("Shop;Ost;Nord\nCo-op;10,0;50,0\n")
    own = ["--replace", "amenities", str(shops), "lon=Ost", "lat=nord", "name=Shop"]
    assert main(["build", "village", *own]) == 0
    assert "amenities: lon=Ost, lat=Nord, name=Shop, kind=grocery" in capsys.readouterr().out
    assert walkcore.list_areas("village")[0].baseline > before.baseline + 20


def test_a_dry_run_shows_the_size_and_downloads_nothing(internet, tmp_path, capsys):
    wards = [(square(x, 0, 1000), {"Ward_Name": f"W{x}"}) for x in (0, 1000)]
    (boundary := tmp_path / "wards.geojson").write_bytes(geojson(wards))
    assert main(["download", "wards", "--boundary", str(boundary), "--dry-run"]) == 0
    assert "name=Ward_Name\n  2 rows\nwards.geojson: 2.0 km² in 2 areas" in capsys.readouterr().out
    assert not internet.requests
    assert not sources_home().exists()


def test_an_extract_is_cut_into_the_given_areas(town, tmp_path):
    extract = Extract(tmp_path / "town.osm.pbf")
    extract.way((0, 0), (3000, 0), highway="primary")
    for x in (100, 2000):
        extract.square(x, 10, 10, building="house")
    extract.read()
    ring = "POLYGON (({0} 0.99, {1} 0.99, {1} 1.01, {0} 1.01, {0} 0.99))"
    rows = f"id;wkt\nwest;{ring.format(0.99, 1.01)}\neast;{ring.format(1.01, 1.03)}\n"
    (boundary := tmp_path / "halves.csv").write_text(rows)
    assert main(["build", "cut", "--from", str(extract.path), "--boundary", str(boundary)]) == 0
    found = {area.area: area.homes for area in walkcore.list_areas("cut")}
    assert found == {"cut/east": 1, "cut/west": 1}
    assert (sources_home() / "cut/network.parquet").exists()


def test_a_failed_or_stopped_build_changes_nothing(town, internet, tmp_path):
    add_place(village())
    before = stored()
    internet.faults["/interpreter"] = [403]
    with pytest.raises(SourceError):
        add_place(village(700))
    assert stored() == before
    for last_step in ("Downloading", "Putting", SAVING):

        def interrupt(_, step, last_step=last_step):
            if step.startswith(last_step):
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            add_place(village(700), interrupt)
        assert stored() == before


def test_a_cancelled_build_changes_nothing_and_makes_way(town, internet):
    internet.faults["/interpreter"] = ["hang"]
    before, job = stored(), submit_build("village", lambda report: add_place(village(), report))
    wait_for(lambda: internet.asked("/interpreter"))
    job.cancel()
    following = submit_build("next", lambda _: job.is_over)
    assert following.wait(60)
    assert (job.result, job.error, stored()) == (None, "", before)


def test_a_place_made_from_a_known_region_keeps_its_credits_and_its_caution(town, tmp_path):
    add_place(Recipe("copy", save(tmp_path / "toronto", **grid_town())))
    facts = instance_for(walkcore.Scenario("copy/1")).facts
    assert (facts.credit, facts.people_estimated) == (definition("toronto").credit, True)
    with pytest.raises(SourceError, match="There is a place called copy"):
        add_place(Recipe("Copy", tmp_path / "toronto"))


def test_a_folder_of_the_users_own_is_never_replaced(internet):
    save(sources_home() / "village", **grid_town())
    with pytest.raises(SourceError, match="holds files of your own"):
        add_place(village())
    assert not internet.requests


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["download", "ottawa"], "Say where"),
        (["download", "../up", *POINT], "cannot name a region"),
        (["download", "toronto", "--radius", "5"], "--radius goes with"),
        (["download", "x", *POINT, "--add", "sites"], "takes a layer, a file"),
        (["download", "x", *POINT, "--add", "sites", "no.csv"], "There is no file no.csv"),
        (["download", "x", "--point", *map(str, DRAWN.degrees(0, 90_000))], "has no streets"),
        (["download", "x", *POINT, "--match", "2"], "--match goes with"),
        (["download", "x", *POINT, "--extract", "town.osm.pbf"], "is not a web address"),
        (["build", "x"], "with --from"),
    ],
)
def test_a_mistake_on_the_command_line_is_a_plain_message(capsys, words, message):
    assert main(words) == 1
    assert message in capsys.readouterr().err


def test_the_command_cuts_a_file_to_a_point_and_takes_a_true_total(tmp_path, without_samples):
    region = Extract(tmp_path / "region.osm.pbf")
    for x in (0, 20_000):
        region.way((x, 0), (x + 500, 0), highway="tertiary")
        region.square(x, 10, 10, building="house")
    point = map(str, lat_lon(0, 0))
    main(["build", "cut", "--from", str(region.save()), "--point", *point, "--people", "40"])
    assert instance_for(walkcore.Scenario("cut/all")).homes.people.tolist() == pytest.approx([40])


def test_a_place_of_several_areas_is_shown_by_the_name_that_was_typed(tmp_path, without_samples):
    source = save(tmp_path / "made-up", **grid_town())
    add_place(Recipe("Mill-End", source, title="Mill End"))
    assert [area.name for area in walkcore.list_areas("Mill-End")] == ["West", "East", "Moor"]
    assert region_title("Mill-End") == "Mill End"

    add_place(Recipe("Mill-End", source, people=500))  # a later change names no title
    assert region_title("Mill-End") == "Mill End"

    (file := tmp_path / "mill.walkcore").write_bytes(packed("Mill-End"))
    unpack(file, name="copy")
    assert region_title("copy") == "copy"
    with pytest.MonkeyPatch.context() as elsewhere:
        elsewhere.setenv("WALKCORE_DB", str(tmp_path / "other.duckdb"))
        unpack(file)
        assert region_title("Mill-End") == "Mill End"
