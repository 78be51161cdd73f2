"""The steps that install packages. One that is done needs no network again."""

import re
import sys
from pathlib import Path

from installer import platforms, say
from installer.environment import Environment
from installer.tools import InstallError, Tools

# walkcore works without these, so none of them can fail the install.
OPTIONAL_SOLVERS = {
    "CP-SAT": ("ortools",),
    "Gurobi": ("gurobipy",),
    "CP Optimizer": ("cplex", "docplex"),
}

# The first pattern that is found in pip's complaint gives the cause.
_CAUSES = {
    r"No space left|not enough space|Disk quota": "The disk is full. Set-up needs about 2 GB.",
    r"CERTIFICATE_VERIFY_FAILED|SSLError|TLS CA certificate": (
        "The package index's certificate was not accepted. If your network has its own, "
        "name its file in PIP_CERT."
    ),
    r"ProxyError": "The proxy could not be reached, or refused.",
    r"ConnectionError|connection broken|timed out|IncompleteRead": (
        "The package index could not be reached. Set-up needs the internet once."
    ),
    r"ResolutionImpossible": "A constraint in your pip settings rules out a pinned version.",
    r"No matching distribution": (
        f"The package index has no build of it for this computer.\n{platforms.SUPPORTED}"
    ),
}


def pins(requirements: Path) -> dict[str, list[str]]:
    """Each package's lines: it has several where platforms differ."""
    found: dict[str, list[str]] = {}
    for line in requirements.read_text("utf-8").splitlines():
        name, is_pin, _ = line.partition("==")
        if is_pin:
            found.setdefault(name, []).append(line)
    return found


def cause_of(error: InstallError) -> str:
    causes = (cause for pattern, cause in _CAUSES.items() if re.search(pattern, str(error)))
    return next(causes, "")


class Packages:
    def __init__(self, environment: Environment) -> None:
        self._environment, self._checkout = environment, environment.checkout
        self._pins = pins(self._checkout / "requirements.txt")
        self._checkers = pins(self._checkout / "requirements-dev.txt")
        self._tools = Tools(environment.python, *self._checkers["uv"])
        self._quiet_tools = Tools(environment.python, *self._checkers["uv"], quiet=True)

    def install_required(self) -> None:
        optional = {name for names in OPTIONAL_SOLVERS.values() for name in names}
        required = [pin for name in self._pins if name not in optional for pin in self._pins[name]]
        project = (self._checkout / "pyproject.toml").read_text("utf-8")
        arguments = [*required, "--editable", str(self._checkout)]
        self._install_or_exit("requirements.txt", "the packages", arguments, project)

    def install_checkers(self) -> None:
        arguments = [pin for lines in self._checkers.values() for pin in lines]
        self._install_or_exit("requirements-dev.txt", "the tests' packages", arguments)

    def missing_solvers(self, *, retry: bool) -> list[str]:
        """Those that have failed to install count only with `retry`."""
        return [
            solver
            for solver in OPTIONAL_SOLVERS
            if not self._has_recorded(solver, "done")
            and (retry or not self._has_recorded(solver, "failed"))
        ]

    def install_solver(self, solver: str) -> None:
        outcome, cause = "done", ""
        try:
            self._quiet_tools.install(self._pins_of(solver), afresh=True)
            if not self._quiet_tools.has(OPTIONAL_SOLVERS[solver]):  # its pins leave us out
                cause = "It is not built for this computer, or for this Python."
        except InstallError as error:
            outcome = "failed"
            cause = cause_of(error).partition("\n")[0] or str(error).rpartition("\n")[2]
        if cause:
            say(f"{solver} is unavailable, and walkcore works without it. {cause}")
        self._environment.mark_done(solver, f"{outcome} {self._pins_of(solver)}")

    def _has_recorded(self, solver: str, outcome: str) -> bool:
        return self._environment.is_done(solver, f"{outcome} {self._pins_of(solver)}")

    def _pins_of(self, solver: str) -> list[str]:
        return [pin for name in OPTIONAL_SOLVERS[solver] for pin in self._pins[name]]

    def _install_or_exit(self, step: str, what: str, arguments: list[str], also: str = "") -> None:
        inputs = f"{arguments} {also}"
        if self._environment.is_done(step, inputs):
            return
        say(f"Installing {what}")
        try:
            self._tools.install(arguments)
        except InstallError as error:
            sys.exit(f"{error}\n\nInstalling failed, as pip says above. {cause_of(error)}".strip())
        self._environment.mark_done(step, inputs)
