"""Progress bars, on standard error."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from tqdm import tqdm

from walkcore.progress import Progress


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
