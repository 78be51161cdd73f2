import pytest

from tests.internet import internet  # noqa: F401
from walkcore.ingest.download.parts import Parts


@pytest.fixture
def parts(tmp_path):
    return Parts(tmp_path / "parts")
