import pytest

from tests.ingest.made_up import HERE, STREET, THERE, frame


@pytest.fixture
def smalltown(tmp_path):
    """The smallest sources folder: a street, a home and a grocery."""
    folder = tmp_path / "Smalltown"
    folder.mkdir()
    frame([STREET], name=["High Street"]).to_parquet(folder / "network.parquet")
    frame([HERE], people=[4]).to_parquet(folder / "homes.parquet")
    frame([THERE], category=["grocery"]).to_parquet(folder / "amenities.parquet")
    return folder
