"""The words in the key under a map."""

from collections.abc import Sequence
from itertools import pairwise

from walkcore.text.saying import say
from walkcore.text.tooltips import POSSIBLE_SITE


def key_words() -> dict[str, str]:
    return {
        "symbols": say("Dark is new, white is there today"),
        "dots": say("A larger dot is more people"),
        "new": say("New"),
        "today": say("Today"),
        "site": say(POSSIBLE_SITE),
        "struck": say("Ruled out or closed"),
    }


def score_bands(cuts: Sequence[float]) -> tuple[str, ...]:
    return (
        say("Under {high}", high=cuts[0]),
        *(say("{low} to {high}", low=low, high=high) for low, high in pairwise(cuts)),
        say("{low} and up", low=cuts[-1]),
    )
