import osmnx
import pytest
import shapely

from tests.download.portal import square
from tests.internet import HTML_PAGE, LAT, LON
from walkcore.download.outlines import around_point, of_place
from walkcore.errors import SourceError


@pytest.fixture(autouse=True)
def no_pause_before_a_search(monkeypatch):
    monkeypatch.setattr("osmnx._nominatim.time", type("Clock", (), {"sleep": lambda _: None}))


def test_a_name_gives_its_outline_and_size(internet, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    internet.add_place("Millbrook", square(0, 0, 2000))
    internet.faults["/search"] = [429, 504]
    outline = of_place("Millbrook")
    assert (outline.name, outline.description) == ("Millbrook", "Millbrook, Some County")
    assert outline.size.startswith("4.0 km², or 41 km² with")  # 4 + 4 × 2 × 2.4 + π × 2.4²
    assert internet.requests[-1]["agent"].startswith("walkcore/")
    assert osmnx.settings.requests_kwargs == {}
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("shape", [shapely.Point(LON, LAT), square(0, 0, 20)])
def test_an_address_gives_a_circle(internet, shape):
    internet.add_place("1 Mill Lane", shape)
    outline = of_place("1 Mill Lane", 2000)
    assert outline.description == "2,000 m around 1 Mill Lane, Some County"
    assert outline.size.startswith("12.5 km²")


@pytest.mark.parametrize(
    ("faults", "message", "tries"),
    [
        ([], "No place called 'Nowhere'", 1),
        ([429] * 9, "too busy", 3),
        ([HTML_PAGE] * 9, "a web page", 3),
        (["cut off"] * 9, "cut off", 3),
        ([b""] * 9, "an empty reply", 3),
        ([b'[{"error": 1}]'], "not a place", 1),
    ],
)
def test_a_failed_search_says_why(internet, faults, message, tries):
    internet.faults["/search"] = faults
    with pytest.raises(SourceError, match=message):
        of_place("Nowhere")
    assert len(internet.requests) == tries


@pytest.mark.parametrize(("side_m", "message"), [(60_000, "over the limit"), (2e6, "too widely")])
def test_a_province_is_refused(internet, side_m, message):
    internet.add_place("Province", square(0, 0, side_m))
    with pytest.raises(SourceError, match=message):
        of_place("Province")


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
