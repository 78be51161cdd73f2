"""Set walkcore up and run it. Needs only Python 3.11 or later.

python3 run.py [--port N]    open the dashboard
python3 run.py test          run the tests (further arguments go to pytest)
python3 run.py COMMAND ...   any other walkcore command, such as build or solve
"""

import hashlib
import os
import subprocess
import sys
import venv
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what meets an old Python
        sys.exit(f"walkcore needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if arguments[:1] == ["test"]:
        set_up(with_checkers=True)
        os.chdir(ROOT)
        return hand_over("pytest", "-n", "auto", "--maxprocesses", "4", *arguments[1:])
    set_up(with_checkers=False)
    names_command = bool(arguments) and not arguments[0].startswith("-")
    return hand_over("walkcore", *(arguments if names_command else ["app", *arguments]))


def set_up(*, with_checkers: bool) -> None:
    """Install what has changed since the last run. If nothing has, no network is needed."""
    if not PYTHON.exists() or not is_done("environment", b""):
        print("Making a virtual environment in .venv", file=sys.stderr)
        try:
            venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError, SystemExit) as error:
            sys.exit(f"That failed: {error}\nOn Debian or Ubuntu, install python3-venv first.")
        mark_done("environment", b"")
    # Pip would compile the bytecode while the second core waits, so that is done below.
    install("requirements.txt", "--no-compile", "--requirement", str(ROOT / "requirements.txt"))
    install("pyproject.toml", "--no-deps", "--editable", str(ROOT))
    installed = (ROOT / "requirements.txt").read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    with nullcontext() if is_done("compiling", installed) else compiling(installed):
        if with_checkers:
            install("requirements-dev.txt", "--requirement", str(ROOT / "requirements-dev.txt"))


@contextmanager
def compiling(installed: bytes) -> "Iterator[None]":
    """The score's kernels take one core. The block, and then all else, take another.

    A failure here is not fatal, as whatever is missing is compiled on first use.
    """
    print("Compiling the solver. This takes a minute or two.", file=sys.stderr)
    call = "from walkcore.planning import compiling; compiling.{}()"
    with subprocess.Popen([PYTHON, "-c", call.format("compile_score")]):
        yield
        subprocess.run([PYTHON, "-Wignore", "-m", "compileall", "-qq", ENVIRONMENT], check=False)
        subprocess.run([PYTHON, "-c", call.format("compile_the_rest")], check=False)
    mark_done("compiling", installed)


def install(name: str, *options: str) -> None:
    content = (ROOT / name).read_bytes()
    if is_done(name, content):
        return
    print(f"Installing from {name}. The first time takes a few minutes.", file=sys.stderr)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.run([*pip, *options], stdout=sys.stderr, check=False).returncode:
        sys.exit("Installing failed. It needs the internet once; pip's message is above.")
    mark_done(name, content)


def stamp(content: bytes) -> str:
    # A virtual environment breaks when its folder moves, so the place is part of the stamp.
    return hashlib.sha256(os.fsencode(ROOT) + content).hexdigest()


def is_done(step: str, content: bytes) -> bool:
    record = ENVIRONMENT / f"{step}.done"
    return record.is_file() and record.read_text() == stamp(content)


def mark_done(step: str, content: bytes) -> None:
    if step == "environment":
        for record in ENVIRONMENT.glob("*.done"):
            record.unlink()
    (ENVIRONMENT / f"{step}.done").write_text(stamp(content))


def hand_over(module: str, *arguments: str) -> int:
    command = [str(PYTHON), "-m", module, *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that a signal to this process reaches the server
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
