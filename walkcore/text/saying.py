"""Filling in a sentence. In its pattern, *stars* mark emphasis and ~tildes~ keep words on one line.

Marks count only in the pattern, so a name that holds a star stays as it is.
"""

import re
from collections.abc import Iterable
from itertools import groupby
from string import Formatter
from typing import NamedTuple, Self

EMPHASIS, UNBROKEN = "*", "~"


class Run(NamedTuple):
    text: str
    mark: str = ""


class Marked(str):
    """Plain text that remembers which of its runs are marked."""

    runs: tuple[Run, ...]

    @classmethod
    def of(cls, runs: Iterable[Run]) -> Self:
        alike = groupby((run for run in runs if run.text), key=lambda run: run.mark)
        kept = tuple(Run("".join(run.text for run in group), mark) for mark, group in alike)
        text = cls("".join(run.text for run in kept))
        text.runs = kept
        return text


def say(pattern: str, /, **fields: object) -> str:
    if EMPHASIS not in pattern and UNBROKEN not in pattern and _all_plain(fields.values()):
        return pattern.format_map(fields)  # a map has thousands of tooltips
    runs: list[Run] = []
    mark = ""
    for literal, name, layout, _ in Formatter().parse(pattern):
        for piece in re.split(r"([*~])", literal):
            if piece in (EMPHASIS, UNBROKEN):
                mark = "" if mark else piece
            else:
                runs.append(Run(piece, mark))
        if name is not None:
            value = fields[name]
            text = value if isinstance(value, Marked) else format(value, layout or "")
            runs += [Run(run.text, run.mark or mark) for run in runs_of(text)]
    return Marked.of(runs)


def say_count(one: str, many: str, count: int, /, **fields: object) -> str:
    """The singular or the plural pattern. Either may use the field {count}."""
    return say(one if count == 1 else many, count=count, **fields)


def joined(texts: Iterable[str], separator: str = " ") -> str:
    """Like `str.join`, but it keeps the marks and skips empty texts."""
    kept = [text for text in texts if text]
    if _all_plain(kept):
        return separator.join(kept)
    runs = [run for text in kept for run in (Run(separator), *runs_of(text))]
    return Marked.of(runs[1:])


def runs_of(text: str) -> tuple[Run, ...]:
    return text.runs if isinstance(text, Marked) else (Run(text),)


def _all_plain(values: Iterable[object]) -> bool:
    return Marked not in map(type, values)
