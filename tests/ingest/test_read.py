import geopandas
import numpy as np
import pytest
import shapely

from walkcore.errors import SourceError
from walkcore.ingest import read_layers, read_samples, source_files


@pytest.mark.parametrize("read", [read_layers, source_files])
def test_only_folders_and_extracts_are_sources(smalltown, read):
    with pytest.raises(SourceError, match="does not exist"):
        read(smalltown / "nowhere")
    with pytest.raises(SourceError, match="is not a sources folder or an"):
        read(smalltown / "homes.parquet")


def test_samples_are_read_offline_and_quietly(monkeypatch, capfd):
    for call in ("socket.getaddrinfo", "socket.socket.connect"):
        monkeypatch.setattr(call, lambda *_: pytest.fail("the network was used"))
    samples = read_samples()
    assert [sample.areas[["id", "name"]].to_numpy().tolist() for sample in samples] == [
        [["kotka", "Kotka suburb"]],
        [["helsinki", "Central Helsinki"]],
    ]
    kotka, helsinki = (set(sample.amenities["category"]) for sample in samples)
    assert "grocery" in helsinki - kotka
    assert capfd.readouterr() == ("", "")


def test_the_case_study_keeps_every_row_and_coordinate(real_data):
    layers = read_layers(real_data / "toronto-nia")
    sizes = [len(layer) for layer in (layers.homes, layers.amenities, layers.sites, layers.areas)]
    assert sizes == [64_251, 1_027, 3_061, 31]
    given = geopandas.read_parquet(real_data / "toronto-nia" / "network.parquet")
    assert shapely.equals_identical(layers.network.geometry.array, given.geometry.array).all()
    assert np.array_equal(layers.network["length_m"], given["length_m"])
    assert layers.areas.set_index("id")["name"]["43"] == "Victoria Village"
    assert layers.notes == ()


@pytest.mark.parametrize("name", ["toronto", "toronto-city"])
def test_toronto_counts_people_on_low_incomes(real_data, name):
    assert read_layers(real_data / name).groups == ("low_income",)


@pytest.mark.parametrize(("name", "least_homes"), [("mv-male", 2_000), ("us-yuma", 3_000)])
def test_real_extracts_keep_the_contract(real_data, name, least_homes):
    layers = read_layers(real_data / "osm" / f"{name}.osm.pbf")
    assert len(layers.homes) > least_homes
    assert {"grocery", "restaurant", "school"} <= set(layers.amenities["category"])
    assert layers.network.is_valid.all()
    for places in (layers.homes, layers.amenities, layers.sites):
        assert places["id"].is_unique
        assert places.is_valid.all()
        assert not places.is_empty.any()
