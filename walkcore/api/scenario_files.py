"""Scenario files, which the app and the command line open too."""

import os
from pathlib import Path

from walkcore.model.result import Result
from walkcore.model.saved import to_file
from walkcore.model.scenario import Scenario
from walkcore.planning import saved_plans
from walkcore.planning.answers import request_for
from walkcore.regions.outputs import write_output


def read_scenario(path: str | os.PathLike[str]) -> Scenario:
    """The scenario in a file, without any plan that was saved with it.

    path: a file of one scenario, from the app, from `solve --save` or from `write_scenario`.
    """
    return saved_plans.read_scenario(Path(path).expanduser()).scenario


def write_scenario(
    path: str | os.PathLike[str],
    scenario: Scenario,
    result: Result | None = None,
    *,
    name: str = "",
    notes: str = "",
) -> None:
    """Write a scenario to a file.

    path: a file that is there already is replaced.
    result: a plan to keep with it. Without one, a plan is found when the file is opened.
    name, notes: shown in the app and on the handout; up to 80 and 1,000 characters.
    """
    saved = saved_plans.snapshot(request_for(scenario), result, name, notes)
    write_output(Path(path).expanduser(), to_file(saved).encode())
