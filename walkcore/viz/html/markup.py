"""Headings and notes as HTML, for the app and for reports. Text arguments are escaped."""

from collections.abc import Sequence
from html import escape
from importlib.resources import files

from walkcore import regions
from walkcore.model.instance import Instance

CONTENT_CSS = files(__package__).joinpath("content.css").read_text("utf-8")


def opening_html(instances: Sequence[Instance], headline_html: str, notes: Sequence[str]) -> str:
    names = " and ".join(dict.fromkeys(instance.name for instance in instances))
    titles = [regions.definition(i.area.partition("/")[0]).title for i in instances]
    titles = [title for title in titles if title != names]
    return (
        f'<h1 class="title">{escape(names)} <span>{escape("; ".join(dict.fromkeys(titles)))}</span>'
        f'</h1><p class="headline">{headline_html}</p>{caveat_html(notes)}'
    )


def caveat_html(notes: Sequence[str]) -> str:
    return f'<p class="caveat">{escape(" ".join(dict.fromkeys(notes)))}</p>' if notes else ""


def section_html(title: str, explanation: str) -> str:
    return f'<h2 class="section">{escape(title)}</h2><p class="lead">{escape(explanation)}</p>'


def chart_title_html(title: str) -> str:
    return f'<h3 class="chart-title">{escape(title)}</h3>'


def small_print_html(text: str) -> str:
    return f'<p class="small-print">{escape(text)}</p>'
