import pytest

from installer import platforms
from installer.environment import Environment


def test_one_whose_first_install_never_finished_is_made_afresh(environment):
    (environment.folder / "half of a package").touch()
    environment.ensure()
    assert environment.python.exists()
    assert not (environment.folder / "half of a package").exists()


def test_a_moved_one_keeps_what_it_holds_and_does_each_step_again(environment, monkeypatch):
    environment.mark_done("requirements.txt", "pins")
    (environment.folder / "the user's package").touch()
    moved = Environment(environment.checkout.rename(environment.checkout.with_name("moved")))
    monkeypatch.setattr("venv.EnvBuilder._setup_pip", lambda *_: None)
    moved.ensure()
    assert (moved.folder / "the user's package").exists()
    assert not moved.is_done("requirements.txt", "pins")


def test_the_wrong_python_is_refused_unless_all_is_set_up(environment, monkeypatch):
    monkeypatch.setattr(platforms, "refusal_here", lambda: "Install another")
    with pytest.raises(SystemExit, match="Install another"):
        environment.ensure()
    environment.mark_done("requirements.txt", "pins")
    environment.ensure()
