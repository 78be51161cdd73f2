from dataclasses import replace

import pytest
import shapely
from geopandas import GeoSeries
from shapely import Point

from tests.ingest.made_up import HERE, STREET, THERE, table
from walkcore.errors import SourceError
from walkcore.ingest.tables.assemble import assemble

GRID = "EPSG:31467"  # a national grid, which only a file can name


def layers_of(**tables):
    named = {layer: replace(found, file=layer) for layer, found in tables.items()}
    return assemble({"network": table([STREET]), **named}, origin="town", area_name="Town")


def in_metres(shape, crs):
    return GeoSeries([shape], crs="EPSG:4326").to_crs(crs)[0]


def flipped(shape):
    return shapely.transform(shape, lambda xy: xy[:, ::-1])


def test_swapped_rows_are_put_right_and_named():
    layers = layers_of(homes=table([HERE, flipped(THERE), Point(0, 0)], None, people=[1, 2, 3]))
    assert layers.homes.geometry.tolist() == [HERE, THERE]
    assert layers.notes == (
        "homes, row 2: longitude and latitude were swapped, and are put right.",
        "homes, row 3: left out, as the coordinates are 0,0.",
    )


def test_a_swapped_layer_is_mended_even_where_its_latitudes_are_out_of_range():
    east = [shapely.transform(shape, lambda xy: xy + (110, 0)) for shape in (STREET, HERE)]  # noqa: RUF005
    layers = layers_of(network=table(east[:1]), sites=table([flipped(east[1])]))
    assert layers.sites.geometry.tolist() == east[1:]


def test_where_all_layers_disagree_with_the_network_both_readings_are_named():
    with pytest.raises(SourceError, match="swapped, either in network or in homes and sites"):
        layers_of(network=table([flipped(STREET)]), homes=table([HERE]), sites=table([THERE]))


@pytest.mark.parametrize(
    ("real", "declared", "read_as"),
    [
        ("EPSG:32632", None, "UTM zone 32N"),
        ("EPSG:32632", "EPSG:4326", "UTM zone 32N"),
        ("EPSG:3857", None, "Pseudo-Mercator"),
        ("EPSG:4326", "EPSG:32632", "read as WGS 84,"),
    ],
)
def test_a_missing_or_wrong_crs_is_mended_where_one_fits(real, declared, read_as):
    layers = layers_of(sites=table([in_metres(HERE, real)], declared))
    assert layers.sites.geometry[0].distance(HERE) < 1e-7
    assert read_as in layers.notes[0]


def test_a_network_without_a_crs_takes_that_of_another_layer():
    layers = layers_of(
        network=table([in_metres(STREET, GRID)], None), sites=table([in_metres(HERE, GRID)], GRID)
    )
    assert layers.network.geometry[0].equals_exact(STREET, 1e-6)


def test_metres_that_nothing_explains_are_refused():
    with pytest.raises(SourceError, match=r"sites, row 1: .* declares no coordinate system"):
        layers_of(sites=table([in_metres(HERE, GRID)], None))


def test_two_readings_that_fit_but_differ_are_not_chosen_between():
    old_datum = "EPSG:23032"  # the same zone, about 200 m apart
    with pytest.raises(SourceError, match="declares no coordinate system"):
        layers_of(
            network=table([in_metres(STREET, old_datum)], old_datum),
            sites=table([in_metres(HERE, old_datum)], None),
        )
