"""What `run.py` does before walkcore can run. It uses only the standard library."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def say(message: str) -> None:
    """Standard output is left to the command, which may print JSON."""
    print(message, file=sys.stderr, flush=True)
