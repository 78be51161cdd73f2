"""The command that rebuilds regions."""

from argparse import Namespace

from walkcore.cli.bars import progress_bar
from walkcore.cli.options import NewCommand
from walkcore.regions import rebuilding
from walkcore.text.rebuilding import still_lacking


def add_commands(command: NewCommand) -> None:
    command(rebuild).add_argument("region", metavar="REGION")


def rebuild(arguments: Namespace) -> None:
    """Build a region again, from the same files and with the same options."""
    with progress_bar(f"Rebuilding {arguments.region}") as progress:
        source = rebuilding.rebuild(arguments.region, progress)
    print(f"Rebuilt {arguments.region} from {source}." if source else "Rebuilt the samples.")
    if lacking := rebuilding.lacking_categories(arguments.region):
        print(still_lacking(lacking))
