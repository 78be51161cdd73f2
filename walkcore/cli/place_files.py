"""The commands that take a built place to and from one file."""

from argparse import Namespace
from pathlib import Path

from walkcore.cli.bars import progress_bar
from walkcore.cli.flags import NewCommand
from walkcore.cli.own_files import user_path
from walkcore.regions import place_files
from walkcore.regions.outputs import write_output


def add_commands(command: NewCommand) -> None:
    added = command(pack)
    added.add_argument("region", metavar="REGION")
    added.add_argument(
        "-o", "--output", type=user_path, metavar="FILE", help="default: REGION.walkcore"
    )
    added = command(unpack)
    added.add_argument("file", type=user_path, metavar="FILE")
    added.add_argument(
        "--as", dest="name", default="", help="another name, which links to the place do not know"
    )
    added.add_argument("--replace", action="store_true", help="in place of a region of that name")


def pack(arguments: Namespace) -> None:
    """Export a built place and its saved scenarios to one file, for another computer."""
    with progress_bar(f"Packing {arguments.region}") as progress:
        content = place_files.packed(arguments.region, progress)
    path = arguments.output or Path(arguments.region + place_files.SUFFIX)
    write_output(path, content)
    print(f"Wrote {path}, {len(content) / 1e6:,.1f} MB. The command `unpack` opens it.")


def unpack(arguments: Namespace) -> None:
    """Import the place in a file that `pack` wrote. It needs no internet."""
    with progress_bar("Unpacking") as progress:
        opened = place_files.unpack(
            arguments.file, progress, name=arguments.name, overwrite=arguments.replace
        )
    print(
        f"{opened.region} is ready. Areas: {opened.areas}. New scenarios: {opened.new_scenarios}."
    )
