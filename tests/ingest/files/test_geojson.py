import json

import pytest

from walkcore.errors import SourceError
from walkcore.ingest.files import read_table

POINT = {"type": "Point", "coordinates": [10, 50]}


def read(folder, *features, **members):
    features = [{"type": "Feature", "geometry": POINT, **feature} for feature in features]
    document = {"type": "FeatureCollection", "features": features, **members}
    (folder / "homes.geojson").write_text(json.dumps(document))
    return read_table(folder / "homes.geojson")


def test_a_feature_id_counts_unless_it_is_the_row_position(tmp_path):
    assert read(tmp_path, {"id": "43"}, {"id": "28"}).text("id").tolist() == ["43", "28"]
    assert read(tmp_path, {"id": "0"}, {"id": "1"}).text("id").tolist() == ["", ""]


def test_features_and_geometry_may_be_absent(tmp_path):
    assert len(read(tmp_path)) == 0
    assert read(tmp_path, {"geometry": None}, {}).geometry.isna().tolist() == [True, False]


def test_broken_geometry_is_named(tmp_path):
    with pytest.raises(SourceError, match="row 2: the geometry is not valid"):
        read(tmp_path, {}, {"geometry": {"type": "Point", "coordinates": ["a", "b"]}})


def test_a_crs_in_another_file_is_not_followed(tmp_path):
    with pytest.raises(SourceError, match="not a known EPSG"):
        read(tmp_path, {}, crs={"type": "link", "properties": {"href": "homes.prj"}})


@pytest.mark.parametrize(
    "said", [{"properties": {"exceededTransferLimit": True}}, {"numberMatched": 7}]
)
def test_a_list_that_its_server_cut_short_says_so(tmp_path, said):
    assert "the server cut the list short" in read(tmp_path, {}, **said).notes[0]
    assert not read(tmp_path, {}, numberMatched=1).notes


def test_esri_json_keeps_each_rows_values_as_they_are_written(tmp_path):
    ring = [[10, 50], [10, 51], [11, 51], [10, 50]]
    reply = {
        "geometryType": "esriGeometryPolygon",
        "fields": [{"name": "people", "type": "esriFieldTypeDouble"}],
        "features": [
            {"attributes": {"people": 3}},
            {"attributes": {"people": "1,200"}, "geometry": {"rings": [ring]}},
        ],
    }
    (path := tmp_path / "homes.json").write_text(json.dumps(reply))
    homes = read_table(path)
    assert homes.amounts("people").tolist() == [3, 1200]
    assert homes.geometry.area.fillna(0).tolist() == [0, 0.5]
