"""A checkout with tiny pins, and a package index of its own on loopback."""

import os
import sysconfig
import threading
import venv
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from installer.environment import Environment

PINS = """\
needed==1.0
ortools==1.0 ; python_version < '3'
gurobipy==1.0
cplex==1.0
docplex==1.0
"""
PROJECT = """\
[build-system]
requires = []
build-backend = "backend"
backend-path = ["."]
"""
BACKEND = """\
import os, shutil

def build_editable(folder, config_settings=None, metadata_directory=None):
    return os.path.basename(shutil.copy("project-1.0-py3-none-any.whl", folder))
"""


def write_wheel(folder, name):
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(folder / f"{name}-1.0-py3-none-any.whl", "w") as wheel:
        about = f"{name}-1.0.dist-info"
        wheel.writestr(f"{about}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{about}/RECORD", "")


def installer_of(environment, name):
    """Empty if the package is not there."""
    found = environment.folder.rglob(f"{name}-1.0.dist-info/INSTALLER")
    return "".join(path.read_text().strip() for path in found)


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture
def index(tmp_path, monkeypatch):
    """It has `needed` and gurobipy. No other setting of this machine's pip applies."""
    for name in ("needed", "gurobipy"):
        write_wheel(tmp_path / "index" / name, name)
    for name in list(os.environ):
        if name.startswith("PIP_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    handler = partial(_Quiet, directory=tmp_path / "index")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("PIP_CACHE_DIR", str(tmp_path / "pip"))
        monkeypatch.setenv("PIP_RETRIES", "0")
        yield server
        server.shutdown()


@pytest.fixture
def environment(tmp_path, monkeypatch):
    """It borrows pip and uv from ours, which saves the seconds of installing them."""

    if os.name == "nt":
        pytest.skip("it uses symbolic links")

    def borrow_tools(_builder, context):
        paths = sysconfig.get_paths("venv", {"base": context.env_dir})
        for tool in ("pip", "uv"):
            ours = Path(sysconfig.get_path("purelib"), tool)
            Path(paths["purelib"], tool).symlink_to(ours)
        Path(paths["scripts"], "uv").symlink_to(pytest.importorskip("uv").find_uv_bin())

    monkeypatch.setattr(venv.EnvBuilder, "_setup_pip", borrow_tools)
    checkout = tmp_path / "a checkout"
    write_wheel(checkout, "project")
    (checkout / "requirements.txt").write_text(PINS)
    (checkout / "requirements-dev.txt").write_text("uv==1.0\n")
    (checkout / "pyproject.toml").write_text(PROJECT)
    (checkout / "backend.py").write_text(BACKEND)
    made = Environment(checkout)
    made.ensure()
    return made
