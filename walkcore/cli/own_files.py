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
    "people=. where=COLUMN:VALUE keeps only some rows. unit=sqft gives the unit of sizes. "
    "kind=grocery gives all rows one kind, and label=LABEL:KIND the rows of one label. "
    "groups=COLUMN[:NAME],... picks a census's groups, table=NAME one of a file's tables, and "
    "crs=EPSG:26917 the coordinate system."
)
_ALIASES = {"size": "area_m2", "area": "area_m2", "units": "unit", "group": "groups"}
BOUNDARY_OPTION: dict[str, Any] = {
    "nargs": "+",
    "metavar": ("FILE", "KEY=VALUE"),
    "help": "one polygon for each area",
}


def add_own_file_flags(command: ArgumentParser) -> None:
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
    own.add_argument(
        "--without-own", action="store_true", help="drop the layers and the total given before"
    )
    command.add_argument(
        "--dry-run", action="store_true", help="show the outline's size and the columns, and stop"
    )


def own_files(arguments: Namespace) -> "list[OwnFile]":
    return [
        _own_file(words, arguments, adds=flag == "add")
        for flag in ("replace", "add")
        for words in getattr(arguments, flag, None) or ()
    ]


def boundary_file(arguments: Namespace) -> "OwnFile | None":
    words = getattr(arguments, "boundary", None)
    return _own_file(["areas", *words], arguments, adds=False) if words else None


def _own_file(words: list[str], arguments: Namespace, *, adds: bool) -> "OwnFile":
    """Print how it is read. The notes come after the build, unless there will be none."""
    from walkcore.sources.own import OwnFile, describe, open_own
    from walkcore.sources.own.summary import summary

    if len(words) < 2 or not all("=" in word for word in words[2:]):
        raise SourceError(
            "Each of your own layers takes a layer, a file and any corrections, as in "
            "--add sites lots.csv name=ADDRESS."
        )
    layer, path = words[0].lower(), user_path(words[1])
    given: dict[str, list[str]] = {}
    for key, _, value in (word.partition("=") for word in words[2:]):
        given.setdefault(_ALIASES.get(key.lower(), key.lower()), []).append(value)
    plain = {key: given.pop(key, [""])[-1] for key in ("kind", "crs", "unit", "table")}
    opened = open_own(path, layer, plain["table"])
    file = OwnFile(
        layer,
        path,
        adds,
        **plain,
        where=_filter(given.pop("where", []), list(opened.table.values)),
        labels=dict(map(_label, given.pop("label", []))),
        groups=_groups(given.pop("groups")) if "groups" in given else None,
        columns={key: values[-1] for key, values in given.items()},
    )
    print(describe(opened.settled(file)), flush=True)
    table = opened.read(file)
    notes = table.notes if getattr(arguments, "dry_run", False) else []
    for line in (summary(table, layer), *notes):
        print(f"  {line}", flush=True)
    return file


def _filter(rules: list[str], columns: list[str]) -> dict[str, list[str]]:
    """A column's name may hold a colon too, as addr:city does."""
    where: dict[str, list[str]] = {}
    for rule in rules:
        if ":" not in rule:
            raise SourceError(f"A filter is where=COLUMN:VALUE, not where={rule}.")
        named = [name for name in columns if rule.lower().startswith(f"{name.lower()}:")]
        column = max(named, key=len, default=rule.partition(":")[0])
        where.setdefault(column, []).append(rule[len(column) + 1 :])
    return where


def _label(written: str) -> tuple[str, str]:
    if ":" not in written:
        raise SourceError(f"A label's kind is label=LABEL:KIND, not label={written}.")
    label, _, kind = written.rpartition(":")
    return label, kind


def _groups(lists: list[str]) -> dict[str, str]:
    picked = (each.partition(":") for written in lists for each in written.split(",") if each)
    return {column.strip(): name for column, _, name in picked}


def user_path(text: str) -> Path:
    return Path(text).expanduser()
