"""How often each site is chosen as the weights vary, as HTML."""

from markupsafe import Markup

from walkcore.analysis.robustness import NEARBY_M, Robustness
from walkcore.text.robustness import map_number, robustness_summary, sites_not_listed
from walkcore.text.words import category_title
from walkcore.viz.html.templating import macros

MOST_OTHER_SITES = 6


def robustness_html(found: Robustness) -> Markup:
    own = sum(site.number is not None for site in found.sites)
    shown = found.sites[: own + MOST_OTHER_SITES]
    unlisted = len(found.sites) - len(shown)
    return Markup(
        macros(__package__, "robustness.html").robustness(
            summary=robustness_summary(found),
            rows=[(map_number(s), category_title(s.placement.category), s) for s in shown],
            total=found.weightings,
            nearby_m=NEARBY_M,
            footnote=sites_not_listed(unlisted) if unlisted else "",
        )
    )
