"""How often each site is chosen as the weights vary, as HTML."""

import math
from html import escape

from walkcore.analysis.robustness import NEARBY_M, Robustness, SiteCount
from walkcore.model.categories import category
from walkcore.text.words import capitalised
from walkcore.viz.palette import PLAN, RULE

MOST_OTHER_SITES = 6


def robustness_html(found: Robustness) -> str:
    own = [site for site in found.sites if site.number is not None]
    others = [site for site in found.sites if site.number is None]
    free = [site for site in own if not site.placement.pinned]
    firm = sum(site.same == found.weightings for site in free)
    near = sum(site.nearby == found.weightings for site in free) - firm
    which = "that you did not pin " * (len(free) < len(own))
    lost = math.ceil(round(found.most_lost * 10, 6)) / 10  # rounded up, so that it stays true
    keep = "keeps its" if firm == 1 else "keep their"
    summary = (
        f"<b>{firm} of the {len(free)}</b> new amenities {which}{keep} "
        f"site under all {found.weightings} other weightings"
        + f", and {near} more {'stays' if near == 1 else 'stay'} within {NEARBY_M:.0f} m"
        * bool(near)
        + (
            f". Under any of them, this plan scores at most <b>{lost:.1f}</b> points less than the "
            "plan that search makes for it."
            if lost
            else ". Search finds no better plan for any of them."
        )
    )
    header = ("On the map", "What", "Where", "Same site", f"Within {NEARBY_M:.0f} m")
    head = "".join(f"<th{' class=number' * (n > 2)}>{h}</th>" for n, h in enumerate(header))
    rows = "".join(_row(site, found.weightings) for site in [*own, *others[:MOST_OTHER_SITES]])
    more = f"{len(others) - MOST_OTHER_SITES} more sites are chosen no more often than the last."
    return (
        f'<p style="margin:0 0 .5rem">{summary}</p><div style="overflow-x:auto" tabindex="0">'
        f'<table class="plain" style="min-width:36rem"><thead><tr>{head}</tr></thead>'
        f"<tbody>{rows}</tbody></table></div>"
    ) + f'<p class="small-print">{more}</p>' * (len(others) > MOST_OTHER_SITES)


def _row(site: SiteCount, total: int) -> str:
    share = f"{site.same / total:.0%}"
    bar = (
        '<span style="display:inline-block;width:6rem;height:.6rem;margin-left:.6rem;'
        f'background:linear-gradient(90deg,{PLAN} {share},{RULE} {share})"></span>'
    )
    nearby = f"{site.nearby} of {total}" if site.number else "–"
    return (
        f"<tr><td>{site.number or 'Not in the plan'}{', pinned' * site.placement.pinned}</td>"
        f"<td>{escape(capitalised(category(site.placement.category).singular))}</td>"
        f"<td>{escape(site.placement.label)}</td>"
        f"<td class=number>{site.same} of {total}{bar}</td><td class=number>{nearby}</td></tr>"
    )
