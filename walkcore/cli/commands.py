"""What each command does. A function's name and docstring are its name and help."""

import json
import signal
import socket
import sys
import threading
from argparse import Namespace
from pathlib import Path

from walkcore import api, regions
from walkcore.analysis.curve import curve_point, curve_scenarios
from walkcore.analysis.outcome import outcome_of
from walkcore.answers import answer, instance_for
from walkcore.cli.bars import progress_bar, solver_bar
from walkcore.errors import SourceError, WalkcoreError
from walkcore.model.result import Result
from walkcore.model.scenario import Scenario
from walkcore.paths import source_roots
from walkcore.solvers.method import Method
from walkcore.viz.provenance import how_found


def app(arguments: Namespace) -> None:
    """Open the dashboard, after building any new sources folders."""
    from walkcore.ui.server import serve  # Streamlit is slow to load

    _check_port(arguments.port)
    _ensure_samples()
    for root in source_roots():
        _build_all_under(root)
    serve(arguments.port)


def build(arguments: Namespace) -> None:
    """Add a region, or rebuild it, from a sources folder or an .osm.pbf file."""
    with progress_bar(f"Building {arguments.region}") as progress:
        built = api.build_region(arguments.region, arguments.source, progress=progress)
    _ensure_samples()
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


def areas(arguments: Namespace) -> None:
    """List the areas, with today's MultiChoice score."""
    _ensure_samples()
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


def solve(arguments: Namespace) -> None:
    """Find a plan for one area."""
    scenario = _scenario(arguments)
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

    scenario = _scenario(arguments)
    result, instance = _solved(scenario, arguments), instance_for(scenario)
    steps, curve = curve_scenarios(scenario), []
    with progress_bar("Solving for each k") as progress:
        for done, step in enumerate(steps, 1):
            quick = answer(instance, step, _method(arguments).live, cache=not arguments.no_cache)
            curve.append(curve_point(instance, step, quick))
            progress(done / len(steps), f"k = {curve[-1].k}")
    page = report_html(outcome_of(instance, scenario, result), curve)
    try:
        arguments.output.write_text(page, encoding="utf-8")
    except OSError as error:
        raise WalkcoreError(f"Cannot write {arguments.output}: {error.strerror}.") from error
    print(f"Wrote {arguments.output}.")


def precompute(arguments: Namespace) -> None:
    """Store plans for every area of a region, both choice models and k from 0 to 9."""
    method = _method(arguments)
    _ensure_samples()
    scenarios = [
        Scenario(area.area, rules=arguments.rules, choice=choice, k=k)
        for area in api.list_areas(arguments.region, rules=arguments.rules)
        if area.homes
        for choice in ("multi", "single")
        for k in range(10)
    ]
    with progress_bar(f"Solving {arguments.region}") as progress:
        for done, scenario in enumerate(scenarios, 1):
            answer(instance_for(scenario), scenario, method)
            progress(done / len(scenarios), scenario.area)
    print(f"{len(scenarios)} plans are stored.")


def _check_port(port: int | None) -> None:
    try:
        socket.create_server(("127.0.0.1", port or 0)).close()
    except OSError as error:
        raise WalkcoreError(f"Port {port} is not free. Choose another with --port.") from error


def _ensure_samples() -> None:
    with progress_bar("Building the samples") as progress:
        regions.areas_with_samples(progress)


def _build_all_under(root: Path) -> None:
    """A faulty folder is reported, and does not keep the app from opening."""
    try:
        pending = list(regions.unbuilt_sources(root))
    except SourceError as error:
        print(f"walkcore: {error}", file=sys.stderr)
        return
    for region, folder in pending:
        try:
            build(Namespace(region=region, source=folder))
        except SourceError as error:
            print(f"walkcore: {folder} was not built. {error}", file=sys.stderr)


def _scenario(arguments: Namespace) -> Scenario:
    scenario = Scenario(
        arguments.area,
        rules=arguments.rules,
        choice=arguments.choice,
        k=arguments.k,
        categories=arguments.categories,
        weights=arguments.weights,
        rank_weights=dict(arguments.rank_weights),
        sites=arguments.sites,
        every_lot=arguments.every_lot,
    )
    _ensure_samples()
    return scenario


def _method(arguments: Namespace) -> Method:
    limits = (arguments.time_limit, arguments.gap, arguments.threads)
    return Method(arguments.method, arguments.solver, *limits, warm_start=not arguments.no_start)


def _solved(scenario: Scenario, arguments: Namespace) -> Result:
    """An exact method shows its progress, and Ctrl-C stops it with its best plan so far."""
    method, instance = _method(arguments), instance_for(scenario)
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
