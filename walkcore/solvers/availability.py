"""Why a solver cannot run: it is missing, unlicensed, or the model is too large."""

import importlib
import os
import re
import shutil
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psutil

from walkcore.errors import SolverError

EXPIRED = "has an expired licence"
UNLICENSED = "has no valid licence"
TOO_SMALL = "has a licence too small for this model"

# psutil sees the host's memory, not a container's share. Control groups version 2, then 1.
CONTAINER_LIMITS = (
    Path("/sys/fs/cgroup/memory.max"),
    Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"),
)


def unavailable(solver: str, reason: str, instead: str) -> SolverError:
    return SolverError(f"{solver} {reason}; use {instead} instead, which needs no licence.")


def _lacking(package: str) -> str:
    return f"is not installed (it needs the Python package {package})"


def _import(module: str, solver: str, instead: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise unavailable(solver, _lacking(module.partition(".")[0]), instead) from None


def import_cp_sat() -> Any:
    """It needs no licence, but its package comes late to each new Python."""
    return _import("ortools.sat.python.cp_model", "CP-SAT", "HiGHS")


@contextmanager
def gurobi_model(threads: int) -> Iterator[Any]:
    """An empty, silent model under whichever licence Gurobi finds."""
    gurobipy = _import("gurobipy", "Gurobi", "HiGHS")
    try:
        environment = gurobipy.Env(params={"OutputFlag": 0, "Threads": threads})
    except gurobipy.GurobiError as error:
        reason = EXPIRED if "expired" in str(error).lower() else UNLICENSED
        raise unavailable("Gurobi", reason, "HiGHS") from error
    try:
        with environment, gurobipy.Model(env=environment) as model:
            yield model
    except gurobipy.GurobiError as error:
        if error.errno != gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise
        raise unavailable("Gurobi", TOO_SMALL, "HiGHS") from error


def import_docplex() -> Any:
    """CP Optimizer's modelling layer, which needs no licence."""
    return _import("docplex.cp.model", "CP Optimizer", "CP-SAT")


@contextmanager
def cpoptimizer_program() -> Iterator[Path]:
    """The program for docplex to run; its complaints about a licence become plain sentences."""
    import_docplex()
    from docplex.cp.utils import CpoException

    if (program := find_cpoptimizer()) is None:
        raise unavailable("CP Optimizer", _lacking("cplex"), "CP-SAT")
    try:
        yield program
    except CpoException as error:
        raise unavailable("CP Optimizer", _cpoptimizer_fault(str(error)), "CP-SAT") from error


def find_cpoptimizer() -> Path | None:
    """A full installation if there is one, or else the size-limited program that pip brings."""
    names = [name for name in os.environ if re.fullmatch(r"CPLEX_STUDIO_DIR\d{3,}", name)]
    studios = [Path(os.environ[name]) for name in sorted(names, key=_version, reverse=True)]
    full = [folder for studio in studios for folder in studio.glob("cpoptimizer/bin/*")]
    # An activated environment comes first on the PATH, and would hide an installation behind it.
    from_pip = [Path(sys.executable).parent, Path(sysconfig.get_path("scripts"))]
    on_path = [folder for folder in map(Path, os.get_exec_path()) if folder not in from_pip]
    found = shutil.which("cpoptimizer", path=os.pathsep.join(map(str, full + on_path + from_pip)))
    return Path(found) if found else None


def _version(variable: str) -> tuple[int, ...]:
    """IBM's installer sets CPLEX_STUDIO_DIR2211 for version 22.1.1, and ...1210 for 12.10."""
    digits = variable.removeprefix("CPLEX_STUDIO_DIR")
    major, rest = int(digits[:2]), digits[2:]
    return (major, int(rest)) if major == 12 else (major, *map(int, rest))


def _cpoptimizer_fault(message: str) -> str:
    text = message.lower()
    if "size limit" in text:
        return TOO_SMALL
    if "expired" in text:
        return EXPIRED
    if "licens" in text:
        return UNLICENSED
    return f"failed ({' '.join(message.split()).rstrip('.')})"


def available_bytes() -> int:
    available = int(psutil.virtual_memory().available)
    for path in CONTAINER_LIMITS:
        try:
            available = min(available, int(path.read_text()))
        except (OSError, ValueError):  # no container, or "max"
            continue
    return available


def require_memory(model: str, needed_bytes: int) -> None:
    """`model` opens the sentence, with the model's size."""
    if needed_bytes > (available := available_bytes()):
        raise SolverError(
            f"{model} and need about {needed_bytes / 1e9:,.1f} GB of memory, but "
            f"{available / 1e9:,.1f} GB is available; use the method milp instead."
        )
