"""The errors that a user can cause. Each message names the cause and what to do."""

import difflib
import reprlib
from collections.abc import Iterable

LONGEST_MESSAGE = 2000
MOST_FAULTS = 8
LONGEST_MISSPELLING = 100

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 70
_BRIEF.maxlevel = 2


class WalkcoreError(Exception):
    """Base of every error that is shown as a plain message.

    Flags and commands go in the `hint`, which only the command line prints.
    """

    def __init__(self, message: str = "", *, hint: str = "") -> None:
        super().__init__(shortened(str(message), LONGEST_MESSAGE))
        self.hint = hint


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
    if len(word) > LONGEST_MISSPELLING:  # comparing takes time as the square of the length
        return ""
    near = difflib.get_close_matches(shortened(word).casefold(), list(known), n=1)
    return f" Did you mean {near[0]!r}?" if near else ""


def shortened(text: str, longest: int = 80) -> str:
    """A user's text, cut in the middle if it is long."""
    if len(text) <= longest:
        return text
    return f"{text[: longest * 2 // 3]}…{text[len(text) - longest // 3 + 1 :]}"


def quoted(value: object) -> str:
    """Any value, as `repr` gives it, but short."""
    try:
        return shortened(_BRIEF.repr(value), 120)
    except ValueError:  # Python will not print an integer of thousands of digits
        return "a number that long"


def refuse(faults: Iterable[str]) -> None:
    """Raise the first few of these sentences as one error, if there are any."""
    told: list[str] = []
    for fault in faults:
        if fault in told:
            continue
        if len(told) == MOST_FAULTS:
            told.append("There are more faults.")
            break
        told.append(fault)
    if told:
        raise ScenarioError(" ".join(told))
