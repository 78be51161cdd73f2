"""The user's own layers on the command line: --replace, --add and --boundary."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from walkcore.errors import SourceError

# What needs geopandas is imported where it is used, so that other commands start quickly.
if TYPE_CHECKING:
    from walkcore.sources.own import OwnFile

_OWN_HELP = (
    "Each takes LAYER FILE [KEY=VALUE ...]. LAYER is sites, amenities, census, homes, network, "
    "areas or context. "
    "Columns are guessed and printed; correct one as in people=POP2021, or drop it with "
    "people=. kind=grocery gives all rows one kind, and crs=EPSG:26917 their coordinate system."
)
BOUNDARY_OPTION: dict[str, Any] = {
    "nargs": "+",
    "metavar": ("FILE", "KEY=VALUE"),
    "help": "one polygon for each area",
}


def add_own_file_options(command: ArgumentParser) -> None:
    command.add_argument(
        "--people", type=float, metavar="TOTAL", help="the true number of residents, if you know it"
    )
    own = command.add_argument_group("your own layers", _OWN_HELP)
    for flag, what in (
        ("--replace", "use a file in place of a layer"),
        ("--add", "add to a layer"),
    ):
        own.add_argument(
            flag, nargs="+", action="append", metavar=("LAYER FILE", "KEY=VALUE"), help=what
        )
    command.add_argument(
        "--dry-run", action="store_true", help="show the outline's size and the columns, and stop"
    )


def own_files(arguments: Namespace) -> "list[OwnFile]":
    return [
        _own_file(words, adds=flag == "add")
        for flag in ("replace", "add")
        for words in getattr(arguments, flag, None) or ()
    ]


def boundary_file(arguments: Namespace) -> "OwnFile | None":
    words = getattr(arguments, "boundary", None)
    return _own_file(["areas", *words], adds=False) if words else None


def _own_file(words: list[str], *, adds: bool) -> "OwnFile":
    """Print how it is read."""
    from walkcore.sources.own import OwnFile, describe, open_own

    if len(words) < 2 or not all("=" in word for word in words[2:]):
        raise SourceError(
            "Each of your own layers takes a layer, a file and any corrections, as in "
            "--add sites lots.csv name=ADDRESS."
        )
    pairs = (word.partition("=") for word in words[2:])
    columns = {key.lower(): value for key, _, value in pairs}
    kind, crs = columns.pop("kind", ""), columns.pop("crs", "")
    file = OwnFile(words[0].lower(), user_path(words[1]), adds, columns, kind, crs)
    opened = open_own(file.path, file.layer)
    print(describe(opened.settled(file)), flush=True)
    print(f"  {opened.summary(file)}", flush=True)
    return file


def user_path(text: str) -> Path:
    return Path(text).expanduser()
