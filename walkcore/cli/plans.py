"""The commands that find one plan."""

import json
import signal
import threading
from argparse import Namespace
from pathlib import Path

from walkcore.analysis.curve import curve_point, curve_scenarios
from walkcore.analysis.outcome import outcome_of
from walkcore.answers import answer, instance_for
from walkcore.cli.bars import progress_bar, solver_bar
from walkcore.cli.options import NewCommand, add_json, chosen_method
from walkcore.cli.question import add_question, chosen_scenario
from walkcore.errors import WalkcoreError
from walkcore.model.result import Result
from walkcore.model.scenario import Scenario
from walkcore.viz.provenance import how_found


def add_commands(command: NewCommand) -> None:
    added = command(solve)
    add_question(added)
    add_json(added)

    added = command(report)
    add_question(added)
    added.add_argument("-o", "--output", required=True, type=Path, metavar="FILE.html")


def solve(arguments: Namespace) -> None:
    """Find a plan for one area."""
    scenario = chosen_scenario(arguments)
    result = _solved(scenario, arguments)
    if arguments.json:
        print(json.dumps(result.to_dict(), indent=2))
        return
    name = instance_for(scenario).name
    print(f"{name}: {result.baseline:.1f} today, {result.score:.1f} with the plan.")
    for number, placement in enumerate(result.placements, 1):
        print(f"{number:3}. {placement.category}: {placement.label}")
    print(how_found(result), *result.notes, sep="\n")


def report(arguments: Namespace) -> None:
    """Write a plan as one self-contained HTML file."""
    from walkcore.viz.report import report_html  # Plotly is slow to load

    scenario = chosen_scenario(arguments)
    result, instance = _solved(scenario, arguments), instance_for(scenario)
    steps, curve = curve_scenarios(scenario), []
    with progress_bar("Solving for each k") as progress:
        for done, step in enumerate(steps, 1):
            quick = answer(
                instance, step, chosen_method(arguments).live, cache=not arguments.no_cache
            )
            curve.append(curve_point(instance, step, quick))
            progress(done / len(steps), f"k = {curve[-1].k}")
    page = report_html(outcome_of(instance, scenario, result), curve)
    try:
        arguments.output.write_text(page, encoding="utf-8")
    except OSError as error:
        raise WalkcoreError(f"Cannot write {arguments.output}: {error.strerror}.") from error
    print(f"Wrote {arguments.output}.")


def _solved(scenario: Scenario, arguments: Namespace) -> Result:
    """An exact method shows its progress, and Ctrl-C stops it with its best plan so far."""
    method, instance = chosen_method(arguments), instance_for(scenario)
    if not method.is_exact:
        return answer(instance, scenario, method, cache=not arguments.no_cache)
    cancel = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: cancel.set())
    try:
        with solver_bar(method.time_limit) as watch:
            use_cache = not arguments.no_cache
            return answer(instance, scenario, method, cache=use_cache, watch=watch, cancel=cancel)
    finally:
        signal.signal(signal.SIGINT, previous)
