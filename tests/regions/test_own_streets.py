import json

from geopandas import GeoDataFrame
from shapely import LineString

from tests.sources.osm.extract import Extract, lat_lon
from walkcore.regions.own_layers import combined
from walkcore.sources import read_layers
from walkcore.sources.folder import write_folder
from walkcore.sources.own import OwnFile, open_own


def dead_ends(folder):
    town = Extract(folder / "town.osm.pbf")
    town.way((99, 0), (0, 0), (0, 500), (200, 500), (200, 0), (100, 0), highway="service")
    town.square(5, 5, 10, building="house")
    return town.read()


def with_file(base, layer, path, adds=False):
    file = OwnFile(layer, path, adds)
    return combined(base, [(file, open_own(path, layer).read(file))], "town")


def test_a_census_leaves_the_streets_exact_in_either_version_of_a_folder(tmp_path):
    base, about = dead_ends(tmp_path), tmp_path / "town" / "about.json"
    (tmp_path / "census.csv").write_text("people,lat,lon\n4,{},{}".format(*lat_lon(9, 9)))
    write_folder(with_file(base, "census", tmp_path / "census.csv"), about.parent)
    layers = read_layers(about.parent)
    assert layers.exact_network
    assert layers.network.geometry.tolist() == base.network.geometry.tolist()
    facts = json.loads(about.read_text("utf-8"))
    first = {key: facts[key] for key in ("origin", "credit", "people_estimated", "notes")}
    about.write_text(json.dumps(first | {"version": 1}))
    assert read_layers(about.parent).exact_network


def test_an_added_path_joins_the_streets_and_added_context_is_kept(tmp_path):
    line = LineString([lat_lon(x, 250)[::-1] for x in (1, 199)])
    GeoDataFrame({"type": ["River"]}, geometry=[line], crs=4326).to_file(tmp_path / "own.geojson")
    base = dead_ends(tmp_path)
    layers = with_file(base, "network", tmp_path / "own.geojson", adds=True)
    street, path = layers.network.geometry
    assert layers.exact_network
    assert set(path.coords) <= set(street.coords)
    context = with_file(base, "context", tmp_path / "own.geojson").context
    assert context[["kind", "barrier"]].to_numpy().tolist() == [
        ["building", False],
        ["water", True],
    ]
