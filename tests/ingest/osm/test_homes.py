import pytest


def test_tags_and_size_say_whether_a_building_is_a_home(extract):
    buildings = [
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
    ]
    ways = [
        extract.square(n % 4 * 200, n // 4 * 200, side, **{"building": "yes", **tags})
        for n, (side, tags, _) in enumerate(buildings)
    ]
    homes = set(extract.read().homes["id"])
    for way, (side, tags, is_home) in zip(ways, buildings, strict=True):
        assert (f"way/{way}" in homes) == is_home, (side, tags)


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


def lived_in(extract):
    """Each home's `not_homes`, without the buildings that only paper rules count."""
    homes = extract.read().homes
    return homes["not_homes"][homes["not_homes"] != "all"].tolist()


@pytest.mark.parametrize(
    "use",
    [
        {"amenity": "post_office"},
        {"office": "government"},
        {"office": "company"},
        {"shop": "mall"},
        {"tourism": "hotel"},
    ],
)
def test_a_use_on_a_tall_building_a_point_in_it_or_its_grounds_rules_out_homes(extract, use):
    tall = {"building": "yes", "building:levels": "8"}
    extract.square(0, 0, 25, **tall, **use)
    extract.square(100, 0, 25, **tall)
    extract.node(105, 5, **use)
    extract.square(200, 0, 25, **tall)
    extract.square(190, -10, 60, **use)
    extract.square(300, 0, 25, **tall, addr__street="Home Street")
    assert extract.read().homes["address"].tolist() == ["Home Street"]


def test_flats_over_shops_are_homes_but_for_the_ground_floor(extract):
    extract.square(0, 0, 30, building="commercial", building__flats="40", shop="bakery")
    extract.square(100, 0, 30, building="retail", building__use="retail;residential")
    extract.square(200, 0, 30, building="apartments")
    extract.node(205, 5, office="lawyer")
    extract.square(300, 0, 30, building="commercial", building__levels="6")
    assert lived_in(extract) == ["ground floor"] * 3


def test_a_shop_in_a_row_of_town_houses_has_flats_over_it_and_one_alone_does_not(extract):
    extract.square(0, 0, 12, building="yes", shop="bakery")
    extract.square(12, 0, 12, building="yes")
    extract.square(100, 0, 12, building="yes", shop="bakery")
    assert lived_in(extract) == ["ground floor", ""]


def test_abandoned_and_converted_houses_count_only_under_paper_rules(extract):
    extract.square(0, 0, 12, building="house", abandoned="yes")
    extract.square(100, 0, 12, building="house", amenity="kindergarten")
    extract.square(200, 0, 12, building="yes", abandoned="yes")
    assert extract.read().homes["not_homes"].tolist() == ["all", "all"]


def test_a_care_home_is_lived_in_and_named_premises_are_not(extract):
    extract.square(
        0, 0, 30, building="yes", amenity="social_facility", social_facility="group_home"
    )
    extract.square(100, 0, 30, building="yes", building__levels="7", name="Acme Plaza")
    extract.square(200, 0, 30, building="yes", building__levels="7", name="Acme Apartments")
    assert extract.read().homes["id"].tolist() == ["way/2", "way/4"]


def test_where_houses_have_numbers_a_building_without_one_is_an_outbuilding(extract):
    for number in range(35):
        extract.square(number * 14, 0, 10, building="yes", addr__housenumber=str(number))
    extract.square(100, 20, 8, building="yes")
    extract.square(200, 20, 8, building="yes")
    extract.node(202, 22, addr__housenumber="14a")
    assert len(extract.read().homes) == 36
