import pytest

from tests.ingest.made_up import HERE, frame, saved_as
from walkcore.errors import SourceError
from walkcore.ingest.own import OwnFile, cleaned, describe, open_own
from walkcore.ingest.tables.columns import sites_frame


def read(path, layer, **choices):
    return cleaned(open_own(path, layer).read(OwnFile(layer, path, **choices)), layer)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".geojson", ".gpkg", ".parquet", ".zip"])
def test_every_format_is_read_in_a_national_grid(tmp_path, suffix):
    layer = frame([HERE], Einwohner=[12]).to_crs("EPSG:25832")
    crs = "25832" if suffix in (".csv", ".xlsx") else ""
    table = read(saved_as(layer, tmp_path / f"mine{suffix}"), "census", crs=crs)
    assert table.amounts("people").tolist() == [12]
    assert table.geometry.iloc[0].distance(HERE) < 1e-7


@pytest.mark.parametrize(
    "row", ["571.737,5;5.539.222,0;1 200", "571737.5;5539222;1200", "571 737,5;5 539 222;1200"]
)
def test_metres_may_have_thousands_separators(tmp_path, row):
    (path := tmp_path / "mine.csv").write_text(f"Census 2022\nRechts;Hoch;n\n{row}\n")
    columns = {"lon": "Rechts", "lat": "Hoch", "people": "n"}
    table = read(path, "census", crs="epsg:25832", columns=columns)
    assert table.amounts("people").tolist() == [1200]
    assert table.geometry.iloc[0].distance(HERE) < 1e-4


def test_cells_may_carry_their_unit_but_not_a_mix(tmp_path):
    rows = 'x,y,Size m2,cost\n10,50,"1,250.5 m²","$25,000.00"\n10,51,300 m²,$0\n'
    (path := tmp_path / "lots.csv").write_text(rows, "utf-8")
    sites = sites_frame(read(path, "sites"))
    assert sites[["area_m2", "cost"]].to_numpy().tolist() == [[1250.5, 25000], [300, 0]]
    path.write_text(rows.replace("$0", "€7"), "utf-8")
    with pytest.raises(SourceError, match=r"row 2 .*cost is '\$25,000\.00'"):
        read(path, "sites")


def test_a_guess_can_be_changed_or_dropped(tmp_path):
    path = saved_as(frame([HERE], name=["a"], owner=["b"], capacity=[250]), tmp_path / "lots.csv")
    table = read(path, "sites", columns={"name": "OWNER", "capacity": ""})
    assert table.text("name").tolist() == ["b"]
    assert table.find("capacity", "site_capacity") is None


@pytest.mark.parametrize(
    ("file", "layer", "guessed"),
    [
        ("blocks_2016_points.csv", "census", "lon=X, lat=Y, people=dbpop"),
        (
            "libraries_city_2023.csv",
            "amenities",
            "lon=Long, lat=Lat, name=BranchName, kind=library",
        ),
        ("schools_city.geojson", "amenities", "category=SCHOOL_TYPE_DESC, name=NAME"),
        ("supermarkets_osm_2025.geojson", "amenities", "id=id, kind=grocery"),
        ("neighbourhoods140_city.geojson", "areas", "name=AREA_NAME, id=AREA_SHORT_CODE"),
        ("nia_city_4326.zip", "areas", "name=AREA_NA13, id=AREA_SH11"),
    ],
)
def test_published_files_need_no_correction(real_data, file, layer, guessed):
    path = real_data / "as-published" / file
    opened = open_own(path, layer)
    assert describe(opened.settled(OwnFile(layer, path))) == f"{file} as {layer}: {guessed}"
    assert read(path, layer).geometry.total_bounds == pytest.approx(
        [-79.6, 43.6, -79.1, 43.8], abs=0.1
    )
