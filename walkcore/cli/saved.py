"""The command for the scenarios that were saved in the app."""

import json
import sys
from argparse import Namespace
from pathlib import Path

from walkcore.cli.flags import NewCommand, add_json
from walkcore.model.saved import to_file
from walkcore.paths import cache_file
from walkcore.planning.saved_plans import read_scenarios
from walkcore.regions.outputs import write_output
from walkcore.store.scenarios import find_scenario, import_scenarios, saved_scenarios


def add_commands(command: NewCommand) -> None:
    added = command(scenarios)
    added.add_argument("name", nargs="?", help="just this one")
    action = added.add_mutually_exclusive_group()
    action.add_argument("--export", type=Path, metavar="FILE.json")
    action.add_argument("--import", dest="source", type=Path, metavar="FILE.json")
    add_json(added)


def scenarios(arguments: Namespace) -> None:
    """List the saved scenarios, write them to a file, or add those of a file."""
    if arguments.source:
        incoming = read_scenarios(arguments.source)
        for note in incoming[0].file_notes if incoming else ():
            print(note, file=sys.stderr)
        incoming = [saved for saved in incoming if arguments.name in (None, saved.name)]
        added = import_scenarios(cache_file(), incoming)
        told = f"Added {len(added)} of {len(incoming)}; {len(incoming) - len(added)} already here."
        print(json.dumps(added) if arguments.json else told)
        return
    one = find_scenario(cache_file(), arguments.name) if arguments.name else None
    listed = [one] if one else saved_scenarios(cache_file())
    if arguments.export:
        write_output(arguments.export, to_file(one or listed).encode())
    if arguments.json:
        print(json.dumps([saved.to_dict() for saved in listed], indent=2))
    elif arguments.export:
        print(f"Wrote {len(listed)} to {arguments.export}.")
    else:
        lines = (f"{saved.name} ({saved.scenario.area})" for saved in listed)
        print("\n".join(lines) or "No scenario is saved yet.")
