"""Builds one neighbourhood out of made-up regional extracts of 30 MB and 300 MB.

    python -m benchmarks.regional FOLDER [MB ...]

The files are made once, and kept in FOLDER. Like real ones, they hold about 100,000 nodes and
25,000 ways a megabyte, and their node ids run to 12 billion.
"""

import math
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import osmium
import pyarrow as pa
import pyarrow.compute as pc

import walkcore
from benchmarks.common import scratch_cache
from benchmarks.costs import cost_of

_WEST, _SOUTH = 100_000_000, 500_000_000  # in 1e-7 degrees, as all lengths here
_WIDE, _TALL = 17_500, 11_250  # a block of 125 m by 125 m
_CENTRE = (50.035, 10.055)  # 3.9 km from the corner, so that every size has its whole margin
_HOUSES = 20  # a block
_BYTES_A_BLOCK = 740
_LAST_NODE_ID = 12 * 10**9
_SHOPS = ("shop=supermarket", "amenity=school", "amenity=parking", "amenity=restaurant")
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


def make_extract(path: Path, megabytes: int) -> None:
    """A square grid of streets, lined with houses."""
    side = round(math.sqrt(megabytes * 10**6 / _BYTES_A_BLOCK))
    count = side * (1 + 4 * _HOUSES)
    row_step = _LAST_NODE_ID // (side + 1)
    gaps = np.random.default_rng(0).integers(1, min(row_step // count, 700), count)
    ids = np.cumsum(gaps).reshape(side, -1)
    unfinished = path.with_suffix(".part")
    with osmium.SimpleWriter(osmium.io.File(unfinished, "pbf"), overwrite=True) as writer:
        for lines_of in (_nodes, _ways):
            for row in range(side):
                for lines in lines_of(row, ids + row * row_step, row_step):
                    text = lines.buffers()[2].to_pybytes()[
                        : pc.sum(pc.binary_length(lines)).as_py()
                    ]
                    osmium.apply(osmium.io.FileBuffer(text, "opl"), writer)
    unfinished.rename(path)


def _nodes(row: int, ids: np.ndarray, _: int) -> Iterator[pa.Array]:
    """Each block's corner, then its houses' corners."""
    random, blocks, house = np.random.default_rng(row), len(ids), np.arange(_HOUSES)
    plots = np.column_stack([1200 + house // 2 * 1550, 900 + house % 2 * 8000])
    outlines = (plots[:, None] + _CORNERS * (1200, 1100)).reshape(-1, 2)
    xy = np.vstack([(0, 0), outlines]) + random.integers(0, 300, (*ids.shape, 2))
    x = _WEST + xy[..., 0] + np.arange(blocks)[:, None] * _WIDE
    y = _SOUTH + xy[..., 1] + row * _TALL
    kinds = np.zeros(ids.shape, dtype=int)
    kinds[:, 1] = np.where(random.random(blocks) < 0.1, random.integers(1, 5, blocks), 0)
    tags = pa.array(["", *(f"{shop},name=Corner" for shop in _SHOPS)]).take(kinds.ravel())
    yield _lines("n", ids, " T", tags, " x", x, "e-7 y", y, "e-7")


def _ways(row: int, ids: np.ndarray, row_step: int) -> Iterator[pa.Array]:
    """The houses, then the streets eastwards and northwards from each corner."""
    first, corner = 1 + row * len(ids) * (_HOUSES + 2), ids[:, 0]
    a, b, c, d = ids[:, 1:].reshape(-1, 4).T
    numbers = np.random.default_rng(row).integers(1, 200, len(a))
    tags = (" Tbuilding=house,addr:housenumber=", numbers, f",addr:street=Street{row}")
    nodes = (" Nn", a, ",n", b, ",n", c, ",n", d, ",n", a)
    yield _lines("w", first + np.arange(len(a)), *tags, *nodes)
    tails, heads = np.r_[corner[:-1], corner], np.r_[corner[1:], corner + row_step]
    street = f" Thighway=residential,name=Street{row} Nn"
    yield _lines("w", first + len(a) + np.arange(len(tails)), street, tails, ",n", heads)


def _lines(*parts: str | np.ndarray | pa.Array) -> pa.Array:
    texts = (pa.array(p.ravel()).cast("string") if isinstance(p, np.ndarray) else p for p in parts)
    return pc.binary_join_element_wise(*texts, "\n", "")


def build_neighbourhood(path: Path) -> None:
    walkcore.build_region("regional", path, point=_CENTRE, radius_m=1000)


def main() -> None:
    folder, sizes = Path(sys.argv[1]), list(map(int, sys.argv[2:])) or [30, 300]
    folder.mkdir(parents=True, exist_ok=True)
    for megabytes in sizes:
        if not (path := folder / f"made-up-{megabytes}.osm.pbf").exists():
            make_extract(path, megabytes)
        with scratch_cache():
            cost = cost_of(build_neighbourhood, path)
        print(f"1,000 m around a point, out of {path.stat().st_size / 1e6:,.0f} MB: {cost}")


if __name__ == "__main__":
    main()
