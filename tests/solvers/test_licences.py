import os
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from tests.solvers.cases import installed, many_plans, solved
from walkcore.errors import SolverError
from walkcore.solvers import availability
from walkcore.solvers.assignment import solve_assignment
from walkcore.solvers.cp import cp_cpo, solve_cp
from walkcore.solvers.monitor import Limits, Monitor

NEEDS = "is not installed (it needs the Python package"
posix_only = pytest.mark.skipif(os.name != "posix", reason="uses shell scripts as programs")


def refusal(solver, problem=None):
    solve = solve_assignment if solver == "gurobi" else solve_cp
    with pytest.raises(SolverError) as caught:
        solve(Monitor(problem or solved("scarce capacity")[0], Limits(seconds=60)), solver)
    instead = "CP-SAT" if solver == "cpoptimizer" else "HiGHS"
    sentence, _, offer = str(caught.value).partition("; ")
    assert offer == f"use {instead} instead, which needs no licence."
    return sentence


def program(folder, script=""):
    folder.mkdir(parents=True)
    (path := folder / "cpoptimizer").write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def bare_environment(monkeypatch, tmp_path):
    """No CP Optimizer but pip's, and that one not on the PATH."""
    for name in [name for name in os.environ if name.startswith("CPLEX_STUDIO_DIR")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PATH", str(tmp_path))


@pytest.fixture
def bundled_licence(monkeypatch):
    gurobipy = pytest.importorskip("gurobipy")
    path = next(Path(gurobipy.__file__).parent.rglob("gurobi.lic"), None)
    if path is None:
        pytest.skip("this gurobipy brings no licence")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(path))
    return path


def test_no_solver_is_imported_until_it_is_used():
    code = (
        "import sys, walkcore.solvers.assignment, walkcore.solvers.cp\n"
        "assert not {'gurobipy', 'docplex', 'ortools'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_cp_sat_is_not_installed(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools.sat.python.cp_model", None)
    assert refusal("cpsat") == f"CP-SAT {NEEDS} ortools)"


def test_gurobi_is_not_installed(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    assert refusal("gurobi") == f"Gurobi {NEEDS} gurobipy)"


@pytest.mark.usefixtures("bundled_licence")
def test_gurobis_licence_is_too_small():
    problem = many_plans(homes=40, sites=30, k=1)
    assert refusal("gurobi", problem) == "Gurobi has a licence too small for this model"


@pytest.mark.parametrize("text", [None, "", "not a licence"])
def test_gurobis_licence_is_absent(monkeypatch, tmp_path, text):
    installed("gurobi")
    if text is not None:
        (tmp_path / "gurobi.lic").write_text(text)
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    assert refusal("gurobi") == "Gurobi has no valid licence"


def test_gurobis_licence_has_expired(monkeypatch, tmp_path, bundled_licence):
    text = re.sub(r"EXPIRATION=.*", "EXPIRATION=2020-01-01", bundled_licence.read_text())
    (tmp_path / "gurobi.lic").write_text(text)
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    assert refusal("gurobi") == "Gurobi has an expired licence"


def test_docplex_is_not_installed(monkeypatch):
    monkeypatch.setitem(sys.modules, "docplex.cp.model", None)
    assert refusal("cpoptimizer") == f"CP Optimizer {NEEDS} docplex)"
    with pytest.raises(SolverError, match="package docplex"):
        cp_cpo(solved("scarce capacity")[0])


def test_the_cpoptimizer_program_is_not_installed(monkeypatch):
    pytest.importorskip("docplex")
    monkeypatch.setattr(availability, "find_cpoptimizer", lambda: None)
    assert refusal("cpoptimizer") == f"CP Optimizer {NEEDS} cplex)"


@pytest.mark.usefixtures("bare_environment")
def test_cp_optimizers_licence_is_too_small():
    problem = many_plans(homes=1, sites=250, k=60)
    sentence = refusal(installed("cpoptimizer"), problem)
    assert sentence == "CP Optimizer has a licence too small for this model"


@posix_only
@pytest.mark.usefixtures("bare_environment")
@pytest.mark.parametrize(
    ("complaint", "reason"),
    [("License has expired", "has an expired licence"), ("No license", "has no valid licence")],
)
def test_cp_optimizer_refuses_to_start(monkeypatch, tmp_path, complaint, reason):
    pytest.importorskip("docplex")
    monkeypatch.setenv("PATH", str(program(tmp_path / "bin", f"echo {complaint}").parent))
    assert refusal("cpoptimizer") == f"CP Optimizer {reason}"
    for thread in threading.enumerate():  # docplex leaves its start-up timer running
        if isinstance(thread, threading.Timer):
            thread.cancel()


@posix_only
@pytest.mark.usefixtures("bare_environment")
def test_a_full_installation_is_preferred_and_the_newest(monkeypatch, tmp_path):
    from_pip = program(tmp_path / "venv")
    monkeypatch.setattr(sys, "executable", str(from_pip.with_name("python")))
    assert availability.find_cpoptimizer() == from_pip

    on_path = program(tmp_path / "elsewhere")
    monkeypatch.setenv("PATH", f"{from_pip.parent}:{on_path.parent}")
    assert availability.find_cpoptimizer() == on_path

    for version in ("129", "1210", "201", "2211", "222"):
        newest = program(tmp_path / version / "cpoptimizer" / "bin" / "x86-64_linux")
        monkeypatch.setenv(f"CPLEX_STUDIO_DIR{version}", str(tmp_path / version))
        assert availability.find_cpoptimizer() == newest
