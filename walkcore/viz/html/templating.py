"""The one way to make HTML and SVG: macros in a package's templates folder, which escape all text.

A macro returns `Markup`, which other macros take as it is. Adding a plain string to it escapes
the string. The filter `marked` shows the emphasis of a sentence from `walkcore.text`, and
`palette` has the colours.
"""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from walkcore.text.saying import spans_of
from walkcore.viz import palette


def macros(package: str | None, file: str) -> Any:
    """Use it as `macros(__package__, "cards.html").home(...)`."""
    folder = str(package).removeprefix("walkcore.").replace(".", "/")
    return _module(f"{folder}/templates/{file}")


@cache
def _module(path: str) -> Any:
    return _ENVIRONMENT.get_template(path).module


def _marked(text: str) -> Markup:
    return Markup(macros(__package__, "emphasis.html").marked(spans_of(text)))


_ENVIRONMENT = Environment(
    loader=PackageLoader("walkcore", "."),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_ENVIRONMENT.filters["marked"] = _marked
_ENVIRONMENT.globals["palette"] = palette
