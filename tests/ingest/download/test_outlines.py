import pytest

from walkcore.errors import SourceError
from walkcore.ingest.download.places import around_point


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ((151.2, -33.9, 1000), "latitude first"),
        ((float("nan"), 10, 1000), "out of range"),
        ((50, 10, 1.5), "radius from 100"),
        ((-16.8, 179.999, 1000), "date line"),
        ((-16.8, 179.98, 1000), "date line"),
    ],
)
def test_impossible_circles_are_refused(point, message):
    with pytest.raises(SourceError, match=message):
        around_point(*point)
