"""The virtual environment, and its record of the steps that are done."""

import hashlib
import os
import subprocess
import sys
import venv
from dataclasses import dataclass
from pathlib import Path

from installer import platforms, say


@dataclass(frozen=True)
class Environment:
    checkout: Path

    @property
    def folder(self) -> Path:
        return self.checkout / ".venv"

    @property
    def python(self) -> Path:
        return self.folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

    def ensure(self) -> None:
        """One whose first install never finished is made afresh: it may have the wrong Python."""
        is_usable = self.python.exists() and self._record("requirements.txt").exists()
        if is_usable and self.is_done("environment", ""):
            return
        if advice := platforms.refusal_here():
            sys.exit(advice)
        say("Making a virtual environment in .venv")
        is_ours = self._record("environment").exists()
        try:
            venv.create(
                self.folder,
                clear=is_ours and not is_usable,
                with_pip=True,
                symlinks=os.name != "nt",
            )
        except OSError as error:
            sys.exit(f"That failed: {error}")
        except (subprocess.CalledProcessError, SystemExit) as error:
            sys.exit(f"That failed: {error}\nOn Debian or Ubuntu, install python3-venv first.")
        for record in self.folder.glob("*.done"):
            record.write_text("")  # so that each step is done again
        self.mark_done("environment", "")

    def is_done(self, step: str, inputs: str) -> bool:
        record = self._record(step)
        return record.is_file() and record.read_text() == self._stamp(inputs)

    def mark_done(self, step: str, inputs: str) -> None:
        self._record(step).write_text(self._stamp(inputs))

    def _record(self, step: str) -> Path:
        return self.folder / f"{step}.done"

    def _stamp(self, inputs: str) -> str:
        # A virtual environment breaks when its folder moves, so the place is part of the stamp.
        return hashlib.sha256(os.fsencode(self.checkout) + inputs.encode()).hexdigest()
