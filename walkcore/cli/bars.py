"""Progress bars, on standard error."""

import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from tqdm import tqdm

from walkcore.progress import Progress
from walkcore.solvers import Watcher


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar that appears only once there is progress to show."""
    with ExitStack() as stack:
        bars: list[tqdm] = []

        def show(share: float, step: str) -> None:
            if not bars:
                layout = "{desc} {percentage:3.0f}% |{bar:20}| {elapsed}{postfix}"
                bars.append(stack.enter_context(tqdm(total=1, desc=title, bar_format=layout)))
            bars[0].n = share
            bars[0].set_postfix_str(step)

        yield show


@contextmanager
def solver_bar(time_limit: float) -> Iterator[Watcher]:
    """The time used of the limit, with the best score and the bound. It ticks between reports."""
    layout = "Solving |{bar:20}| {n:.0f} of {total:g} s{postfix}"
    began, ended = time.monotonic(), threading.Event()
    with tqdm(total=time_limit, bar_format=layout, leave=False) as bar:

        def tick() -> None:
            while not ended.wait(0.25):
                bar.n = min(time.monotonic() - began, time_limit)
                bar.refresh()

        def watch(_: float, score: float | None, bound: float | None) -> None:
            best = "no plan yet" if score is None else f"best {score:.3f}"
            shown = best if bound is None else f"{best}, bound {bound:.3f}"
            bar.set_postfix_str(shown, refresh=False)

        ticker = threading.Thread(target=tick)
        ticker.start()
        try:
            yield watch
        finally:
            ended.set()
            ticker.join()
