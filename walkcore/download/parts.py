"""What has been downloaded so far. It outlasts a failure, for the next try."""

import hashlib
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from walkcore.errors import SourceError

KEPT_DAYS = 7


@dataclass(frozen=True)
class Parts:
    folder: Path
    used: set[Path] = field(default_factory=set)

    def path(self, *request: object, name: str = "") -> Path:
        """Where the reply to this request belongs. Old ones are deleted on the way."""
        self.folder.mkdir(parents=True, exist_ok=True)
        for file in self.folder.iterdir():
            with suppress(OSError):
                if time.time() - file.stat().st_mtime > KEPT_DAYS * 86_400:
                    file.unlink()
        digest = hashlib.sha256(repr(request).encode()).hexdigest()
        path = self.folder / (f"{digest[:8]}-{name}" if name else digest[:32])
        self.used.add(path)
        return path

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Words a full or a read-only disk."""
        try:
            yield
        except OSError as error:
            cause = error.strerror or error
            raise SourceError(f"{self.folder} cannot be written to: {cause}.") from error

    def discard(self) -> None:
        for path in self.used:
            path.unlink(missing_ok=True)
