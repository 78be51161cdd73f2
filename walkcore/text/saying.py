"""Filling in a sentence. In its pattern, *stars* mark emphasis and ~tildes~ keep words on one line.

Marks count only in the pattern, so a name that holds a star stays as it is. The pattern is also
the sentence's id in the catalogues, so give numbers as numbers, or through `number`.
"""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby
from string import Formatter
from typing import NamedTuple, Self

from walkcore.text.language import ENGLISH, SEPARATOR, spoken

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
    return filled(spoken().translated(pattern), fields)


def say_count(one: str, many: str, count: int, /, **fields: object) -> str:
    """The singular or the plural pattern. Either may use the field {count}."""
    return filled(spoken().counted(one, many, count), {"count": count, **fields})


def number(value: float, layout: str) -> str:
    return spoken().number(format(value, layout))


def filled(pattern: str, fields: Mapping[str, object]) -> str:
    """For a pattern that is in the spoken language already."""
    is_plain = EMPHASIS not in pattern and UNBROKEN not in pattern and _all_plain(fields.values())
    if is_plain and spoken() is ENGLISH:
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
            runs += [Run(run.text, run.mark or mark) for run in _field(fields[name], layout or "")]
    return Marked.of(runs)


def joined(texts: Iterable[str], separator: str = " ") -> str:
    """Like `str.join`, but it keeps the marks and skips empty texts."""
    kept = [text for text in texts if text]
    separator = spoken().translated(separator, SEPARATOR)
    if _all_plain(kept):
        return separator.join(kept)
    runs = [run for text in kept for run in (Run(separator), *runs_of(text))]
    return Marked.of(runs[1:])


def runs_of(text: str) -> tuple[Run, ...]:
    return text.runs if isinstance(text, Marked) else (Run(text),)


def _field(value: object, layout: str) -> tuple[Run, ...]:
    text = value if isinstance(value, str) else spoken().number(format(value, layout))
    if spoken().direction == "ltr":
        return runs_of(text)
    # Or a name in Latin letters, or a number's sign, would change places with its neighbours.
    return (Run("\N{FIRST STRONG ISOLATE}"), *runs_of(text), Run("\N{POP DIRECTIONAL ISOLATE}"))


def _all_plain(values: Iterable[object]) -> bool:
    return Marked not in map(type, values)
