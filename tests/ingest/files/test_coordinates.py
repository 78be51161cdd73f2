import pytest

from walkcore.errors import SourceError
from walkcore.ingest.files import read_table
from walkcore.ingest.own import cleaned

LON, LAT = -81.5125, 43.25


def read(folder, *lines):
    (folder / "homes.csv").write_text("\n".join(lines), "utf-8")
    return read_table(folder / "homes.csv")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Location", '"(43.25, -81.5125)"'),
        ("Location", '"12 Mill St\nLea, ON\n(43.25, -81.5125)"'),
        ("Location", '"12 Mill St\nPOINT (-81.5125 43.25)"'),
        ("Somewhere", "43.25 -81.5125"),
        ("geo_point_2d", '"43,25; -81,5125"'),
        ("LonLat", '"-81.5125,43.25"'),
        ("coordinates", '"[-81.5125, 43.25]"'),
        ("GPS", "81°30′45″W 43°15′N"),  # noqa: RUF001
        ("Georeference", "SRID=4326;POINT(-81.5125 43.25)"),
        ("geometry", '"{""type"": ""Point"", ""coordinates"": [-81.5125, 43.25]}"'),
        ("lat,lon", "43°15'00.0\"N,81°30'45\"W"),
        ("lat,lon", "N 43° 15.000',W 081° 30.750'"),
        ("lat,lon", "43:15:00,-81 30 45"),
        ("lat,lon", "43.25° N,81.5125 w"),
        ("INTPTLAT20,INTPTLON20", "+43.25,-081.5125"),
        ("Latitude (WGS84),Longitude (WGS84)", "43.25,-81.5125"),
    ],
)
def test_coordinates_as_they_are_written_give_one_point(tmp_path, header, row):
    [point] = read(tmp_path, f"name,{header}", f"Mill,{row}").geometry
    assert (point.x, point.y) == pytest.approx((LON, LAT))


def test_less_than_a_degree_west_keeps_its_sign(tmp_path):
    assert read(tmp_path, "lat,lon", "51°30',-0°07'30\"").geometry.x.tolist() == [-0.125]


@pytest.mark.parametrize("cell", ["43°75'N", "43.5°10'N", "N43°15'S", "43°15'O"])
def test_an_impossible_or_unclear_angle_is_named(tmp_path, cell):
    with pytest.raises(SourceError, match=r"row 2: lat is .*not in degrees"):
        read(tmp_path, "lon,lat", f"10,{cell}")


@pytest.mark.parametrize("last", ["Total,30,,", "TOTAL:,30,-162.1,86.1", ",30,-162.1,86.1"])
def test_a_row_of_totals_is_left_out_but_not_a_shop_of_that_name(tmp_path, last):
    table = read(tmp_path, "name,people,lon,lat", "Total,10,-81,43", "Mill,20,-81.1,43.1", last)
    assert table.text("name").tolist() == ["Total", "Mill"]
    assert table.notes == ["homes.csv, row 4: left out, as this is a row of totals."]


def test_one_row_out_of_range_is_not_blamed_on_the_coordinate_system(tmp_path):
    with pytest.raises(SourceError, match=r"row 3: .*The other rows are in range"):
        cleaned(read(tmp_path, "lon,lat", "10,50", "10,500", "10,50"), "homes")
