"""Building Toronto, and what a moved slider costs the server on its largest area."""

import gc
import resource
import statistics
import subprocess
import sys
import time

from streamlit.testing.v1 import AppTest

from benchmarks.common import ROOT, data, scratch_cache, timed


def build() -> None:
    command = [sys.executable, "-m", "walkcore", "build", "toronto", "--from", data("toronto")]
    _, seconds = timed(lambda: subprocess.run(command, check=True, capture_output=True))
    peak_gb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6  # kilobytes on Linux
    print(f"build, both rules and the samples: {seconds:.1f} s, {peak_gb:.2f} GB")


def slider() -> None:
    """Each move is a new weight at k = 9, so no plan is cached. The time is the whole page's."""
    app = AppTest.from_file(str(ROOT / "pages" / "explore.py"), default_timeout=60).run()
    app.selectbox(key="area:toronto").select("toronto/137").run()
    app.slider(key="k").set_value(9).run()
    gc.freeze()  # as the server does when it starts
    moved = []
    for step in range(12):
        moved.append(timed(app.slider(key="weight:grocery").set_value(3.5 + step / 2).run)[1])
        assert not app.exception
        time.sleep(0.3)  # the curves start meanwhile, as they would for a visitor
    started = time.perf_counter()
    while len(app.run().get("plotly_chart")) < 5:
        time.sleep(0.5)
    curves = time.perf_counter() - started
    cached = [timed(app.run)[1] for _ in range(5)]
    ratio = statistics.median(moved) / statistics.median(cached)
    print(
        f"moved slider on Woburn: median {statistics.median(moved):.2f} s, most {max(moved):.2f} s"
    )
    print(f"that is {ratio:.1f} times a redraw from the cache; new curves follow in {curves:.1f} s")


if __name__ == "__main__":
    with scratch_cache():
        build()
        slider()
