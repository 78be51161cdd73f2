"""What the site's switch chooses between: today, and each option."""

from dataclasses import dataclass, replace

from walkcore.analysis.outcome import Outcome
from walkcore.analysis.shortlist import Option, Shortlist
from walkcore.viz.maps.views import MapStyle, marked_gain, view_for


@dataclass(frozen=True, eq=False)
class SiteView:
    key: str  # in the page's address and in its picture's name
    outcome: Outcome
    style: MapStyle
    option: Option | None = None  # None for today


def views_of(shortlist: Shortlist) -> list[SiteView]:
    """Today first. They share one key, and show no sites but the chosen ones."""
    objective = shortlist.yardstick.objective
    today = MapStyle(view_for(objective, "today"), sites=False)
    gain = marked_gain([option.outcome for option in shortlist.options])
    planned = replace(today, view=view_for(objective, "plan"), marked_gain=gain)
    return [
        SiteView("today", shortlist.today, today),
        *(SiteView(o.letter.lower(), o.outcome, planned, o) for o in shortlist.options),
    ]
