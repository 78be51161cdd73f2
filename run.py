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
        set_up("requirements.txt", "requirements-dev.txt")
        os.chdir(ROOT)
        return hand_over("pytest", "-n", "auto", "--maxprocesses", "4", *arguments[1:])
    set_up("requirements.txt")
    names_command = bool(arguments) and not arguments[0].startswith("-")
    return hand_over("walkcore", *(arguments if names_command else ["app", *arguments]))


def set_up(*requirements: str) -> None:
    """Install what has changed since the last run. If nothing has, no network is needed."""
    if not PYTHON.exists() or not is_done("environment", b""):
        print("Making a virtual environment in .venv", file=sys.stderr)
        try:
            venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError, SystemExit) as error:
            sys.exit(f"That failed: {error}\nOn Debian or Ubuntu, install python3-venv first.")
        mark_done("environment", b"")
    for name in requirements:
        install(name, "--requirement", str(ROOT / name))
    if install("pyproject.toml", "--no-deps", "--editable", str(ROOT)):
        print("Compiling the solver", file=sys.stderr)
        warm = (
            "import walkcore.solvers as s; s.warm_up(exact=True); s.warm_up(objective='coverage')"
        )
        subprocess.run([PYTHON, "-c", warm], check=False)


def install(name: str, *options: str) -> bool:
    content = (ROOT / name).read_bytes()
    if is_done(name, content):
        return False
    print(f"Installing from {name}. The first time takes a few minutes.", file=sys.stderr)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.run([*pip, *options], stdout=sys.stderr, check=False).returncode:
        sys.exit("Installing failed. It needs the internet once; pip's message is above.")
    mark_done(name, content)
    return True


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
