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


class Span(NamedTuple):
    text: str
    mark: str = ""


class Marked(str):
    """Plain text that remembers which of its spans are marked."""

    spans: tuple[Span, ...]

    @classmethod
    def of(cls, spans: Iterable[Span]) -> Self:
        alike = groupby((span for span in spans if span.text), key=lambda span: span.mark)
        kept = tuple(Span("".join(span.text for span in group), mark) for mark, group in alike)
        text = cls("".join(span.text for span in kept))
        text.spans = kept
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
    spans: list[Span] = []
    mark = ""
    for literal, name, layout, _ in Formatter().parse(pattern):
        for piece in re.split(r"([*~])", literal):
            if piece in (EMPHASIS, UNBROKEN):
                mark = "" if mark else piece
            else:
                spans.append(Span(piece, mark))
        if name is not None:
            spans += [
                Span(span.text, span.mark or mark) for span in _field(fields[name], layout or "")
            ]
    return Marked.of(spans)


def joined(texts: Iterable[str], separator: str = " ") -> str:
    """Like `str.join`, but it keeps the marks and skips empty texts."""
    kept = [text for text in texts if text]
    separator = spoken().translated(separator, SEPARATOR)
    if _all_plain(kept):
        return separator.join(kept)
    spans = [span for text in kept for span in (Span(separator), *spans_of(text))]
    return Marked.of(spans[1:])


def spans_of(text: str) -> tuple[Span, ...]:
    return text.spans if isinstance(text, Marked) else (Span(text),)


def _field(value: object, layout: str) -> tuple[Span, ...]:
    text = value if isinstance(value, str) else spoken().number(format(value, layout))
    if spoken().direction == "ltr":
        return spans_of(text)
    # Or a name in Latin letters, or a number's sign, would change places with its neighbours.
    return (Span("\N{FIRST STRONG ISOLATE}"), *spans_of(text), Span("\N{POP DIRECTIONAL ISOLATE}"))


def _all_plain(values: Iterable[object]) -> bool:
    return Marked not in map(type, values)
