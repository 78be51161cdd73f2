import numpy as np
import pytest
import tifffile

from tests.ingest.made_up import save_grid
from walkcore.errors import SourceError
from walkcore.ingest.files import open_file

COUNTS = np.arange(1, 40 * 50 + 1, dtype="float32").reshape(40, 50)
WINDOW = (10.0145, 49.9825, 10.0175, 49.9855)  # touches rows 14 to 17 and columns 14 to 17


@pytest.mark.parametrize(
    "layout",
    [
        {"rowsperstrip": 3},
        {"tile": (16, 16), "compression": "lzw"},
        {"tile": (16, 16), "compression": "zlib", "predictor": True},
    ],
)
def test_the_window_has_its_cells_people_in_their_places(tmp_path, layout):
    cells = open_file(save_grid(tmp_path / "pop.tif", COUNTS, **layout), "census").within(WINDOW)
    assert cells.amounts("people").tolist() == COUNTS[14:18, 14:18].ravel().tolist()
    assert cells.geometry.iloc[1].bounds == pytest.approx((10.015, 49.985, 10.016, 49.986))


def test_tiles_beyond_the_window_are_not_read(tmp_path):
    path = save_grid(tmp_path / "pop.tif", COUNTS, tile=(16, 16), compression="zlib")
    with tifffile.TiffFile(path) as file:
        last_tile = file.pages.first.dataoffsets[-1]
    path.write_bytes(path.read_bytes()[:last_tile])
    grid = open_file(path, "census")
    assert len(grid.within(WINDOW)) == 16
    with pytest.raises(SourceError, match=r"pop\.tif is damaged"):
        grid.within((9, 49, 11, 51))


@pytest.mark.parametrize("nodata", [-99999, 65535, 3.4028234663852886e38, np.nan])
def test_no_data_is_no_people(tmp_path, nodata):
    path = save_grid(tmp_path / "pop.tif", np.array([[7, nodata]], "float32"), nodata=nodata)
    assert open_file(path, "census").within((9, 49, 11, 51)).amounts("people").tolist() == [7, 0]


@pytest.mark.parametrize("name", ["deu_pd_2020_1km", "PopDens", "gpw_density", "pop_dens_2020"])
def test_a_grid_that_is_named_as_densities_is_refused(tmp_path, name):
    with pytest.raises(SourceError, match="holds densities"):
        open_file(save_grid(tmp_path / f"{name}.tif", COUNTS), "census")


@pytest.mark.parametrize("name", ["odense_pop", "kew_gardens", "Bodensee"])
def test_a_place_s_name_does_not_make_its_counts_densities(tmp_path, name):
    grid = open_file(save_grid(tmp_path / f"{name}.tif", np.array([[7, 2]], "float32")), "census")
    assert grid.within((9, 49, 11, 51)).amounts("people").tolist() == [7, 2]


def test_what_cannot_count_the_places_people_is_named(tmp_path):
    with pytest.raises(SourceError, match=r"counts no people around longitude 20\.50"):
        open_file(save_grid(tmp_path / "pop.tif", COUNTS), "census").within((20, 50, 21, 51))
    tifffile.imwrite(tmp_path / "plain.tif", COUNTS)
    with pytest.raises(SourceError, match="does not say where it lies"):
        open_file(tmp_path / "plain.tif", "census")
