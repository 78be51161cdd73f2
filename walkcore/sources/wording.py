"""Pieces of the readers' messages."""

from collections.abc import Iterable

from walkcore.errors import shortened

_MOST_NAMED = 8


def some_of(names: Iterable[object]) -> str:
    """The first few, and how many more there are."""
    written = [shortened(str(name), 40) or "(empty)" for name in names]
    first, more = ", ".join(written[:_MOST_NAMED]), len(written) - _MOST_NAMED
    return f"{first} and {more:,} more" if more > 0 else first
