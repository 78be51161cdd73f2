"""The errors that a user can cause. Each message names the cause and what to do."""

import difflib
from collections.abc import Iterable


class WalkcoreError(Exception):
    """Base of every error that is shown as a plain message."""

    def __init__(self, message: str = "", *, hint: str = "") -> None:
        super().__init__(message)
        self.hint = hint  # advice that only the command line prints


class ScenarioError(WalkcoreError, ValueError):
    """The question cannot be answered as asked."""


class SourceError(WalkcoreError):
    """An input file or folder is missing or cannot be used."""


class UnknownAreaError(WalkcoreError, LookupError):
    """The region or area is not in the cache."""


class CacheError(WalkcoreError):
    """The cache file cannot be opened or written."""


class SolverError(WalkcoreError):
    """A solver is missing, unlicensed, too small for the model, or crashed."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the nearest known word, or nothing."""
    near = difflib.get_close_matches(shortened(word).casefold(), list(known), n=1)
    return f" Did you mean {near[0]!r}?" if near else ""


def shortened(text: str, longest: int = 80) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def quoted(value: object) -> str:
    return repr(shortened(value)) if isinstance(value, str) else shortened(repr(value))
