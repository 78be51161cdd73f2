import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

from walkcore.features.map.basemap import SHEETS, Basemap, basemap_of
from walkcore.model.instance import NO_SCENERY
from walkcore.network.graph import CROSSING
from walkcore.network.tables import Lines
from walkcore.render.maps.basemap import streets_sheet
from walkcore.render.maps.symbols import MOST_NUMBERED_PINS, panels_of, pin_poses


@pytest.fixture
def basemap(solved):
    return basemap_of(solved().instance)


def test_homes_are_their_buildings_or_else_dots_and_other_buildings_are_apart(basemap):
    looks = basemap.homes.column("look").tolist()
    assert (looks.count("footprint"), looks.count("dot")) == (2, 1)
    homes = basemap.instance.homes
    for shape, properties in zip(basemap.homes.shapes, basemap.homes.properties, strict=True):
        row = properties["row"]
        assert shape.distance(shapely.Point(homes.lon[row], homes.lat[row])) < 0.0005
    assert len(basemap.buildings.shapes) == 1
    assert basemap.sites.column("look").tolist().count("lot") == 1


def test_the_land_keeps_its_islands_and_streets_have_their_class(basemap):
    land = dict(zip(basemap.land.column("look"), basemap.land.shapes, strict=True))
    assert set(land) == {"water", "rail"}
    assert len(land["water"].interiors) == 1
    assert set(basemap.streets.column("look")) == {"major", "street", "tunnel"}


def test_crossings_that_the_build_added_are_not_drawn(basemap):
    streets = basemap.instance.streets
    kinds = np.where(streets.kind == "residential", CROSSING, streets.kind).astype(object)
    assert set(streets_sheet(replace(streets, kind=kinds)).column("look")) == {"major", "tunnel"}


def test_a_street_is_named_once_and_longer_ones_first(basemap):
    names = {each["name"]: each for each in basemap.names.properties}
    assert len(names) == len(basemap.names.properties) == 3
    assert names["High <b>St"]["zoom"] < names["شارع النيل"]["zoom"]
    assert (names["High <b>St"]["as"], names["شارع النيل"]["as"]) == ("text", "lettering")


def test_without_scenery_every_sheet_is_geojson_and_every_home_a_dot(basemap):
    bare = Basemap(basemap.instance, NO_SCENERY)
    for name in SHEETS:
        sheet = getattr(bare, name)
        assert len(json.loads(sheet.geojson())["features"]) == len(sheet.shapes)
    assert bare.homes.column("look").tolist() == ["dot"] * 3
    assert bare.mostly_dots
    assert not basemap.mostly_dots


def test_areas_far_apart_get_a_panel_each():
    def square(lon):
        return Lines(np.array([0, 3]), lon + np.array([0, 0.03, 0.03]), np.array([60, 60, 60.02]))

    assert panels_of([square(25), square(27), square(25.1)]) == [[0, 2], [1]]


def test_pins_on_one_lot_do_not_overlap():
    heads = np.array([length * np.exp(1j * angle) for angle, length in pin_poses(np.zeros((6, 2)))])
    assert np.abs(heads[:, None] - heads)[np.triu_indices(6, 1)].min() >= 27


def test_more_pins_than_can_be_told_apart_stand_upright():
    assert {angle for angle, _ in pin_poses(np.zeros((MOST_NUMBERED_PINS + 1, 2)))} == {0}
