from itertools import permutations

from shapely import Point

from tests.ingest.made_up import HERE, frame, table
from walkcore.ingest.tables.table import given_ids, with_unique_ids


def test_an_osm_id_comes_before_the_id_column():
    rows = table(
        [HERE] * 3, osm_type=["way", None, None], osm_id=[123, None, None], id=[1, 2, None]
    )
    assert given_ids(rows).tolist() == ["way/123", "2", ""]


def test_a_place_without_an_id_is_named_by_its_coordinates():
    places = with_unique_ids(frame([Point(-79.5, 43.25)], id=[""]))
    assert places["id"].tolist() == ["43.250000N79.500000W"]


def test_repeated_ids_get_the_same_suffix_in_any_order():
    places = frame([HERE] * 4, id=["7", "7", "7~2", ""], name=["Ann's", "Bo's", "Cy's", "Di's"])
    outcomes = {
        frozenset(with_unique_ids(places.iloc[list(order)]).set_index("name")["id"].items())
        for order in permutations(range(4))
    }
    [outcome] = outcomes
    assert len({place_id for _, place_id in outcome}) == 4
    assert {("Ann's", "7"), ("Bo's", "7~2")} <= outcome


def test_identical_rows_all_stay():
    assert with_unique_ids(frame([HERE] * 3, id=["7"] * 3))["id"].tolist() == ["7", "7~2", "7~3"]
