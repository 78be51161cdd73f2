"""The small maps of a shortlist: today and each option, with one key."""

from dataclasses import replace
from typing import NamedTuple

from markupsafe import Markup

from walkcore.analysis.outcome import Outcome
from walkcore.analysis.shortlist import Shortlist
from walkcore.analysis.trade_offs import sites_in_all
from walkcore.text.changes import today_name
from walkcore.text.options import option_title
from walkcore.viz.maps.legend import legend_html
from walkcore.viz.maps.views import MapStyle, View, marked_gain, view_for
from walkcore.viz.palette import PLAN


class SmallMap(NamedTuple):
    label: str
    outcome: Outcome
    style: MapStyle


def small_maps(shortlist: Shortlist, view: View = "") -> list[SmallMap]:
    """`view` is one that shows a plan; by default, that of the yardstick's objective.

    Today has no gain, so it is left out of that view.
    """
    view = view or view_for(shortlist.yardstick.objective, "plan")
    outcomes = [option.outcome for option in shortlist.options]
    style = MapStyle(view, sites=False, marked_gain=marked_gain(outcomes))
    in_all = sites_in_all(shortlist)
    maps = []
    for option in shortlist.options:
        colours = {n: PLAN for n, p in enumerate(option.placements) if p.site in in_all}
        maps.append(
            SmallMap(option_title(option), option.outcome, replace(style, pin_colours=colours))
        )
    if not style.row.before:
        return maps
    today = replace(style, view=style.row.before)
    return [SmallMap(today_name(shortlist.today.instance), shortlist.today, today), *maps]


def small_maps_key(maps: list[SmallMap], *, dots: bool) -> Markup:
    planned = [each for each in maps if each.style.shows_plan]
    _, outcome, style = planned[0]
    title = style.row.shared_title(outcome.scenario)
    return legend_html([each.outcome for each in planned], style, dots=dots, title=title)
