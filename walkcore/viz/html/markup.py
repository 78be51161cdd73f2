"""Headings, notes and plain tables as HTML, for the app and for reports. All take text."""

from collections.abc import Collection, Sequence
from importlib.resources import files

from markupsafe import Markup

from walkcore.text.words import listed
from walkcore.viz.html.templating import macros

CONTENT_CSS = files(__package__).joinpath("content.css").read_text("utf-8")

_BLOCKS = macros(__package__, "blocks.html")


def opening_html(
    titles: Sequence[str], subtitles: Sequence[str], headline: str, notes: Sequence[str]
) -> Markup:
    """The top of a page: usually its areas, their regions, and what the plan achieves."""
    heading = areas_title_html(titles, subtitles)
    return heading + paragraph_html(headline, "headline") + caveat_html(notes)


def areas_title_html(areas: Sequence[str], regions: Sequence[str]) -> Markup:
    title = listed(list(dict.fromkeys(areas)))
    return title_html(title, "; ".join(dict.fromkeys(text for text in regions if text != title)))


def title_html(title: str, subtitle: str = "") -> Markup:
    return Markup(_BLOCKS.title(title, subtitle))


def paragraph_html(text: str, style: str) -> Markup:
    """With the sentence's emphasis. `style` is a CSS class. No text gives no paragraph."""
    return Markup(_BLOCKS.paragraph(text, style))


def caveat_html(notes: Sequence[str]) -> Markup:
    return paragraph_html(" ".join(dict.fromkeys(notes)), "caveat")


def folded_caveat_html(notes: Sequence[str]) -> Markup:
    """One line, which opens to show all the notes."""
    return Markup(_BLOCKS.folded_caveat(list(dict.fromkeys(filter(None, notes)))))


def small_print_html(text: str) -> Markup:
    return paragraph_html(text, "small-print")


def section_html(title: str, explanation: str) -> Markup:
    return Markup(_BLOCKS.section(title, explanation))


def chart_title_html(title: str) -> Markup:
    return Markup(_BLOCKS.chart_title(title))


def panel_title_html(title: str) -> Markup:
    return Markup(_BLOCKS.panel_title(title))


def chart_row_html(charts: Sequence[tuple[str, Markup]]) -> Markup:
    """Each under its title, with as many side by side as fit."""
    return Markup(_BLOCKS.chart_row(charts))


def stylesheet_html(css: str) -> Markup:
    """For our own CSS only: it is not escaped."""
    return Markup(_BLOCKS.stylesheet(css))


def table_html(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    numeric: Collection[int],
    *,
    numbered: bool = False,
) -> Markup:
    return Markup(_BLOCKS.table(header, rows, numeric, numbered=numbered))


def chart_text(text: str) -> str:
    """Plotly reads names, titles and hover texts as HTML."""
    return str(_BLOCKS.chart_text(text))
