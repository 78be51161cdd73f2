"""Changing the streets of Woburn, the largest of the 31 areas, and suggesting paths there.

Each figure is the median of several tries, through the public API and with no stored result.
"""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

import walkcore
from benchmarks.common import data, scratch_cache, timed
from walkcore import Scenario
from walkcore.ingest import read_layers
from walkcore.ingest.folder import write_folder
from walkcore.service.answers import instance_for

WOBURN = "137"


def main() -> None:
    with scratch_cache(), tempfile.TemporaryDirectory() as folder:
        layers = read_layers(data("toronto"))
        woburn = layers.areas[layers.areas["id"] == WOBURN]
        write_folder(replace(layers, areas=woburn), Path(folder) / "toronto")
        walkcore.build_region("toronto", Path(folder) / "toronto")
        measure(Scenario(f"toronto/{WOBURN}"))


def measure(plain: Scenario) -> None:
    suggested = walkcore.suggest_paths(plain)  # and compiled, as it is once after set-up
    _solve(plain)
    homes = instance_for(plain).homes
    spots = [(homes.lat[row], homes.lon[row]) for row in range(0, len(homes), len(homes) // 5 + 1)]
    with_paths = [replace(plain, added_paths=[path.ends]) for path in suggested]
    with_closures = [replace(plain, closed_paths=[spot]) for spot in spots]

    _report("Suggestions (at most 3 s)", [partial(walkcore.suggest_paths, plain)] * 3)
    _report("A path (at most 1 s)", _solves(with_paths))
    _report("A closure (at most 1 s)", _solves(with_closures))
    _report("New homes", _solves(replace(plain, added_homes=[(*spot, 800)]) for spot in spots))
    before = _report("Another k, with no change", _solves(_sliders(plain)))
    for name, changed in (("path", with_paths[0]), ("closure", with_closures[0])):
        _solve(changed)
        after = _report(f"Another k, after a {name}", _solves(_sliders(changed)))
        print(f"  {after / before:.2f} times the processor time with no change")
    today = walkcore.evaluate(plain)
    errors = [
        abs(walkcore.evaluate(scenario) - today - path.gain)
        for scenario, path in zip(with_paths, suggested, strict=True)
    ]
    print(f"The suggestions gain what they claim to within {max(errors):.0e} point.")


def _solve(scenario: Scenario) -> None:
    walkcore.solve(scenario, cache=False)


def _solves(scenarios: Iterable[Scenario]) -> list[Callable[[], object]]:
    return [partial(_solve, scenario) for scenario in scenarios]


def _sliders(scenario: Scenario) -> list[Scenario]:
    return [replace(scenario, k=k) for k in (1, 2, 3, 4, 5)]


def _report(name: str, tries: list[Callable[[], object]]) -> float:
    clock, processor = [], []
    for work in tries:
        started = time.process_time()
        clock.append(timed(work)[1])
        processor.append(time.process_time() - started)
    usual = statistics.median(processor)
    print(
        f"{name}: {statistics.median(clock):.2f} s, the longest {max(clock):.2f} s; "
        f"processor time {usual:.2f} s, the longest {max(processor):.2f} s"
    )
    return usual


if __name__ == "__main__":
    main()
