"""Build and greedy on a made-up city of Toronto's size, and on one ten times as large."""

import math
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely
from geopandas import GeoDataFrame

import walkcore
from benchmarks.common import scratch_cache
from benchmarks.costs import build, cost_of
from walkcore.model.problem import make_problem
from walkcore.service.answers import instance_for
from walkcore.solvers import warm_up
from walkcore.solvers.greedy import greedy

# Toronto's counts, on about its 630 km2.
AREAS, BLOCKS, PEOPLE, LOTS = 140, 11_014, 2_700_000, 5_681
AMENITIES = {"grocery": 440, "restaurant": 6_773, "school": 1_181, "park": 1_487, "books": 102}
STREET_M, STREETS_PER_AREA = 140, 15
K = 30


def save_city(folder: Path, times: int) -> None:
    """A bent grid that lacks one street in twelve, with places scattered evenly."""
    random = np.random.default_rng(times)
    rows = max(n for n in range(1, math.isqrt(AREAS * times) + 1) if AREAS * times % n == 0)
    areas = np.array([AREAS * times // rows, rows])
    side = STREET_M * STREETS_PER_AREA

    def save(layer: str, shapes: np.ndarray, **columns: object) -> None:
        placed = shapely.transform(shapes, lambda xy: np.add(xy, (450_000, 4_800_000)))
        frame = GeoDataFrame(columns, geometry=placed, crs="EPSG:32617")
        frame.to_parquet(folder / f"{layer}.parquet")

    def scattered(count: int) -> np.ndarray:
        return shapely.points(random.random((count * times, 2)) * areas * side)

    grid = np.moveaxis(np.indices(areas * STREETS_PER_AREA + 1), 0, -1)
    xy = grid * STREET_M + random.normal(0, 12, grid.shape)
    ends = np.concatenate(
        [
            np.stack(pair, 2).reshape(-1, 2, 2)
            for pair in ((xy[1:], xy[:-1]), (xy[:, 1:], xy[:, :-1]))
        ]
    )
    names = [f"Street {n}" for n in grid[1:, :, 1].flat]
    names += [f"Avenue {n}" for n in grid[:, 1:, 0].flat]
    kept = random.random(len(ends)) > 1 / 12
    save("network", shapely.linestrings(ends[kept]), name=np.array(names)[kept])
    x, y = np.indices(areas).reshape(2, -1) * side
    save("areas", shapely.box(x, y, x + side, y + side), id=np.arange(len(x)))
    save("homes", scattered(BLOCKS), people=random.poisson(PEOPLE / BLOCKS, BLOCKS * times))
    save("sites", scattered(LOTS), area_m2=random.lognormal(7, 1, LOTS * times))
    kinds = np.repeat(list(AMENITIES), np.array(list(AMENITIES.values())) * times)
    save("amenities", scattered(sum(AMENITIES.values())), category=kinds)


def greedy_seconds(*budgets: int) -> dict[int, float]:
    """For each k the best of five runs, each from the loaded instance to the plan."""
    warm_up()
    instance = instance_for(walkcore.Scenario("made-up/all"))
    if instance.facts.caveats:
        raise SystemExit(f"The cities do not compare: {instance.facts.caveats}")

    def seconds(k: int) -> float:
        started = time.process_time()
        greedy(make_problem(instance, walkcore.Scenario(instance.area, k=k, sites="lots")))
        return time.process_time() - started

    return {k: min(seconds(k) for _ in range(5)) for k in budgets}


def main() -> None:
    figures = []
    for times in (1, 10):
        with scratch_cache(), tempfile.TemporaryDirectory() as folder:
            save_city(Path(folder), times)
            built = cost_of(build, "made-up", Path(folder))
            walkcore.list_areas()  # builds the samples, which greedy's memory should not include
            solved = cost_of(greedy_seconds, K, K * times)
        print(f"{built.value} areas: build {built}")
        print(f"  greedy: {solved.gigabytes:.2f} GB")
        for k, seconds in solved.value.items():
            print(f"  greedy at k = {k}: {seconds:.3f} s of CPU")
        figures.append([built.cpu_seconds, built.gigabytes, solved.value[K], solved.gigabytes])
    growth = np.divide(figures[1], figures[0])
    print(
        "growth: build {:.1f} in time and {:.1f} in memory; greedy {:.1f} and {:.1f}".format(
            *growth
        )
    )


if __name__ == "__main__":
    main()
