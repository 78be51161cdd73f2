"""`python -m installer.wheels`: is there a wheel of every pin, on each platform and Python?

It asks pip's package index, through uv, and installs nothing.
"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from installer import ROOT
from installer.packages import pins
from installer.platforms import PLATFORMS, Platform
from installer.tools import WHEELS_ONLY, Tools

_REQUIREMENTS = ROOT / "requirements.txt"


def complaint(platform: Platform, minor: int, variables: dict[str, str]) -> str:
    """Empty if the pins have wheels, and hold all that they and walkcore depend on."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "--python", sys.executable]
    command += ["--python-platform", platform.target, "--python-version", f"3.{minor}"]
    command += [*WHEELS_ONLY, "--no-header", "--no-annotate"]
    ended = subprocess.run(
        [*command, _REQUIREMENTS.name, "pyproject.toml"],
        cwd=ROOT,
        env=variables | {"MACOSX_DEPLOYMENT_TARGET": f"{platform.oldest_macos}.0"},
        capture_output=True,
        text=True,
        check=False,
    )
    if ended.returncode:
        return ended.stderr.strip()
    pinned = {pin.split()[0] for lines in pins(_REQUIREMENTS).values() for pin in lines}
    unpinned = sorted(set(ended.stdout.split()) - pinned)
    return f"It also needs {', '.join(unpinned)}." if unpinned else ""


def main() -> int:
    tools = Tools(Path(sys.executable), *pins(ROOT / "requirements-dev.txt")["uv"])
    variables = tools.uv_variables or dict(os.environ)
    with ThreadPoolExecutor() as pool:
        checks = {
            f"Python 3.{minor} on {platform.name}": pool.submit(
                complaint, platform, minor, variables
            )
            for platform in PLATFORMS.values()
            for minor in platform.minors
        }
    complaints = [f"{name}: {check.result()}" for name, check in checks.items() if check.result()]
    print("\n".join(complaints) or "Every pin has a wheel on every platform.")
    return 1 if complaints else 0


if __name__ == "__main__":
    sys.exit(main())
