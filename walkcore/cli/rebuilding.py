"""The commands that build a region again."""

from argparse import Namespace

from walkcore.cli.bars import progress_bar
from walkcore.cli.flags import NewCommand
from walkcore.regions import rebuilding, undoing
from walkcore.text.rebuilding import still_lacking


def add_commands(command: NewCommand) -> None:
    command(rebuild).add_argument("region", metavar="REGION")
    command(undo).add_argument("region", metavar="REGION")


def rebuild(arguments: Namespace) -> None:
    """Build a region again, from the same files and with the same options."""
    with progress_bar(f"Rebuilding {arguments.region}") as progress:
        source = rebuilding.rebuild(arguments.region, progress)
    print(f"Rebuilt {arguments.region} from {source}." if source else "Rebuilt the samples.")
    if lacking := rebuilding.lacking_categories(arguments.region):
        print(still_lacking(lacking))


def undo(arguments: Namespace) -> None:
    """Take back the last change to a region. Repeat it to go further back."""
    with progress_bar(f"Restoring {arguments.region}") as progress:
        undone = undoing.undo(arguments.region, progress)
    print(f"{arguments.region} is as it was before {undone.words}.")
