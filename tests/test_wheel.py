"""The wheel, installed outside the checkout. It borrows this environment's other packages."""

import json
import shutil
import subprocess
import sys
import tomllib

import pytest

from tests.conftest import ROOT
from tests.visitor import running_app, visit


@pytest.mark.skipif(sys.platform != "linux", reason="it redirects Linux's data folder")
def test_the_installed_wheel_solves_and_serves_every_page_with_its_theme(tmp_path, monkeypatch):
    def python(*arguments):
        subprocess.run([sys.executable, "-m", *arguments], cwd=ROOT, check=True)

    installed = tmp_path / "installed"
    python("hatchling", "build", "--target", "wheel", "--directory", tmp_path)
    [wheel] = tmp_path.glob("*.whl")
    python("pip", "install", "--quiet", "--no-deps", "--no-index", "--target", installed, wheel)
    for suffix in ("html", "css", "js", "txt", "po", "pot"):  # such as the published site's
        for file in ROOT.glob(f"walkcore/**/*.{suffix}"):
            assert (installed / file.relative_to(ROOT)).is_file()
    for compiled in ROOT.glob("walkcore/**/*.nb[ic]"):  # saves numba a minute
        shutil.copy(compiled, installed / compiled.relative_to(ROOT))
    monkeypatch.setenv("PYTHONPATH", str(installed))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.delenv("WALKCORE_DB")

    program = [installed / "bin" / "walkcore"]
    solve = [*program, "solve", "sample/kotka", "-k", "1", "--json"]
    result = json.loads(subprocess.check_output(solve, cwd=tmp_path))
    assert len(result["placements"]) == 3
    assert (tmp_path / "data" / "walkcore" / "cache" / "walkcore.duckdb").is_file()

    theme = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text("utf-8"))["theme"]
    with running_app(tmp_path, program=program) as server:
        for script in ROOT.glob("pages/*.py"):
            with visit(server, script.stem.replace("explore", "")) as visitor:
                assert visitor.faults == []
                assert '<h1 class="title">' in visitor.html
                assert visitor.theme.primary_color == theme["primaryColor"]
