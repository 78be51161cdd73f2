"""Map symbols as SVG. Shape tells new from existing, and a picture tells the category."""

import math
from base64 import b64encode
from html import escape

from walkcore.viz.palette import INK, MUTED

PIN_BOX = 128  # pixels; the site is at its centre
PIN_RADIUS = 12.5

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
_FONT = 'font-family="Arial,Helvetica,sans-serif" font-weight="700" text-anchor="middle"'


def existing_symbol(category: str) -> str:
    """A small white square."""
    square = f'<rect x="1" y="1" width="22" height="22" rx="5" fill="#fff" stroke="{MUTED}"/>'
    return _svg(24, square + _picture(category, 12, 12, 16, INK))


def site_symbol() -> str:
    """A hollow diamond."""
    diamond = f'<path d="M12 2l10 10-10 10L2 12z" fill="#fff" stroke="{INK}" stroke-width="3"/>'
    return _svg(24, diamond)


def struck_symbol() -> str:
    """A cross, for a site that is ruled out or an amenity that is closed."""
    cross = 'd="M5 5l14 14M19 5L5 19" stroke-linecap="round"'
    return _svg(
        24,
        f'<path {cross} stroke="#fff" stroke-width="8"/>'
        f'<path {cross} stroke="{INK}" stroke-width="4"/>',
    )


def letter_symbol(letter: str) -> str:
    """A yellow diamond, for a site in a short list."""
    return _svg(
        24,
        f'<path d="M12 .8L23.2 12 12 23.2.8 12z" fill="#ffe066" stroke="{INK}" stroke-width="1.2"/>'
        f'<text x="12" y="16.3" font-size="12" {_FONT} fill="{INK}">{letter}</text>',
    )


def initials(category: str) -> str:
    return "".join(filter(str.isalnum, category))[:2].capitalize()


def new_symbol(category: str) -> str:
    """A dark disc, as the legend shows it."""
    return _svg(28, _disc(category, 14, 14))


def pin_symbol(category: str, number: int, angle: float, length: float, colour: str = INK) -> str:
    """A numbered dark disc on a stem that points at the site."""
    centre = PIN_BOX / 2
    x, y = centre + length * math.sin(angle), centre - length * math.cos(angle)
    stem = f'd="M{centre} {centre}L{x:.1f} {y:.1f}" stroke-linecap="round"'
    return _svg(
        PIN_BOX,
        f'<path {stem} stroke="#fff" stroke-width="5"/><path {stem} stroke="{INK}" '
        f'stroke-width="2"/><circle cx="{centre}" cy="{centre}" r="3.5" fill="{INK}" stroke="#fff" '
        f'stroke-width="1.5"/>{_disc(category, x, y, colour)}'
        f'<circle cx="{x + 11:.1f}" cy="{y - 10:.1f}" r="7.5" fill="#fff" stroke="{INK}"/>'
        f'<text x="{x + 11:.1f}" y="{y - 6.4:.1f}" font-size="{10 if number < 100 else 8}" '
        f'{_FONT} fill="{INK}">{number}</text>',
    )


def _disc(category: str, x: float, y: float, colour: str = INK) -> str:
    return (
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{PIN_RADIUS}" fill="{colour}" stroke="#fff" '
        f'stroke-width="2"/>{_picture(category, x, y, 16, "#fff")}'
    )


def _picture(category: str, x: float, y: float, size: float, colour: str) -> str:
    """The category's picture, or its first letters."""
    if category in PICTURES:
        body = (
            f'<path d="{PICTURES[category]}" fill="none" stroke="{colour}" stroke-width="2.4" '
            'stroke-linecap="round" stroke-linejoin="round"/>'
        )
    else:
        letters = escape(initials(category))
        body = f'<text x="12" y="18" font-size="17" {_FONT} fill="{colour}">{letters}</text>'
    corner = f"{x - size / 2:.1f} {y - size / 2:.1f}"
    return f'<g transform="translate({corner}) scale({size / 24:.3f})">{body}</g>'


def _svg(size: int, body: str) -> str:
    """A data URI, drawn at twice its size to stay sharp."""
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{2 * size}" height="{2 * size}" '
        f'viewBox="0 0 {size} {size}">{body}</svg>'
    )
    return "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()
