"""What the benchmarks share. Run each as `python -m benchmarks.NAME` on an idle machine."""

import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from walkcore.ingest import read_layers
from walkcore.ingest.build import build_instances
from walkcore.model.instance import Instance, Rules

ROOT = Path(__file__).resolve().parent.parent
Value = TypeVar("Value")


def data(name: str) -> Path:
    path = Path(os.environ.get("WALKCORE_TEST_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        sys.exit(f"This benchmark needs {name}: set WALKCORE_TEST_DATA to the folder that has it.")
    return path


def instances(folder: str, rules: Rules) -> dict[int, Instance]:
    built = build_instances(folder, read_layers(data(folder)), rules=[rules])
    return {int(instance.area.partition("/")[2]): instance for instance in built}


def timed(
    function: Callable[..., Value], *arguments: object, **options: object
) -> tuple[Value, float]:
    started = time.perf_counter()
    value = function(*arguments, **options)
    return value, time.perf_counter() - started


@contextmanager
def scratch_cache() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WALKCORE_DB"] = str(Path(folder) / "benchmark.duckdb")
        yield


@contextmanager
def given_or_new_cache(fill: Callable[[], object]) -> Iterator[None]:
    """The cache that the command line names, or else a scratch one after `fill` has built in it."""
    if sys.argv[1:]:
        os.environ["WALKCORE_DB"] = str(Path(sys.argv[1]).resolve())
        yield
        return
    with scratch_cache():
        fill()
        yield
