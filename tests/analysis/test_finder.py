"""Search finds what residents type."""

import json
import os
import shutil
import subprocess
import sysconfig
from importlib.resources import files

import pytest
from shapely import LineString, Point, box

from tests.town import built
from walkcore.analysis.addresses import SPELLING
from walkcore.analysis.finder import find_places
from walkcore.export.site.map_data import _homes
from walkcore.text.cards import match_label

ELSEWHERE = [
    "3 Müllerstraße", "10 Müllerstraße", "50-58 Müllerstraße", "54 Müllerstraße",
    "7a-c Müllerstraße", "21¹ Müllerstraße", "72,74 Müllerstraße", "1010 Müllerstraße",
    "20 Kölner Straße", "17 b Kölner Straße", "1-4 Kölner Straße", "8 Alte Kölner Straße",
    "Mäenkatu 12", "5 Rue Noël", "6 Goethe-Platz", "4 Street 9", "9 Street 5", "2 Street 4",
    "30 King Street East", "40 Oak Street Toronto ON", "10 Toronto Street", "12345 Long Road",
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
    "5 Rue Noël": ["5, rue Noel, 75001 Neustadt"],
    "6 Goethe-Platz": ["Goethepl. 6", "Götheplatz 6"],
    "4 Street 9": ["Flat 2, 4 St 9, Neustadt"],
    "Homes by Street 4": ["9 Street 4"],
    "30 King Street East": ["30 King St, Toronto", "30 King"],
    "Homes by King Street East": ["30 King St W"],
    "40 Oak Street Toronto ON": ["40 Oak St"],
    "12345 Long Road": ["12345 Long Rd 90210"],
}  # fmt: skip
NOTHING = ["25 Zebra Drive", "25 Drive", "Zebraweg 10 Neustadt", "52070 Neustadt, Zebraweg 10", "@"]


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
    homes += [(490, 12 * n - 130, address) for n, address in enumerate(ELSEWHERE)]
    return built(
        tmp_path_factory.mktemp("finder"),
        "planner",
        network=network,
        homes=[(Point(x, y), {"people": 2, "address": address}) for x, y, address in homes],
        sites=[(box(80, 2, 120, 22), {"id": "lot"})],
        amenities=[(Point(300, 10), {"category": "grocery", "name": "Toronto Foods"})],
    )


@pytest.fixture
def found(instance):
    return lambda query: [match_label(match) for match in find_places(instance, query)]


@pytest.mark.parametrize(("first", "queries"), FIRST_MATCHES.items())
def test_the_first_match(found, first, queries):
    assert {query: found(query)[:1] for query in queries} == {query: [first] for query in queries}


def test_the_published_site_finds_the_same(instance, tmp_path):
    if not (deno := shutil.which("deno", path=sysconfig.get_path("scripts"))):
        pytest.skip("deno is not installed")
    queries = [query for queries in FIRST_MATCHES.values() for query in queries] + NOTHING
    script = files("walkcore.export.site").joinpath("static/finder.js").read_text("utf-8")
    script += f"""
        const finder = new HomeFinder({json.dumps(_homes(instance))}, {json.dumps(SPELLING)});
        const firsts = {json.dumps(queries)}.map((query) => finder.search(query, 1));
        console.log(JSON.stringify(firsts.map((found) => found.map(Object.values))));"""
    quiet = {"DENO_DIR": str(tmp_path), "DENO_NO_UPDATE_CHECK": "1"}
    printed = subprocess.check_output(
        [deno, "run", "-"], input=script.encode(), env=os.environ | quiet
    )
    for query, theirs in zip(queries, json.loads(printed), strict=True):
        assert theirs == [
            [instance.homes.row(m.place.id), m.names[0] if m.kind == "address" else list(m.names)]
            for m in find_places(instance, query, most=1)
        ], query


@pytest.mark.parametrize(
    ("street", "title"), [("Elvaston Dr", "4 Elvaston Dr"), ("Sloane Ave", "Sloane Ave")]
)
def test_a_street_gives_a_home_that_is_on_it(instance, street, title):
    home = find_places(instance, street)[0].place.id
    assert instance.homes.label[instance.homes.row(home)] == title


def test_a_street_says_when_it_stands_for_a_house_that_is_missing(instance):
    queries = ("25 Elvaston Dr", "25 Elvas", "12 Elvaston Dr", "Elvas, Toronto", "Street 4")
    lacking = [query for query in queries if find_places(instance, query)[0].lacks_house]
    assert lacking == ["25 Elvaston Dr", "25 Elvas"]


def test_a_house_number_is_not_a_lots_distance_from_a_corner(instance, found):
    assert any("(100 m east)" in label for label in instance.sites.label[~instance.sites.corner])
    assert found("100 Sloane Ave") == ["Homes by Sloane Ave"]


def test_homes_are_by_a_corner_only_if_they_are_near_it(found):
    assert "Corner of Mill Rd and Sloane Ave" in found("Mill and Sloane")
    assert found("Mill Road")[0] == "Corner on Mill Rd"
    assert not any(label.startswith("Homes") for label in found("Mill"))


def test_an_unknown_street_finds_no_other(found):
    assert [query for query in NOTHING if found(query)] == []
