import pytest

from walkcore.ingest.own import OwnFile, open_own


@pytest.fixture
def read(tmp_path):
    """Reads lines of CSV as a layer. Unless they place themselves, each gets a point."""

    def read(layer, *lines, name="mine.csv", placed=False, **choices):
        spots = ["lon,lat", *(f"10.{n:03},50" for n in range(len(lines) - 1))]
        rows = lines if placed else map(",".join, zip(lines, spots, strict=True))
        (path := tmp_path / name).write_text("\n".join(rows), "utf-8")
        return open_own(path, layer).read(OwnFile(layer, path, **choices))

    return read
