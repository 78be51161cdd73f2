"""The command that sets options side by side."""

import json
import threading
from argparse import Namespace
from pathlib import Path
from urllib.parse import urlencode

from walkcore.analysis.outcome import Outcome
from walkcore.analysis.shortlist import Shortlist
from walkcore.cli.flags import NewCommand, add_json
from walkcore.cli.shortlist import add_shortlist, chosen_shortlist
from walkcore.errors import ScenarioError
from walkcore.export.options_table import option_rows, options_csv
from walkcore.model.saved import to_file, to_link
from walkcore.model.url_queries import OPTION_PARAMETERS
from walkcore.planning.proofs import brief_proof
from walkcore.planning.shortlists import unproven, with_proofs
from walkcore.regions.outputs import write_output
from walkcore.text import yardstick
from walkcore.text.notes import in_words, note_lists, printed
from walkcore.text.options import option_title, options_headline, what_it_builds, what_it_gives_up


def add_commands(command: NewCommand) -> None:
    added = command(options)
    add_shortlist(added)
    added.add_argument(
        "-o", "--output", type=Path, action="append", default=[], metavar="FILE",
        help="the staff report as .html, its table as .csv, or the scenarios as .json; repeatable",
    )  # fmt: skip
    added.add_argument("--title", default="", help="a title for the staff report")
    added.add_argument("--comment", default="", help="the staff comment on its first page")
    add_json(added)


def options(arguments: Namespace) -> None:
    """Set up to five plans for one area side by side, and write the staff report."""
    for path in arguments.output:
        if path.suffix.lower() not in (".html", ".csv", ".json"):
            raise ScenarioError(f"The name of {path.name} must end in .html, .csv or .json.")
    shortlist = chosen_shortlist(arguments)
    if arguments.method == "search":
        proofs = {
            letter: brief_proof(request, None, threading.Event(), cache=not arguments.no_cache)
            for letter, request in unproven(shortlist).items()
        }
        shortlist = with_proofs(shortlist, proofs)
    for path in arguments.output:
        write_output(path, _content(shortlist, path.suffix.lower(), arguments))
    if arguments.json:
        print(json.dumps(_as_json(shortlist), indent=2))
        return
    print(options_headline(shortlist), yardstick.yardstick_sentence(shortlist), sep="\n")
    for option in shortlist.options:
        print(f"\n{option_title(option)}\n  {what_it_builds(option)}")
        if gives_up := what_it_gives_up(shortlist, option):
            print(f"  {gives_up}")
    caveats = printed(yardstick.shortlist_notes(shortlist))
    print("", *caveats, *(f"Wrote {path}." for path in arguments.output), sep="\n")


def _content(shortlist: Shortlist, suffix: str, arguments: Namespace) -> bytes:
    if suffix == ".csv":
        return options_csv(shortlist)
    if suffix == ".json":
        return to_file([option.proposal.saved for option in shortlist.options]).encode()
    from walkcore.export.staff_report import staff_report_html  # it loads Matplotlib

    return staff_report_html(shortlist, arguments.title, arguments.comment).encode()


def _as_json(shortlist: Shortlist) -> dict[str, object]:
    today, *rows = option_rows(shortlist)
    links = [to_link(option.proposal.saved) for option in shortlist.options]
    return {
        "yardstick": shortlist.yardstick.to_dict(),
        "today": today | note_lists(shortlist.today.result.note_codes),
        "options": [
            row
            | note_lists(option.notes)
            | {
                "placements": _placements(option.outcome),
                "scenario": option.proposal.scenario.to_dict(),
                "link": f"/?s={link}",
            }
            for row, option, link in zip(rows, shortlist.options, links, strict=True)
        ],
        "link": "/options?" + urlencode(dict(zip(OPTION_PARAMETERS, links, strict=False))),
    }


def _placements(outcome: Outcome) -> object:
    return in_words(outcome.instance, outcome.result).to_dict()["placements"]
