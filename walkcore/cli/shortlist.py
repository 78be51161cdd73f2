"""The arguments that make a shortlist: several questions, and how they are measured."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from walkcore.analysis.shortlist import LETTERS, MOST_OPTIONS, Shortlist, check_count, shortlist_of
from walkcore.analysis.yardstick import Measuring
from walkcore.cli.flags import chosen_method, ensure_samples
from walkcore.cli.plans import solved
from walkcore.cli.question import add_settings, given_settings, names_a_file, with_settings
from walkcore.errors import ScenarioError, did_you_mean, quoted
from walkcore.model.result import Result
from walkcore.model.saved import SavedScenario
from walkcore.model.scenario import Scenario
from walkcore.model.url_queries import query_of, scenarios_in
from walkcore.paths import cache_file
from walkcore.planning.different_options import different_options
from walkcore.planning.request import Request
from walkcore.planning.saved_plans import read_scenarios
from walkcore.planning.shortlists import proposal_for
from walkcore.store.scenarios import saved_scenarios
from walkcore.text.notes import sentences
from walkcore.text.options import NONE_FOUND

# On a kept scenario these two change the measure, and leave its plan as it is.
_OF_THE_YARDSTICK = ("within", "costs")


def add_shortlist(command: ArgumentParser) -> None:
    command.add_argument(
        "questions", nargs="+", metavar="QUESTION",
        help="an area, a scenario file, a saved scenario's name or a link; up to five options",
    )  # fmt: skip
    command.add_argument(
        "--measure-by", type=str.upper, choices=list(LETTERS),
        help="the option whose settings measure all (default: A's, counting all that is built)",
    )  # fmt: skip
    command.add_argument(
        "--different", type=int, choices=range(MOST_OPTIONS), default=0, metavar="N",
        help="add up to N near-best plans that differ on the ground",
    )  # fmt: skip
    add_settings(command)


def chosen_shortlist(arguments: Namespace) -> Shortlist:
    given, method = given_settings(arguments), chosen_method(arguments)
    ensure_samples()
    questions = [saved for text in arguments.questions for saved in _named(text, given)]
    check_count(len(questions) + arguments.different)
    if method.name != "search":  # as for one question, another method finds a plan of its own
        questions = [replace(question, plan=None) for question in questions]
    by = LETTERS.index(arguments.measure_by) if arguments.measure_by else None
    measuring = Measuring(by, given.get("within"), given.get("costs", {}))

    def solve(request: Request) -> Result:
        return solved(request.with_method(method), cache=not arguments.no_cache)

    proposals = [proposal_for(saved, solve, cache=not arguments.no_cache) for saved in questions]
    if arguments.different:
        found = different_options(proposals, arguments.different, like=by)
        if len(found) < arguments.different:
            print(f"walkcore: {NONE_FOUND}", file=sys.stderr)
        proposals += found
    shortlist = shortlist_of(proposals, measuring)
    for option in shortlist.options:
        for warning in sentences(option.proposal.warnings):
            print(f"walkcore: Option {option.letter}: {warning}", file=sys.stderr)
    return shortlist


def _named(text: str, given: Mapping[str, Any]) -> list[SavedScenario]:
    if (kept := _kept(text)) is None:
        return [SavedScenario(Scenario(text, **given))]
    replans = any(name not in _OF_THE_YARDSTICK for name in given)
    return [with_settings(saved, given if replans else {}) for saved in kept]


def _kept(text: str) -> list[SavedScenario] | None:
    """None for the name of an area."""
    if text.startswith(("http://", "https://")):
        return _linked(text)
    if names_a_file(text):
        return read_scenarios(Path(text))
    by_name = {saved.name: saved for saved in saved_scenarios(cache_file())}
    if text in by_name:
        return [by_name[text]]
    if "/" not in text and (near := did_you_mean(text, by_name)):
        raise ScenarioError(f"No saved scenario is called {quoted(text)}.{near}")
    return None


def _linked(link: str) -> list[SavedScenario]:
    """A link is only read: nothing is fetched."""
    try:
        if found := scenarios_in(query_of(link)):
            return found
        raise ScenarioError("It holds no scenario.")
    except ScenarioError as error:
        raise ScenarioError(f"The link {quoted(link)} cannot be opened. {error}") from None
