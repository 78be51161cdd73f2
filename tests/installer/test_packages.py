"""Real pip and uv, against an index on loopback."""

import pytest

from installer.packages import Packages
from tests.installer.conftest import installer_of

pytestmark = pytest.mark.usefixtures("index")


def go_offline(index):
    index.shutdown()
    index.server_close()


def failure(environment):
    with pytest.raises(SystemExit) as ended:
        Packages(environment).install_required()
    return str(ended.value).partition("as pip says above. ")[2]


def test_uv_installs_from_pips_index_and_then_needs_no_network(environment, index, monkeypatch):
    monkeypatch.setenv("UV_OFFLINE", "1")  # the user's settings for uv do not count
    Packages(environment).install_required()
    assert [installer_of(environment, name) for name in ("needed", "project")] == ["uv", "uv"]
    assert not installer_of(environment, "gurobipy")

    go_offline(index)
    monkeypatch.setattr("subprocess.Popen", None)
    environment.ensure()
    Packages(environment).install_required()
    assert installer_of(environment, "needed")


def test_a_setting_that_uv_is_not_told_leaves_the_work_to_pip(environment, monkeypatch, tmp_path):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path / "index" / "needed"))
    Packages(environment).install_required()
    assert installer_of(environment, "needed") == "pip"


def test_the_users_constraints_hold(environment, monkeypatch, tmp_path):
    (tmp_path / "constraints.txt").write_text("needed<1")
    monkeypatch.setenv("PIP_CONSTRAINT", str(tmp_path / "constraints.txt"))
    assert failure(environment) == "A constraint in your pip settings rules out a pinned version."


def test_a_missing_wheel_is_not_blamed_on_the_internet(environment):
    (environment.checkout / "requirements.txt").write_text("needed==2.0")
    assert failure(environment).startswith("The package index has no build of it for this computer")


def test_no_internet_is_told_from_a_missing_wheel(environment, index, monkeypatch):
    go_offline(index)
    monkeypatch.setenv("PIP_RETRIES", "1")
    assert failure(environment).endswith("could not be reached. Set-up needs the internet once.")


def test_a_solver_that_cannot_be_had_is_reported_and_tried_again(environment, capfd):
    packages = Packages(environment)
    for solver in packages.missing_solvers(retry=False):
        packages.install_solver(solver)
    said = capfd.readouterr().err
    assert "CP Optimizer is unavailable, and walkcore works without it." in said
    assert "CP-SAT is unavailable, and walkcore works without it. It is not built for" in said
    assert installer_of(environment, "gurobipy")
    assert "Gurobi" not in said
    assert packages.missing_solvers(retry=False) == []
    assert packages.missing_solvers(retry=True) == ["CP Optimizer"]
