"""The command that lists areas."""

import json
import sys
from argparse import Namespace

from walkcore.api.areas import list_areas
from walkcore.cli.flags import NewCommand, add_json, add_rules, ensure_samples
from walkcore.errors import WalkcoreError
from walkcore.model.notes import ordered
from walkcore.model.rules import DEFAULT_RULES
from walkcore.paths import cache_file
from walkcore.planning.rankings import baseline_notes
from walkcore.regions.rebuilding import outdated_regions
from walkcore.store.instances import load_facts, stored_whole
from walkcore.text.data_report import report_text
from walkcore.text.notes import note_lists, sentence
from walkcore.text.rebuilding import would_improve


def add_commands(command: NewCommand) -> None:
    added = command(areas)
    added.add_argument("region", metavar="REGION", nargs="?")
    add_rules(added)
    add_json(added)
    added.add_argument("--data-report", action="store_true", help="print the region's data report")


def areas(arguments: Namespace) -> None:
    """List the areas, with today's MultiChoice score."""
    ensure_samples()
    if arguments.data_report:
        if arguments.region is None or arguments.json or arguments.rules != DEFAULT_RULES:
            raise WalkcoreError("--data-report takes a REGION and no other option.")
        print_data_report(arguments.region)
        return
    found = list_areas(arguments.region, rules=arguments.rules)
    for region in outdated_regions():
        if arguments.region in (None, region):
            print(f"{would_improve(region)} Use the command `rebuild {region}`.", file=sys.stderr)
    notes = baseline_notes(found)
    if arguments.json:
        keys = ("area", "name", "homes", "sites", "baseline")
        rows = [{key: getattr(a, key) for key in keys} | note_lists(notes[a.area]) for a in found]
        print(json.dumps(rows, indent=2))
        return
    width = max(len(area.area) for area in found)
    print(f"{'area':{width}}  homes  sites  today  name")
    for area in found:
        today = "-" if area.baseline is None else f"{area.baseline:.1f}"
        print(f"{area.area:{width}}  {area.homes:5}  {area.sites:5}  {today:>5}  {area.name}")
    for note in ordered(note for own in notes.values() for note in own):
        named = ", ".join(area for area, own in notes.items() if note in own)
        print(f"Warning for {named}: {sentence(note)}", file=sys.stderr)


def print_data_report(region: str) -> None:
    """That of the whole region, then the warnings that concern only some of its areas."""
    areas, whole = list_areas(region), stored_whole(cache_file(), region)
    facts = load_facts(cache_file(), [*areas, whole] if whole else areas)
    for area in [whole] if whole else areas:
        print(f"Data report for {area.area}\n{report_text(facts[area.area])}")
    if whole:
        for area in areas:
            for warning in facts[area.area].report.warnings:
                if warning not in facts[whole.area].report.warnings:
                    print(f"Warning for {area.name}: {warning}")
