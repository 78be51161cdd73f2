import pytest
from shapely import LineString, MultiPoint, Point, Polygon

from tests.ingest.made_up import HERE, STREET, table
from walkcore.errors import SourceError
from walkcore.ingest.tables.geometry import clean_geometry

PLACES = "points or polygons"


def test_a_declared_crs_is_converted():
    # Zone 32's false easting lies on its central meridian.
    [point] = clean_geometry(table([Point(500_000, 5_538_630.7)], "EPSG:32632"), PLACES).geometry
    assert (point.x, point.y) == pytest.approx((9, 50), abs=1e-6)


def test_rows_without_a_place_are_left_out_with_a_note():
    clean = clean_geometry(table([None, HERE, Point(0, 0), Point()]), PLACES)
    assert clean.geometry.tolist() == [HERE]
    assert clean.notes == [
        "layer.gpkg, row 1 and 1 more: left out, as there are no coordinates.",
        "layer.gpkg, row 3: left out, as the coordinates are 0,0.",
    ]


def test_a_crossed_outline_keeps_both_halves():
    clean = clean_geometry(table([Polygon([(1, 1), (3, 3), (3, 1), (1, 3)])]), "polygons")
    assert clean.geometry[1].area == 2
    assert "mended" in clean.notes[0]


def test_a_flat_outline_is_a_point_but_not_an_area():
    flat = Polygon([(1, 1), (2, 2), (3, 3)])
    assert clean_geometry(table([flat]), PLACES).geometry.tolist() == [Point(2, 2)]
    assert len(clean_geometry(table([flat]), "polygons")) == 0


def test_heights_and_wrappers_are_removed():
    clean = clean_geometry(table([MultiPoint([(HERE.x, HERE.y, 90)])]), PLACES)
    assert clean.geometry[1].wkt == HERE.wkt


def test_a_line_without_length_is_left_out():
    clean = clean_geometry(table([LineString([HERE, HERE]), STREET]), "lines")
    assert clean.geometry.tolist() == [STREET]


@pytest.mark.parametrize(
    ("shapes", "crs", "kind", "message"),
    [
        ([STREET, HERE], "EPSG:4326", "lines", "row 2: this is a Point, but the layer takes lines"),
        ([HERE, Point(10, 95)], "EPSG:4326", PLACES, "row 2: .* latitude 95 is out of range"),
        ([Point(500_000, 5_500_000)], None, PLACES, "declares no coordinate system"),
        ([LineString([(0, 0), (80, 0)])], None, "lines", "declares no coordinate system"),
        ([HERE], 'LOCAL_CS["site",UNIT["metre",1]]', PLACES, "cannot be turned into longitude"),
        ([None, Point(0, 0)], None, PLACES, "no row with coordinates"),
    ],
)
def test_unusable_geometry_is_refused(shapes, crs, kind, message):
    with pytest.raises(SourceError, match=message):
        clean_geometry(table(shapes, crs), kind)
