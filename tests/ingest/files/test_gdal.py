from decimal import Decimal
from zipfile import ZipFile

import pytest

from tests.ingest.made_up import HERE, THERE, frame
from walkcore.errors import SourceError
from walkcore.ingest import read_layers
from walkcore.ingest.files import SUFFIXES, read_table

SITES = frame([HERE, THERE], id=[7, 9], name=["Café", None]).to_crs("EPSG:32632")
FORMATS = [".parquet", ".geojson", ".gpkg", ".shp", ".zip"]


def save(sites, path):
    if path.suffix == ".parquet":
        sites.to_parquet(path)
    elif path.suffix == ".zip":
        parts = path.parent / "parts"
        parts.mkdir()
        sites.to_file(parts / "lots.shp")
        with ZipFile(path, "w") as archive:
            for part in parts.iterdir():
                archive.write(part, f"Export/{part.name.upper()}")
    else:
        sites.to_file(path)
    return path


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_gives_the_same_layer(smalltown, suffix):
    save(SITES, smalltown / f"sites{suffix}")
    sites = read_layers(smalltown).sites
    assert sites[["id", "name"]].to_numpy().tolist() == [["7", "Café"], ["9", ""]]
    assert sites.geometry[1].distance(THERE) < 1e-9


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_may_be_empty(smalltown, suffix):
    save(SITES.iloc[:0], smalltown / f"sites{suffix}")
    assert read_layers(smalltown).sites.empty


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_cut_short_is_named(tmp_path, suffix):
    path = save(SITES, tmp_path / f"sites{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises(SourceError, match=path.name):
        read_table(path)


@pytest.mark.parametrize("suffix", sorted(SUFFIXES))
def test_a_file_cannot_point_to_another(tmp_path, suffix):
    other = save(SITES, tmp_path / "other.gpkg")
    path = tmp_path / f"sites{suffix}"
    path.write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(SourceError, match=path.name):
        read_table(path)


def test_a_shapefile_needs_its_other_parts(smalltown):
    save(SITES, smalltown / "sites.shp")
    (smalltown / "sites.prj").unlink()
    assert "sites.shp declares no coordinate system" in read_layers(smalltown).notes[0]
    (smalltown / "sites.dbf").unlink()
    with pytest.raises(SourceError, match=r"lacks its \.dbf"):
        read_layers(smalltown)


def test_of_several_geopackage_layers_the_one_of_that_name_is_read(tmp_path):
    path = tmp_path / "sites.gpkg"
    SITES.to_file(path, layer="old")
    SITES.to_file(path, layer="older")
    with pytest.raises(SourceError, match=r"more than one layer \(old, older\)"):
        read_table(path)
    SITES.iloc[1:].to_file(path, layer="Sites", FID="id")
    assert read_table(path).text("id").tolist() == ["9"]


def test_database_types_are_read_as_plain_values(smalltown):
    homes = frame([HERE], people=[Decimal("1.250")], photo=[b"\xff"], tags=[[1, 2]])
    homes.to_parquet(smalltown / "homes.parquet")
    assert read_layers(smalltown).homes["people"].tolist() == [1.25]


def kml(*parts):
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(parts)}</Document></kml>'
    )


def placemark(name, acres):
    data = f'<ExtendedData><Data name="acres"><value>{acres}</value></Data></ExtendedData>'
    point = "<Point><coordinates>10.001,50.001,0</coordinates></Point>"
    return f"<Placemark><name>{name}</name>{data}{point}</Placemark>"


def test_kml_gives_the_placemarks_of_all_its_folders_with_their_data(smalltown):
    folder = f"<Folder><name>East</name>{placemark('B', 2)}</Folder>"
    (smalltown / "sites.kml").write_text(kml(placemark("A", 1), folder))
    sites = read_layers(smalltown).sites.set_index("name")
    assert sites["area_m2"].round().to_dict() == {"A": 4047, "B": 8094}
    assert "East" in read_table(smalltown / "sites.kml").text("folder").tolist()


def test_a_gdal_without_the_driver_for_kml_does_not_blame_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr("pyogrio.list_drivers", lambda: {"KML": "rw"})
    (path := tmp_path / "sites.kml").write_text(kml(placemark("Own", 1)))
    with pytest.raises(SourceError, match="lacks GDAL's LIBKML driver"):
        read_table(path)


def test_kml_cannot_bring_in_another_file(tmp_path):
    (other := tmp_path / "other.kml").write_text(kml(placemark("Other", 1)))
    link = f"<NetworkLink><Link><href>{other}</href></Link></NetworkLink>"
    source = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    path = tmp_path / "sites.kml"
    for pointer in (link, f"<OGRVRTDataSource>{source}</OGRVRTDataSource>"):
        path.write_text(kml(pointer, placemark("Own", 1)))
        assert read_table(path).text("name").tolist() == ["Own"]
    path.write_text(kml(link))
    with pytest.raises(SourceError, match="only links to other files"):
        read_table(path)
