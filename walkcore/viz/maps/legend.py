"""The map's legend, as HTML."""

from html import escape

from walkcore.analysis.outcome import Outcome
from walkcore.model.categories import category
from walkcore.text.words import capitalised
from walkcore.viz.maps import symbols
from walkcore.viz.maps.overlays import site_shades
from walkcore.viz.maps.views import MapStyle, home_values


def bands_html(outcomes: list[Outcome], style: MapStyle) -> str:
    values, scale = zip(*(home_values(outcome, style.view) for outcome in outcomes), strict=True)
    if style.view == "help":
        scale = (site_shades(outcomes[0], style.help_with)[1],)
    bands = list(zip(scale[0].colours, scale[0].labels, strict=True))
    if style.view == "gain" and all(scale[0].bands(gains).all() for gains in values):
        del bands[0]  # only paper rules can make a home worse off
    swatches = "".join(
        f'<li><i style="background:{colour}"></i>{label}</li>' for colour, label in bands[::-1]
    )
    sized = style.view != "help" and any(o.instance.rules == "planner" for o in outcomes)
    return (
        f'<div><h4>{escape(scale[0].title)}</h4><ul class="bands">{swatches}</ul>'
        f"{'<p>A larger dot is more people.</p>' * sized}</div>"
    )


def legend_html(outcomes: list[Outcome], style: MapStyle) -> str:
    """For one map, or for two that share a scale."""
    names = dict.fromkeys(name for outcome in outcomes for name in outcome.scenario.categories)
    rows = "".join(
        f'<li><img alt="New" src="{symbols.new_symbol(name)}" class="new">'
        f'<img alt="Today" src="{symbols.existing_symbol(name)}">'
        f"{escape(capitalised(category(name).singular))}</li>"
        for name in names
    )
    if style.sites and style.view != "help":
        rows += f'<li><img alt="" src="{symbols.site_symbol()}" class="site">Possible site</li>'
    if any(outcome.scenario.excluded or outcome.scenario.closed for outcome in outcomes):
        rows += f'<li><img alt="" src="{symbols.struck_symbol()}">Ruled out or closed</li>'
    return (
        f'<div class="legend">{bands_html(outcomes, style)}'
        "<div><h4>Dark is new, white is there today</h4>"
        f'<ul class="symbols">{rows}</ul></div></div>'
    )
