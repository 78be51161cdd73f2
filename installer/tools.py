"""Installing pinned wheels: with uv, which is several times faster, or else with pip."""

import os
import subprocess
import sys
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from installer import say
from installer.pip_settings import variables_for_uv

# Every dependency is pinned. Building one from source would take long, and then mostly fail.
WHEELS_ONLY = ("--only-binary", ":all:", "--no-binary", "docplex")  # which is plain Python
_PINNED_WHEELS = ("--no-deps", *WHEELS_ONLY)
# Of its two builds for Linux, uv takes the one for old systems, which cannot read KML's columns.
_CHOSEN_BY_PIP = ("pyogrio==",)


class InstallError(Exception):
    """Holds pip's complaint."""


class Tools:
    def __init__(self, python: Path, uv_pin: str, *, quiet: bool = False) -> None:
        self._python, self._uv_pin, self._quiet = str(python), uv_pin, quiet

    def install(self, arguments: Sequence[str], *, afresh: bool = False) -> None:
        """`afresh` mends what an interrupted install has left."""
        if self.uv_variables is not None:
            by_pip = [pin for pin in arguments if pin.startswith(_CHOSEN_BY_PIP)]
            if by_pip and sys.platform == "linux":
                self._pip_install(by_pip, quiet=True)
            uv = [self._python, "-m", "uv", "pip", "install", "--python", self._python]
            uv += ["--reinstall"] if afresh else []
            shown = subprocess.DEVNULL if self._quiet else sys.stderr
            command = [*uv, *_PINNED_WHEELS, *arguments]
            if not subprocess.call(command, env=self.uv_variables, stdout=shown, stderr=shown):
                return
            if not self._quiet:
                say("That did not work with uv, so pip will try.")
        self._pip_install(arguments, quiet=self._quiet)

    def has(self, packages: Sequence[str]) -> bool:
        code = "import sys, importlib.metadata as m; list(map(m.version, sys.argv[1:]))"
        return not self._captured("-c", code, *packages).returncode

    @cached_property
    def uv_variables(self) -> dict[str, str] | None:
        """None if uv cannot do as the user's pip would, or cannot be had."""
        listing = self._captured("-m", "pip", "config", "list")
        variables = variables_for_uv(listing.stdout, os.environ)
        if listing.returncode or variables is None:
            return None
        if self._captured("-m", "uv", "--version").returncode:
            try:
                self._pip_install([self._uv_pin], quiet=True)
            except InstallError:
                return None
        return variables

    def _pip_install(self, arguments: Sequence[str], *, quiet: bool) -> None:
        pip = [self._python, "-m", "pip", "install", "--disable-pip-version-check", "--no-compile"]
        ended = subprocess.run(
            [*pip, *_PINNED_WHEELS, *arguments],
            stdout=subprocess.DEVNULL if quiet else sys.stderr,
            stderr=subprocess.PIPE,
            errors="replace",
            check=False,
        )
        if ended.returncode:
            raise InstallError(ended.stderr.strip())

    def _captured(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        # Quiet, pip would list no settings.
        variables = os.environ | {"PIP_QUIET": "0"}
        command = [self._python, *arguments]
        return subprocess.run(
            command, env=variables, capture_output=True, errors="replace", check=False
        )
