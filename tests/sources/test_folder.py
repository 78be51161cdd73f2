import pytest

from tests.sources.made_up import BLOCK, STREET, frame
from walkcore.errors import SourceError
from walkcore.sources import is_sources_folder, read_layers, source_files


def test_a_folder_is_read_with_its_coordinates_untouched(town):
    layers = read_layers(town)
    assert layers.network.geometry.tolist() == [STREET]
    assert layers.homes["people"].tolist() == [4]
    assert (layers.origin, layers.credit, layers.notes) == ("Smalltown", "", ())


def test_names_may_be_in_any_letter_case(town):
    (town / "homes.parquet").rename(town / "Homes.PARQUET")
    assert len(read_layers(town).homes) == 1


def test_a_sources_folder_has_one_of_the_required_layers(town):
    (town / "homes.parquet").unlink()
    assert is_sources_folder(town)
    assert not is_sources_folder(town / "network.parquet")
    assert not is_sources_folder(town / "nowhere")
    (town / "amenities.parquet").unlink()
    (town / "network.parquet").rename(town / "sites.parquet")
    assert not is_sources_folder(town)


def test_missing_and_repeated_layers_are_reported_together(town):
    (town / "amenities.parquet").unlink()
    (town / "homes.csv").touch()
    with pytest.raises(SourceError, match=r"more than one homes file.*\n.*no amenities layer"):
        read_layers(town)


def test_an_optional_layer_in_another_format_is_noted(town):
    (town / "sites.dxf").touch()
    assert read_layers(town).notes[0].startswith("sites.dxf is not read")


def test_source_files_include_every_part_of_a_shapefile(town):
    frame([BLOCK], id=[1]).to_file(town / "areas.shp")
    expected = sorted(town.iterdir())
    (town / "readme.txt").touch()
    assert sorted(source_files(town)) == expected
