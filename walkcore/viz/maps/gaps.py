"""The colours of the coverage map: who is covered, and what the others lack."""

import numpy as np

from walkcore.analysis.outcome import Outcome
from walkcore.model.arrays import Floats
from walkcore.text import gap_key as words
from walkcore.text.changes import moment
from walkcore.viz.palette import Scale

_COVERED = "#7dbbe0"
_ONE_LACKED = ("#f4c542", "#e58fc0", "#7f56b3", "#8c6d31")
_SEVERAL_LACKED = ("#e8622c", "#8c1020")  # two, and more


def gap_shading(outcome: Outcome, *, with_plan: bool) -> tuple[Floats, Scale]:
    """Each home's band. A lone lack is named, if there is a colour for each category."""
    gaps = (outcome.planned if with_plan else outcome.today).gaps
    names, lacks = list(gaps.lacks), np.array([*gaps.lacks.values()])
    count, are_named = lacks.sum(axis=0), len(names) <= len(_ONE_LACKED)
    lone = [words.lacks_only(name) for name in names] if are_named else [words.lacks_one()]
    several = words.lacks_several(len(names))
    kind = np.select(
        [count == 0, count == 1],
        [0, 1 + lacks.argmax(axis=0) if are_named else 1],
        len(lone) + np.minimum(count, 3) - 1,
    )
    labels = (words.lacks_nothing(), *lone, *several)
    colours = (_COVERED, *_ONE_LACKED[: len(lone)], *_SEVERAL_LACKED[: len(several)])
    cuts = tuple(band + 0.5 for band in range(len(labels) - 1))
    title = words.gaps_title(outcome.scenario, moment(outcome.instance, with_plan=with_plan))
    return kind.astype(float), Scale(title, cuts, colours, labels)
