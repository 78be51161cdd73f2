"""Writing the files that a user asks for."""

import secrets
from pathlib import Path

from walkcore.errors import WalkcoreError


def write_file(path: Path, content: bytes) -> None:
    """All or nothing, so that a full disk never spoils an earlier file of that name."""
    partial = path.parent / f".{secrets.token_hex(6)}.part"
    try:
        if path.exists() and not path.is_file():  # such as /dev/stdout
            path.write_bytes(content)
            return
        try:
            partial.write_bytes(content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise WalkcoreError(f"Cannot write {path}: {error.strerror}.") from error


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WalkcoreError(f"Cannot write {path}: {error.strerror}.") from error
