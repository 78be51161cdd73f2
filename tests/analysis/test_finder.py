"""Search finds what residents type."""

import pytest
from shapely import LineString, Point, box

from tests.town import built
from walkcore.analysis.finder import find_places
from walkcore.text.cards import match_label


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """Sloane Ave runs east. Homes stand by Elvaston Dr, and none by Mill Rd."""
    network = [
        (LineString([(x, 0), (x + 500, 0)]), {"name": "Sloane Ave"}) for x in (-500, 0, 500, 1000)
    ]
    network += [
        (LineString([(x, 0), (x, y)]), {"name": name})
        for x, name in ((0, "Elvaston Dr"), (1000, "Mill Rd"))
        for y in (-300, 300)
    ]
    instance = built(
        tmp_path_factory.mktemp("finder"),
        "planner",
        network=network,
        homes=[
            (Point(10, y), {"people": 2, "address": f"{number} Elvaston Dr"})
            for number, y in ((4, 60), (12, 280))
        ],
        sites=[(box(80, 2, 120, 22), {"id": "lot"})],
        amenities=[(Point(300, 10), {"category": "grocery", "name": "Toronto Foods"})],
    )
    assert any("(100 m east)" in label for label in instance.sites.label[~instance.sites.corner])
    return lambda query: [match_label(match) for match in find_places(instance, query)]


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("12 Elvaston Drive", "12 Elvaston Dr"),
        ("12 Elvaston Drive, Toronto, ON M4A 1N3", "12 Elvaston Dr"),
        ("12 elvaston toronto", "12 Elvaston Dr"),
        ("Apt 4, 12 Elvaston Dr", "12 Elvaston Dr"),
        ("4-12 Elvaston Dr", "12 Elvaston Dr"),
        ("12 Elvaston Dr #4", "12 Elvaston Dr"),
        ("25 Elvaston Drive", "Homes by Elvaston Dr"),
        ("25 Elvas", "Homes by Elvaston Dr"),
        ("Unit 3, 25 Elvaston Drive, Toronto", "Homes by Elvaston Dr"),
        ("Sloane & Elvaston, Toronto", "Homes by Elvaston Dr and Sloane Ave"),
    ],
)
def test_the_first_match(found, typed, first):
    assert found(typed)[0] == first


def test_a_house_number_is_not_a_lots_distance_from_a_corner(found):
    assert found("100 Sloane Ave") == ["Homes by Sloane Ave"]


def test_homes_are_by_a_corner_only_if_they_are_near_it(found):
    assert "Corner of Mill Rd and Sloane Ave" in found("Mill and Sloane")
    assert found("Mill Road")[0] == "Corner on Mill Rd"
    assert not any(label.startswith("Homes") for label in found("Mill"))


def test_an_unknown_street_finds_no_other(found):
    assert found("25 Zebra Drive") == found("25 Drive") == []
