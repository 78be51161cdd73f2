import pytest

from tests.ingest.osm.extract import Extract


@pytest.fixture
def blank(tmp_path):
    return Extract(tmp_path / "Smalltown.osm.pbf")


@pytest.fixture
def extract(blank):
    blank.way((-50, -50), (500, -50), highway="residential", name="High Street")
    return blank
