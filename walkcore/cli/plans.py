"""The commands that find one plan, and write it out."""

import json
import signal
import sys
import threading
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from walkcore.analysis.outcome import Outcome, outcome_of
from walkcore.cli.bars import solver_bar
from walkcore.cli.flags import NewCommand, add_json, chosen_method
from walkcore.cli.languages import LANGUAGE_HELP, chosen_language
from walkcore.cli.question import add_question, chosen_saved
from walkcore.export.files import EXPORTS, check_format, exported
from walkcore.export.web_addresses import site_address
from walkcore.model.notes import Note
from walkcore.model.result import Result
from walkcore.model.saved import SavedScenario, to_file
from walkcore.planning.answers import answer, request_for
from walkcore.planning.developments import with_shift_noted
from walkcore.planning.request import Request
from walkcore.planning.saved_plans import reopen, snapshot
from walkcore.regions.outputs import write_output
from walkcore.text.coverage import coverage_sentence
from walkcore.text.customers import customers_sentence
from walkcore.text.headlines import placement_line, scores_line
from walkcore.text.notes import in_words, printed, sentences, worded
from walkcore.text.provenance import how_found


def add_commands(command: NewCommand) -> None:
    added = command(solve)
    add_question(added)
    add_json(added)
    added.add_argument("--save", type=Path, metavar="FILE.json", help="write a scenario file")

    added = command(report)
    add_question(added)
    added.add_argument("-o", "--output", required=True, type=Path, metavar="FILE.html")
    added.add_argument("--name", help="a title for the handout")
    added.add_argument("--notes", help="text for its second page")
    added.add_argument("--language", default="en", metavar="CODE", help=LANGUAGE_HELP)
    added.add_argument("--site-address", metavar="URL", help="the published site's, for a QR code")

    added = command(export)
    add_question(added)
    added.add_argument("--what", choices=EXPORTS, default="plan", help="default: plan")
    added.add_argument(
        "-o", "--output", required=True, type=Path, metavar="FILE",
        help="a table as .csv, .geojson or .gpkg; a picture as .png",
    )  # fmt: skip


def solve(arguments: Namespace) -> None:
    """Find a plan for one area."""
    saved = replace(chosen_saved(arguments), plan=None)
    request, result = _planned(saved, arguments)
    result = with_shift_noted(request, result, cache=not arguments.no_cache)
    if arguments.save:
        kept = snapshot(request, result, saved.name, saved.notes)
        write_output(arguments.save, to_file(kept).encode())
    result = in_words(request.instance, result)
    if arguments.json:
        print(json.dumps(result.to_dict(), indent=2))
        return
    print(scores_line(request.instance, request.scenario, result))
    print(coverage_sentence(request.scenario, result))
    for number, placement in enumerate(result.placements, 1):
        print(f"{number:3}. {placement_line(placement)}")
        print(f"     {customers_sentence(request.instance, request.scenario, placement)}")
    print(how_found(result), *printed(worded(result.note_codes)), sep="\n")


def report(arguments: Namespace) -> None:
    """Write the handout: one self-contained HTML file that prints on two pages."""
    saved = chosen_saved(arguments)
    saved = replace(saved, name=arguments.name or saved.name, notes=arguments.notes or saved.notes)
    language = chosen_language(arguments.language)
    address = site_address(arguments.site_address) if arguments.site_address else ""
    outcome = _outcome(saved, arguments)
    _write(arguments, outcome, "handout", "html", saved, language=language, site_address=address)


def export(arguments: Namespace) -> None:
    """Write the plan or each home's scores as a table, or a map or chart as a picture."""
    suffix = arguments.output.suffix.lower().removeprefix(".")
    check_format(arguments.what, suffix)
    saved = chosen_saved(arguments)
    _write(arguments, _outcome(saved, arguments), arguments.what, suffix, saved)


def _write(
    arguments: Namespace,
    outcome: Outcome,
    what: str,
    suffix: str,
    saved: SavedScenario,
    **more: Any,
) -> None:
    content = exported(
        outcome, what, suffix, chosen_method(arguments), saved.name, saved.notes,
        cache=not arguments.no_cache, **more,
    )  # fmt: skip
    write_output(arguments.output, content)
    print(f"Wrote {arguments.output}.")


def _outcome(saved: SavedScenario, arguments: Namespace) -> Outcome:
    request, result = _planned(saved, arguments)
    return outcome_of(request.instance, request.scenario, result)


def _planned(saved: SavedScenario, arguments: Namespace) -> tuple[Request, Result]:
    """A file's own plan, unless another method is asked for."""
    method, result = chosen_method(arguments), None
    notes: tuple[Note, ...] = ()
    if saved.labels or saved.plan is not None:
        opened = reopen(saved if method.name == "search" else replace(saved, plan=None))
        request, result, notes = opened.request.with_method(method), opened.result, opened.notes
        for note in sentences(notes):
            print(f"walkcore: {note}", file=sys.stderr)
    else:
        request = request_for(saved.scenario, method)
    return request, (result or solved(request, cache=not arguments.no_cache)).noting(notes)


def solved(request: Request, *, cache: bool) -> Result:
    """An exact method shows its progress, and Ctrl-C stops it with its best plan so far."""
    if not request.method.is_exact:
        return answer(request, cache=cache)
    cancel = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: cancel.set())
    try:
        with solver_bar(request.method.time_limit) as watch:
            return answer(request, cache=cache, watch=watch, cancel=cancel)
    finally:
        signal.signal(signal.SIGINT, previous)
