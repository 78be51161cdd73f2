"""Words that were made earlier, in English, said again in the language that is being spoken.

A cache holds the labels of sites and the build's caveats as text.
"""

import re
from functools import cache
from string import Formatter

from walkcore.model.edits import as_built, place_label
from walkcore.model.instance import Instance
from walkcore.text.language import ENGLISH, spoken
from walkcore.text.saying import say
from walkcore.text.words import singular

# As build/naming.py and model/corners.py write them. The first that fits is taken.
_LABELS = (
    "Corner of {one} and {other}",
    "Corner on {street} at {lat}, {lon}",
    "Corner at latitude {lat}, longitude {lon}",
    "Latitude {lat}, longitude {lon}",
    "{name}, Latitude {lat}, longitude {lon}",
    "{street} near {cross} ({metres} m {heading})",
    "{street} near {cross}",
    "Homes on an unnamed street",
    *("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"),
)
# As build/tallies.py and build/people.py write them.
_CAVEATS = (
    "Few buildings are mapped here, so {part} of the people are guessed from {sources}.",
    "{part} of the people are left out, as their homes are not near a street or path that leads "
    "anywhere.",
    "To fit in memory, homes are merged in squares of {metres} m.",
    "The homes in the data hold about {total} people, under half of the {stated} that the map "
    "states for the place. Unless the data covers only a part of it, head counts are too low. "
    "A census or the true total would correct them.",
    "The homes in the data hold about {total} people, over double the {stated} that the map "
    "states for the place. Unless the data reaches well beyond it, head counts are too high. "
    "A census or the true total would correct them.",
    "address points",
    "residential streets",
    "address points and residential streets",
    "under 1%",
)


def site_name(label: str) -> str:
    return retold(label, _LABELS)


def place_name(instance: Instance, place: str) -> str:
    """Any place in words; its id if the area has no such place."""
    built = as_built(instance)
    for amenities in (built.amenities, built.far_amenities):
        if (row := amenities.row(place)) is not None:
            street = built.streets.name[amenities.joins.edge[row]]
            return say(
                "{name} on {street} ({noun})" if street else "{name} ({noun})",
                name=amenities.label[row] or say("Unnamed"),
                street=street,
                noun=singular(amenities.category[row]),
            )
    return site_name(place_label(instance, place))


def stored_caveats(instance: Instance) -> list[str]:
    return [retold(caveat, _CAVEATS) for caveat in instance.facts.caveats]


def retold(text: str, patterns: tuple[str, ...]) -> str:
    """Text that fits none of the patterns stays as it is, and so do the names in one that does."""
    if spoken() is ENGLISH:
        return text
    whole_phrases = tuple(pattern for pattern in patterns if "{" not in pattern)
    for pattern in patterns:
        if found := _expression(pattern).fullmatch(text):
            parts = found.groupdict().items()
            fields = {name: spoken().number(retold(part, whole_phrases)) for name, part in parts}
            return say(pattern, **fields)
    return text


@cache
def _expression(pattern: str) -> re.Pattern[str]:
    parts = Formatter().parse(pattern)
    return re.compile(
        "".join(re.escape(text) + (f"(?P<{name}>.+?)" if name else "") for text, name, *_ in parts)
    )
