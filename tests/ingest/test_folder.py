import pytest

from tests.ingest.made_up import BLOCK, STREET, frame
from walkcore.errors import SourceError
from walkcore.ingest import is_sources_folder, read_layers, source_files


def test_a_folder_is_read_with_its_coordinates_untouched(smalltown):
    layers = read_layers(smalltown)
    assert layers.network.geometry.tolist() == [STREET]
    assert layers.homes["people"].tolist() == [4]
    assert (layers.origin, layers.credit, layers.notes) == ("Smalltown", "", ())


def test_names_may_be_in_any_letter_case(smalltown):
    (smalltown / "homes.parquet").rename(smalltown / "Homes.PARQUET")
    assert len(read_layers(smalltown).homes) == 1


def test_a_sources_folder_has_one_of_the_required_layers(smalltown):
    (smalltown / "homes.parquet").unlink()
    assert is_sources_folder(smalltown)
    assert not is_sources_folder(smalltown / "network.parquet")
    assert not is_sources_folder(smalltown / "nowhere")
    (smalltown / "amenities.parquet").unlink()
    (smalltown / "network.parquet").rename(smalltown / "sites.parquet")
    assert not is_sources_folder(smalltown)


def test_missing_and_repeated_layers_are_reported_together(smalltown):
    (smalltown / "amenities.parquet").unlink()
    (smalltown / "homes.csv").touch()
    with pytest.raises(SourceError, match=r"more than one homes file.*\n.*no amenities layer"):
        read_layers(smalltown)


def test_an_optional_layer_in_another_format_is_noted(smalltown):
    (smalltown / "sites.dxf").touch()
    assert read_layers(smalltown).notes[0].startswith("sites.dxf is not read")


def test_source_files_include_every_part_of_a_shapefile(smalltown):
    frame([BLOCK], id=[1]).to_file(smalltown / "areas.shp")
    expected = sorted(smalltown.iterdir())
    (smalltown / "readme.txt").touch()
    assert sorted(source_files(smalltown)) == expected
