"""What is said of a region that an earlier version built."""

from collections.abc import Sequence

from walkcore.text.saying import say
from walkcore.text.words import listed, plural


def would_improve(title: str) -> str:
    return say(
        "The region {region} was built by an earlier walkcore, or with other categories. It works "
        "as it is, but a rebuild would improve it.",
        region=title,
    )


def what_a_rebuild_does() -> str:
    return say(
        "Builds the region again from the same files. Saved scenarios are kept. Figures may "
        "change, and stored results are worked out again."
    )


def still_lacking(names: Sequence[str]) -> str:
    return say(
        "Its sources folder was written before walkcore looked for {amenities}. To count those, "
        "add the place again from OpenStreetMap data.",
        amenities=listed([plural(name) for name in names], "or"),
    )
