"""In Chromium, from a key press on k to the new headline and to the recoloured map.

This checkout and another take turns, press by press, each with its own server and cache.
"""

import shutil
import statistics
import tempfile
from argparse import ArgumentParser
from collections import defaultdict
from contextlib import ExitStack, closing
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.common import ROOT
from tests.ui.conftest import launch_chromium
from tests.ui.random_user.stage import PATIENCE_S, Tab, staged

SCREEN = {"width": 1366, "height": 768}
STEPS = 8  # from k = 1 up to plans that are new, and then down through them again

# The page's own clock times it. A map is no longer busy once MapLibre has painted all of it.
_STOPWATCH = """(patience) => {
  const headline = () => document.querySelector(".headline")?.textContent;
  const panel = () => document.querySelector(".walk-map").walkMap.panels[0];
  const drawn = () => JSON.stringify([panel().shown.states, panel().shown.style.sources]);
  const [oldHeadline, oldMap, times] = [headline(), drawn(), {}];
  let pressed;
  addEventListener("keydown", (key) => (pressed = key.timeStamp), { capture: true, once: true });
  globalThis.timed = new Promise((resolve, reject) => {
    const observer = new MutationObserver(() => {
      const seconds = (performance.now() - pressed) / 1000;
      if (headline() && headline() !== oldHeadline) times.headline ??= seconds;
      if (panel().box.ariaBusy === "false" && drawn() !== oldMap) times.map ??= seconds;
      if (!(times.headline && times.map)) return;
      observer.disconnect();
      resolve(times);
    });
    const changes = { subtree: true, childList: true, characterData: true };
    observer.observe(document.body, { ...changes, attributeFilter: ["aria-busy"] });
    setTimeout(reject, 1000 * patience, new Error("The headline or the map did not change."));
  });
}"""


def press(tab: Tab, key: str) -> dict[str, float]:
    """Its jobs are let finish afterwards, so that they do not slow the other checkout."""
    tab.page.get_by_role("slider").first.focus()
    tab.page.evaluate(_STOPWATCH, PATIENCE_S)
    tab.page.keyboard.press(key)
    times = tab.page.evaluate("timed")
    assert tab.finish_jobs(PATIENCE_S)
    tab.look()
    return times


def measure(tabs: list[Tab], times: dict[tuple[str, str], tuple[list[float], list[float]]]) -> None:
    for tab in tabs:
        assert tab.finish_jobs(PATIENCE_S)
    for plans, key in (("new", "ArrowRight"), ("seen", "ArrowLeft")):
        for step in range(STEPS):
            for side in (step % 2, 1 - step % 2):
                for what, seconds in press(tabs[side], key).items():
                    times[what, plans][side].append(seconds)


def main() -> None:
    parser = ArgumentParser("python -m benchmarks.keypress", description=__doc__)
    parser.add_argument("other", type=Path, help="the checkout to compare with")
    parser.add_argument("--cache", type=Path, help="one that both can open; it is copied")
    parser.add_argument("--areas", nargs="+", default=["town/1", "town/2"])
    given, times = parser.parse_args(), defaultdict(lambda: ([], []))
    with ExitStack() as stack:
        urls = []
        for checkout in (ROOT, given.other.resolve()):
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            if given.cache:
                shutil.copy(given.cache, folder / "walkcore.duckdb")
            urls.append(stack.enter_context(staged(checkout, folder)).url)
        browser = launch_chromium(stack.enter_context(sync_playwright()))
        for area in given.areas:
            ours, theirs = (Tab(browser, url, f"{url}/?area={area}&k=1", SCREEN, 1) for url in urls)
            with closing(ours), closing(theirs):
                measure([ours, theirs], times)
    for (what, plans), (here, there) in sorted(times.items()):
        ratio = statistics.median(a / b for a, b in zip(here, there, strict=True))
        print(
            f"{what}, {len(here)} {plans} plans: median {statistics.median(here):.3f} s here "
            f"(most {max(here):.3f}), {statistics.median(there):.3f} s there "
            f"(most {max(there):.3f}); median ratio {ratio:.2f}"
        )


if __name__ == "__main__":
    main()
