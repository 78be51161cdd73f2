"""Files as cities publish them, put into a small town from the command line's own words."""

import json
from argparse import Namespace
from zipfile import ZipFile

import numpy as np
import pyogrio
import pytest
import shapely
from geopandas import GeoSeries
from shapely import LineString, Point, box

from tests.ingest.made_up import frame, save_grid, saved_as
from tests.town import CRS, ORIGIN, save
from walkcore.cli.places import own_files
from walkcore.errors import SourceError
from walkcore.ingest import read_layers
from walkcore.ingest.build import build_instances
from walkcore.ingest.folder import write_folder
from walkcore.ingest.own import open_own
from walkcore.ingest.own.layers import combined
from walkcore.model.problem import allowed_sites
from walkcore.model.scenario import Scenario


def placed(shape, crs="EPSG:4326"):
    moved = shapely.transform(shape, lambda xy: xy + ORIGIN)
    return GeoSeries([moved], crs=CRS).to_crs(crs).iloc[0]


NEAR, FAR = placed(Point(60, 10)), placed(Point(1190, 10))  # walks of 70 and 1,200 m
AT_NEAR, AT_FAR = (f"{spot.x:.7f},{spot.y:.7f}" for spot in (NEAR, FAR))
WEST, EAST = (f'"{placed(box(x, -50, x + 300, 50))}"' for x in (-50, 250))


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return read_layers(
        save(
            tmp_path_factory.mktemp("base"),
            network=[
                (LineString([(0, 0), (300, 0), (1200, 0)]), {}),
                (LineString([(300, 0), (300, 200)]), {}),
            ],
            homes=[(Point(x, 10), {"id": x, "building": "house"}) for x in range(10, 500, 50)],
            amenities=[(Point(900, 10), {"category": "grocery"})],
            sites=[(Point(700, 10), {"id": "way/1"})],
        )
    )


@pytest.fixture
def replaced(base, tmp_path):
    def replace(layer, name, *lines, options=()):
        if lines:
            (tmp_path / name).write_text("\n".join(lines), "utf-8")
        [own] = own_files(Namespace(replace=[[layer, str(tmp_path / name), *options]]))
        return combined(base, [(own, open_own(own.path, layer, own.table).read(own))], "town")

    return replace


def groceries(layers):
    """Which of the two spots have one."""
    shops = layers.amenities.geometry[layers.amenities["category"] == "grocery"]
    spots = {"near": NEAR, "far": FAR}
    found = [name for shop in shops for name, spot in spots.items() if shop.distance(spot) < 1e-5]
    assert len(found) == len(shops)
    return found


def reopened(layers, folder):
    write_folder(layers, folder / "written")
    return read_layers(folder / "written")


def test_a_grocery_fits_only_the_large_one_of_two_own_lots_in_square_feet(replaced, tmp_path):
    lines = ("name,Sq. Ft.,lon,lat", f"Small,3000,{AT_NEAR}", f"Large,40000,{AT_FAR}")
    layers = reopened(replaced("sites", "lots.csv", *lines), tmp_path)
    assert layers.sites["area_m2"].round().tolist() == [279, 3716]
    [after] = build_instances("t", layers, rules=["planner"])
    assert after.sites.corner.any()
    allowed = allowed_sites(after, Scenario(after.area, categories=("grocery",)))[0]
    assert [label.partition(",")[0] for label in after.sites.label[allowed]] == ["Large"]


@pytest.mark.parametrize(
    ("name", "column", "near", "far", "options", "expected"),
    [
        ("snap.csv", "Store_Type", "Grocery Store", "Super Store", [], ["near", "far"]),
        ("grocery_stores.csv", "Store_Type", "Specialty Store", "Supermarket", [], ["far"]),
        ("groceries.csv", "status", "CLOSED", "OPEN", [], ["far"]),
        ("groceries.csv", "addr:city", "Lea", "Ash", ["where=addr:city:lea"], ["near"]),
        ("snap.csv", "Type", "Deli", "Grocer", ["label=Deli:grocery", "label=Grocer:"], ["near"]),
    ],
)
def test_labels_statuses_and_filters_decide(replaced, name, column, near, far, options, expected):
    lines = (f"{column},lon,lat", f"{near},{AT_NEAR}", f"{far},{AT_FAR}")
    assert groceries(replaced("amenities", name, *lines, options=options)) == expected


@pytest.mark.parametrize("suffix", [".kml", ".kmz", ".gdb.zip", ".ods"])
def test_a_list_in_another_format_gives_its_grocery(replaced, tmp_path, suffix):
    saved_as(frame([NEAR], name=["Café"]), tmp_path / f"groceries{suffix}")
    layers = replaced("amenities", f"groceries{suffix}")
    assert (groceries(layers), layers.amenities["name"].tolist()) == (["near"], ["Café"])


def test_a_list_that_arcgis_cut_short_is_read_with_a_warning(replaced):
    spot = placed(Point(60, 10), "EPSG:3857")
    reply = {
        "geometryType": "esriGeometryPoint",
        "spatialReference": {"wkid": 102100, "latestWkid": 3857},
        "exceededTransferLimit": True,
        "features": [{"attributes": {"name": "Co-op"}, "geometry": {"x": spot.x, "y": spot.y}}],
    }
    layers = replaced("amenities", "groceries.json", json.dumps(reply))
    assert groceries(layers) == ["near"]
    assert "the server cut the list short" in layers.notes[0]


def test_one_of_a_files_tables_can_be_named(replaced, tmp_path):
    for table, spot in (("Old", FAR), ("New", NEAR)):
        pyogrio.write_dataframe(frame([spot]), tmp_path / "groceries.gpkg", layer=table)
    assert groceries(replaced("amenities", "groceries.gpkg", options=["table=new"])) == ["near"]


@pytest.mark.parametrize(
    ("lines", "options", "expected"),
    [
        (["GEOID20,POP20,INTPTLON20,INTPTLAT20", f"1,50,{AT_NEAR}"], [], {"people": 50}),
        (["POP2016,POP2021,wkt", f"500,700,{WEST}", f"500,800,{EAST}"], [], {"people": 1500}),
        (
            ["variable,estimate,wkt", f"total,700,{WEST}", f"poverty,90,{WEST}"],
            ["people=estimate"],
            {"people": 700, "poverty": 90},
        ),
        (
            [
                "STATE,total_pop,total_pop_moe,povertyE,povertyM,med_age,wkt",
                f"6,700,9,90,8,31,{WEST}",
            ],
            [],
            {"people": 700, "poverty": 90},
        ),
        # Spread over the homes, this group is fractions that could pass for shares.
        (["people,wheelchairs,wkt", f"700,3,{WEST}"], [], {"people": 700, "wheelchairs": 3}),
        (["people,ward,wkt", f"700,3,{WEST}"], ["groups=ward:wards"], {"people": 700, "wards": 3}),
    ],
)
def test_a_census_keeps_its_people_and_its_groups(replaced, tmp_path, lines, options, expected):
    layers = reopened(replaced("census", "census.csv", *lines, options=options), tmp_path)
    assert layers.homes[["people", *layers.groups]].sum().to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(("crs", "cell"), [("EPSG:4326", 1 / 1200), ("ESRI:54009", 100)])
def test_a_grid_loses_nobody_and_brings_nobody_from_afar(replaced, tmp_path, crs, cell):
    home = placed(Point(10, 10), crs)
    counts = np.full((101, 101), -200.0)
    counts[50, 50], counts[49, 56], counts[0, 0] = 30.5, 12, 999  # homes, no home, 7 km away
    corner = (home.x - 50.1 * cell, home.y + 50.5 * cell)
    grid = save_grid(tmp_path / "pop.tif", counts, corner, cell, crs, nodata=-200)
    with ZipFile(tmp_path / "tile.zip", "w") as archive:
        archive.write(grid, "POP/pop.tif")
    homes = replaced("census", "tile.zip").homes.set_index("id")["people"]
    assert homes.sum() == pytest.approx(42.5)
    assert (homes["10"] + homes["60"], homes["460"]) == pytest.approx((30.5, 0))


@pytest.mark.parametrize(
    ("layer", "values", "spot", "cause"),
    [
        ("sites", "name,a", (5000, 0), "1 outside the place"),
        ("sites", "area_m2,0.5", (60, 10), "1 too small for any amenity. Check the unit"),
        ("sites", "capacity,0", (60, 10), "1 with a capacity of 0"),
        ("amenities", "category,grocery", (9000, 0), "1 out of walking reach"),
        ("homes", "people,0", (60, 10), "1 with no people"),
        ("census", "people,0", (60, 10), "1 with no people"),
    ],
)
def test_a_layer_with_no_usable_row_is_refused(replaced, layer, values, spot, cause):
    (column, value), point = values.split(","), placed(Point(spot))
    with pytest.raises(SourceError, match=f"No row of mine.csv can be used: {cause}"):
        replaced(layer, "mine.csv", f"{column},wkt", f"{value},{point}")
