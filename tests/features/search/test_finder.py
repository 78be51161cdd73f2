"""Search finds what residents type."""

import pytest
from shapely import LineString, Point, box

from tests.search import searched
from tests.town import built

ELSEWHERE = [
    "3 Müllerstraße", "10 Müllerstraße", "50-58 Müllerstraße", "54 Müllerstraße",
    "7a-c Müllerstraße", "21¹ Müllerstraße", "72,74 Müllerstraße", "1010 Müllerstraße",
    "20 Kölner Straße", "17 b Kölner Straße", "1-4 Kölner Straße", "8 Alte Kölner Straße",
    "Mäenkatu 12", "5 Rue Noël", "6 Goethe-Platz", "4 Street 9", "9 Street 5", "2 Street 4",
    "30 King Street East", "40 Oak Street Toronto ON", "10 Toronto Street", "12345 Long Road",
    "4750 Jane St", "7 George St", "7 St George St", "3 Rue de la Paix", "Calle de Alcalá 9",
]  # fmt: skip
FIRST_MATCHES = {
    "12 Elvaston Dr": [
        "12 Elvaston Drive", "12 Elvaston Drive, Toronto, ON M4A 1N3", "12 elvaston toronto",
        "Apt 4, 12 Elvaston Dr", "4-12 Elvaston Dr", "12 Elvaston Dr #4", "#4, 12 Elvaston Dr",
        "Elvaston Dr 12, Toronto", "12 Elvas, Toronto",
    ],
    "Homes by Elvaston Dr": [
        "25 Elvaston Drive", "25 Elvas", "Unit 3, 25 Elvaston Drive, Toronto", "4-25 Elvaston Dr",
        "25 Elvaston Dr, Apt 4", "25 Elvaston Dr 4", "Apt 4, Elvaston Dr", "12 Elvaston Road",
        "10 Elvaston Toronto",
    ],
    "Homes by Elvaston Dr and Sloane Ave": [
        "Sloane & Elvaston, Toronto", "sloane elvaston toronto",
        "avenue Sloane et promenade Elvaston", "avenida Sloane y Elvaston",
    ],
    "10 Müllerstraße": [
        "Müllerstraße 10, Neustadt", "Müllerstr. 10, 52070 Neustadt", "Muellerstrasse 10",
        "muller str 10 neustadt", "52070 Neustadt, Müllerstraße 10", "Whg. 3, Müllerstraße 10",
        "Müllerstraße 10/3", "Müllerstraße Nr. 10, 3. OG", "Müllerstraße, 10", "MÜLLERSTRASSE10",
    ],
    "Homes by Müllerstraße": [
        "Müllerstraße 53", "Müllerstraße 73", "Müllerstraße 10a", "Müllerstraße 211",
        "Müllerstraße 11/3", "Müllerstraße, 1010 Neustadt", "Müllerstraße, 3. OG",
        "Müllerstraße 99, Neustadt", "Müller Straße",
    ],
    "50-58 Müllerstraße": ["Müllerstraße 52", "Müllerstraße 50–58", "58 Müllerstr."],
    "54 Müllerstraße": ["Müllerstraße 54"],
    "7a-c Müllerstraße": ["Müllerstraße 7 B"],
    "72,74 Müllerstraße": ["Müllerstraße 72, Neustadt"],
    "20 Kölner Straße": ["Kölnerstraße 20", "Koelner Str. 20, Neustadt", "Kölner 20 Neustadt"],
    "17 b Kölner Straße": ["Kölner Straße 17b"],
    "1-4 Kölner Straße": ["Kölner Straße 2", "Kölner Straße 3"],
    "Homes by Kölner Straße": ["Kölner Straße 8", "Kölner Stra"],
    "Homes by Alte Kölner Straße": ["Alte Kölner Straße 20"],
    "Mäenkatu 12": ["12 Maenkatu", "Maeenkatu 12", "Mäenk. 12 A 5, 48100 Neustadt"],
    "5 Rue Noël": ["5, rue Noel, 75001 Neustadt", "5 Noël Street", "5 Noel"],
    "6 Goethe-Platz": ["Goethepl. 6", "Götheplatz 6"],
    "4 Street 9": ["Flat 2, 4 St 9, Neustadt"],
    "Homes by Street 4": ["9 Street 4"],
    "30 King Street East": ["30 King St, Toronto", "30 King", "30 rue King Est"],
    "Homes by King Street East": ["30 King St W", "30 rue King Ouest"],
    "40 Oak Street Toronto ON": ["40 Oak St"],
    "4750 Jane St": [
        "4750 rue Jane", "4750, rue Jane, Toronto", "rue Jane 4750", "4750 Jane rue", "4750 rue Ja",
        "Calle Jane, 4750", "4750 calle Jane Toronto", "Toronto, 4750 rue Jane", "4750 Street Jane",
        "app. 3, 4750 rue Jane",
    ],
    "Homes by Jane St": ["4752 rue Jane", "rue Jane"],
    "7 George St": ["7 rue George", "7 George"],
    "7 St George St": ["7 St George", "7 rue Saint-George"],
    "3 Rue de la Paix": ["3 rue Paix", "3 Paix Street", "Rue de la Paix 3, Neustadt"],
    "Calle de Alcalá 9": ["calle Alcala 9", "9 Alcalá St", "Alcalá 9, Neustadt"],
    "12345 Long Road": ["12345 chemin Long", "12345 Long Rd 90210"],
}  # fmt: skip
NOTHING = [
    "25 Zebra Drive", "25 Drive", "Zebraweg 10 Neustadt", "52070 Neustadt, Zebraweg 10", "@", "(",
    "25 rue Zebra", "constructor",
]  # fmt: skip
OTHERS = [
    "Elvaston Dr", "Sloane Ave", "25 Elvaston Dr", "12 Elvaston Dr", "Elvas, Toronto", "Street 4",
    "100 Sloane Ave", "Mill and Sloane", "Mill Road", "Mill", "tóronto ch",
]  # fmt: skip


@pytest.fixture(scope="module")
def instance(tmp_path_factory):
    """Sloane Ave runs east, with a home at Elvaston Dr's corner. None is by Mill Rd."""
    network = [
        (LineString([(x, 0), (x + 500, 0)]), {"name": "Sloane Ave"}) for x in (-500, 0, 500, 1000)
    ]
    network += [
        (LineString([(x, 0), (x, y)]), {"name": name})
        for x, name in ((0, "Elvaston Dr"), (500, "Neustadt West"), (1000, "Mill Rd"))
        for y in (-300, 300)
    ]
    homes = [(10, 60, "4 Elvaston Dr"), (10, 280, "12 Elvaston Dr"), (-30, 5, "")]
    homes += [(490, 10 * n - 130, address) for n, address in enumerate(ELSEWHERE)]
    return built(
        tmp_path_factory.mktemp("finder"),
        "planner",
        network=network,
        homes=[(Point(x, y), {"people": 2, "address": address}) for x, y, address in homes],
        sites=[(box(80, 2, 120, 22), {"id": "lot"})],
        amenities=[(Point(300, 10), {"category": "grocery", "name": "Toronto Cheese"})],
    )


@pytest.fixture(scope="module")
def matches(instance):
    queries = [query for queries in FIRST_MATCHES.values() for query in queries]
    return searched(instance, [*queries, *NOTHING, *OTHERS])


@pytest.fixture
def found(matches):
    return lambda query: [match["label"] for match in matches[query]]


@pytest.mark.parametrize(("first", "queries"), FIRST_MATCHES.items())
def test_the_first_match(found, first, queries):
    assert {query: found(query)[:1] for query in queries} == {query: [first] for query in queries}


@pytest.mark.parametrize(
    ("street", "title"), [("Elvaston Dr", "4 Elvaston Dr"), ("Sloane Ave", "Sloane Ave")]
)
def test_a_street_gives_a_home_that_is_on_it(instance, matches, street, title):
    assert instance.homes.label[matches[street][0]["row"]] == title


def test_a_street_says_when_it_stands_for_a_house_that_is_missing(matches):
    queries = ("25 Elvaston Dr", "25 Elvas", "12 Elvaston Dr", "Elvas, Toronto", "Street 4")
    lacking = [query for query in queries if matches[query][0]["lacksHouse"]]
    assert lacking == ["25 Elvaston Dr", "25 Elvas"]


def test_a_house_number_is_not_a_lots_distance_from_a_corner(instance, found):
    assert any("(100 m east)" in label for label in instance.sites.label[~instance.sites.corner])
    assert found("100 Sloane Ave") == ["Homes by Sloane Ave"]


def test_homes_are_by_a_corner_only_if_they_are_near_it(found):
    assert "Corner of Mill Rd and Sloane Ave" in found("Mill and Sloane")
    assert found("Mill Road")[0] == "Corner on Mill Rd"
    assert not any(label.startswith("Homes") for label in found("Mill"))


def test_an_amenity_is_found_by_its_name(instance, matches):
    [match] = matches["tóronto ch"]
    assert match["label"] == "Grocery: Toronto Cheese"
    assert match["place"] == ["amenity", instance.amenities.id[0]]


def test_an_unknown_street_finds_no_other(found):
    assert [query for query in NOTHING if found(query)] == []
