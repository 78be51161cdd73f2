import pytest


@pytest.mark.parametrize(
    ("side", "tags", "is_home"),
    [
        (10, {}, True),
        (4, {}, False),
        (4, {"building": "cabin"}, True),
        (10, {"building": "garage"}, False),
        (10, {"building": "shed"}, False),
        (20, {"building": "warehouse"}, False),
        (70, {}, False),
        (70, {"building:levels": "6"}, True),
        (70, {"building:use": "residential"}, True),
        (20, {"shop": "bakery"}, False),
        (20, {"shop": "bakery", "building:levels": "5"}, True),
        (20, {"amenity": "townhall", "building:levels": "5"}, False),
        (20, {"power": "substation"}, False),
    ],
)
def test_tags_and_size_say_whether_a_building_is_a_home(extract, side, tags, is_home):
    extract.square(0, 0, side, **{"building": "yes", **tags})
    assert len(extract.read().homes) == is_home


def test_a_large_low_building_with_a_shop_in_it_is_the_shop(extract):
    for x, side in ((0, 15), (100, 45)):
        extract.square(x, 0, side, building="yes")
        extract.node(x + 5, 5, shop="supermarket")
    assert extract.read().homes["id"].tolist() == ["way/2"]


def test_the_smallest_land_use_decides_for_untyped_buildings(extract):
    extract.square(0, 0, 400, landuse="industrial")
    extract.square(100, 100, 200, landuse="residential")
    extract.square(200, 200, 50, amenity="school")
    for corner in (10, 110, 210):
        extract.square(corner, corner, 10, building="yes", addr__street=f"At {corner}")
    extract.square(50, 50, 10, building="house", addr__street="Works Lane", addr__housenumber="1")
    assert extract.read().homes[["building", "address"]].to_numpy().tolist() == [
        ["yes", "At 110"],
        ["house", "1 Works Lane"],
    ]
