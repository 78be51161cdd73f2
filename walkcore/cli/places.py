"""The commands that add a place."""

from argparse import Namespace
from pathlib import Path

from walkcore import api
from walkcore.answers import instance_for
from walkcore.cli.bars import progress_bar
from walkcore.cli.options import NewCommand, ensure_samples
from walkcore.model.scenario import Scenario


def add_commands(command: NewCommand) -> None:
    added = command(build)
    added.add_argument("region", metavar="REGION", help="a name of your choice")
    added.add_argument(
        "--from", dest="source", required=True, type=Path, metavar="FOLDER_OR_OSM_FILE"
    )


def build(arguments: Namespace) -> None:
    """Add a region, or rebuild it, from a sources folder or an .osm.pbf file."""
    with progress_bar(f"Building {arguments.region}") as progress:
        built = api.build_region(arguments.region, arguments.source, progress=progress)
    ensure_samples()
    notes = [instance_for(Scenario(area.area)).facts.notes for area in built]
    shared = [note for note in notes[0] if all(note in others for others in notes)]
    for note in shared:
        print(note)
    for area, own in zip(built, notes, strict=True):
        for note in [*own, *["It has no homes."] * (not area.homes)]:
            if note not in shared:
                print(f"{area.name}: {note}")
    count = f"{len(built)} area{'s' * (len(built) != 1)}"
    print(f"Built {count}. The command `areas {arguments.region}` lists them.")
