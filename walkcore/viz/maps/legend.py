"""The maps' legends, as HTML."""

from collections.abc import Sequence

from markupsafe import Markup

from walkcore.analysis.outcome import Outcome
from walkcore.text.words import category_title
from walkcore.viz.html.templating import macros
from walkcore.viz.maps import symbols
from walkcore.viz.maps.overlays import site_shades
from walkcore.viz.maps.views import MapStyle, home_values

SYMBOLS_TITLE = "Dark is new, white is there today"

_LEGEND = macros(__package__, "legend.html")


def bands_html(outcomes: list[Outcome], style: MapStyle) -> Markup:
    values, scale = zip(*(home_values(outcome, style.view) for outcome in outcomes), strict=True)
    if style.view == "help":
        scale = (site_shades(outcomes[0], style.help_with)[1],)
    bands = list(zip(scale[0].colours, scale[0].labels, strict=True))
    if style.view == "gain" and all(scale[0].bands(gains).all() for gains in values):
        del bands[0]  # only paper rules can make a home worse off
    sized = style.view != "help" and any(o.instance.rules == "planner" for o in outcomes)
    note = "A larger dot is more people." if sized else ""
    return Markup(_LEGEND.bands(scale[0].title, bands[::-1], note))


def legend_html(outcomes: list[Outcome], style: MapStyle) -> Markup:
    """For one map, or for two that share a scale."""
    names = dict.fromkeys(name for outcome in outcomes for name in outcome.scenario.categories)
    any_struck = any(outcome.scenario.excluded or outcome.scenario.closed for outcome in outcomes)
    return Markup(
        _LEGEND.legend(
            bands_html(outcomes, style),
            SYMBOLS_TITLE,
            [(symbols.new_symbol(n), symbols.existing_symbol(n), category_title(n)) for n in names],
            site=symbols.site_symbol() if style.sites and style.view != "help" else "",
            struck=symbols.struck_symbol() if any_struck else "",
        )
    )


def colour_legend_html(title: str, bands: Sequence[tuple[str, str]], note: str) -> Markup:
    """Each band is a colour and a label."""
    return Markup(_LEGEND.legend(_LEGEND.bands(title, bands, note)))
