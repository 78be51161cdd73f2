"""Map symbols as SVG. Shape tells new from existing, and a picture tells the category."""

from base64 import b64encode
from functools import cache, lru_cache

from walkcore.viz.html.templating import macros

PIN_RADIUS = 13.5
SYMBOL_PX = 24  # of all but pins

# Strokes on a 24-unit square.
PICTURES = {
    "grocery": "M2 4h3l3 11h11l2.5-8H6M9.5 19.5h.1M17.5 19.5h.1",
    "restaurant": "M5 3v6q0 3 3 3t3-3V3M8 3v18M18.5 21V3q-4 3-3.5 11h3.5",
    "school": "M2 9l10-5 10 5-10 5zM6 12v5q6 4 12 0v-5",
    "park": "M12 3l7 13H5zM12 16v6",
    "books": "M12 7q-4-3-9-2v13q5-1 9 2 4-3 9-2V5q-5-1-9 2v13",
    "coffee": "M4 7h12v8q0 4-4 4H8q-4 0-4-4zM16 9h2q3 0 3 2.5T18 14h-2",
    "shopping": "M5 8h14l1 13H4zM9 11V6q0-3 3-3t3 3v5",
    "bank": "M3 9l9-6 9 6zM6 12v5M12 12v5M18 12v5M3 20h18",
    "entertainment": "M7 4l13 8-13 8z",
}

_SVG = macros(__package__, "symbols.svg")


@lru_cache(maxsize=256)
def existing_symbol(category: str) -> str:
    """A small white square."""
    return svg_url(_SVG.existing(_look(category)))


def site_symbol() -> str:
    """A hollow diamond."""
    return svg_url(_SVG.site())


def struck_symbol() -> str:
    """A cross, for a site that is ruled out or an amenity that is closed."""
    return svg_url(_SVG.struck())


def letter_symbol(letter: str) -> str:
    """A yellow diamond, for a site in a short list."""
    return svg_url(_SVG.letter(letter))


@lru_cache(maxsize=256)
def new_symbol(category: str) -> str:
    """A dark disc, as the legend shows it."""
    return svg_url(_SVG.new(_look(category), PIN_RADIUS))


@lru_cache(maxsize=1024)  # a template is slower than the rest of a pin, and most pins recur
def pin_symbol(category: str, number: int | None, colour: str) -> str:
    """The head of a pin: a numbered disc."""
    return svg_url(_SVG.pin(_look(category), number, PIN_RADIUS, colour))


@cache
def stem_symbol(length: float) -> str:
    """Upright, from a site at the centre of the picture to the head of its pin."""
    return svg_url(_SVG.stem(length))


@cache
def rank_symbol(rank: int) -> str:
    return svg_url(_SVG.rank(rank))


def initials(category: str) -> str:
    return "".join(filter(str.isalnum, category))[:2].capitalize()


def svg_url(svg: str) -> str:
    return "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()


def _look(category: str) -> dict[str, str]:
    return {"strokes": PICTURES.get(category, ""), "initials": initials(category)}
