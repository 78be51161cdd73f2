import numpy as np
import pytest
from numpy.testing import assert_array_equal
from shapely import MultiLineString

from tests.ingest.made_up import BLOCK, HERE, STREET, table
from walkcore.errors import SourceError
from walkcore.ingest.tables import columns


def test_parts_of_a_line_share_its_length_by_their_true_size():
    # At 60 degrees north a degree east is half as long as a degree north.
    parts = MultiLineString([[(10, 60), (10.001, 60)], [(10, 60), (10, 60.001)]])
    network = columns.network_frame(table([parts, STREET], name=["A", None], length_m=[300, 7]))
    assert network["length_m"].tolist() == pytest.approx([100, 200, 7], rel=1e-4)
    assert network["name"].tolist() == ["A", "A", ""]


def test_messy_building_tags_are_unknown():
    tags = {"building:levels": ["3", "2,5", "3 or 4", "-1", "1999", None]}
    homes, _ = columns.homes_frame(table([HERE] * 6, **tags, flats=[8, 0, 1, 1, 1, None]))
    assert_array_equal(homes["levels"], [3, 2.5, *[np.nan] * 4])
    assert_array_equal(homes["flats"], [8, np.nan, 1, 1, 1, np.nan])


@pytest.mark.parametrize(
    ("convert", "values", "message"),
    [
        (columns.homes_frame, {"People": [1, -3]}, "row 2: People is -3"),
        (columns.homes_frame, {"people": ["1", "few"]}, "row 2: people is 'few'"),
        (columns.homes_frame, {"People": [1, 1], "PEOPLE": [2, 2]}, "more than one people"),
        (columns.amenities_frame, {"kind": ["a", "b"]}, "no category column.*kind"),
        (columns.amenities_frame, {"category": ["bank", " "]}, "row 2: category is empty"),
        (columns.sites_frame, {"capacity": [1, 1.5]}, "row 2: .*whole number"),
        (columns.areas_frame, {"id": ["1", "all"]}, "row 2: the id 'all'"),
    ],
)
def test_wrong_values_are_named(convert, values, message):
    with pytest.raises(SourceError, match=message):
        convert(table([BLOCK, BLOCK], **values))


def test_a_lot_size_is_only_what_the_file_gives():
    sites = columns.sites_frame(table([BLOCK] * 3, area_m2=[250, 0, None], capacity=[2, 0, None]))
    assert_array_equal(sites["area_m2"], [250, np.nan, np.nan])
    assert_array_equal(sites["capacity"], [2, 0, np.nan])


@pytest.mark.parametrize("sign", [{"osm_id": [7]}, {"id": ["way/7"]}, {"amenity": ["parking"]}])
def test_parking_spaces_are_not_a_capacity(sign):
    lots = table([BLOCK], capacity=["about 120"], **sign)
    assert columns.sites_frame(lots)["capacity"].isna().all()
    assert "parking spaces" in lots.notes[0]
    lots = table([BLOCK], capacity=[120], site_capacity=[2], **sign)
    assert columns.sites_frame(lots)["capacity"].tolist() == [2]


@pytest.mark.parametrize(
    ("given", "expected"), [(43, "43"), (43.0, "43"), ("043", "43"), ("43.0", "43"), ("N/1", "N-1")]
)
def test_area_ids_have_one_spelling(given, expected):
    [area] = columns.areas_frame(table([BLOCK], id=[given])).itertuples()
    assert (area.id, area.name) == (expected, f"Area {expected}")
