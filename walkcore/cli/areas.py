"""The command that lists areas."""

import json
from argparse import Namespace

from walkcore import api
from walkcore.cli.options import NewCommand, add_json, add_rules, ensure_samples


def add_commands(command: NewCommand) -> None:
    added = command(areas)
    added.add_argument("region", metavar="REGION", nargs="?")
    add_rules(added)
    add_json(added)


def areas(arguments: Namespace) -> None:
    """List the areas, with today's MultiChoice score."""
    ensure_samples()
    found = api.list_areas(arguments.region, rules=arguments.rules)
    if arguments.json:
        keys = ("area", "name", "homes", "sites", "baseline")
        print(json.dumps([{key: getattr(area, key) for key in keys} for area in found], indent=2))
        return
    width = max(len(area.area) for area in found)
    print(f"{'area':{width}}  homes  sites  today  name")
    for area in found:
        today = "-" if area.baseline is None else f"{area.baseline:.1f}"
        print(f"{area.area:{width}}  {area.homes:5}  {area.sites:5}  {today:>5}  {area.name}")
