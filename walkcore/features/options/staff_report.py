"""A shortlist as a self-contained HTML file that prints on A4 or Letter. It holds no script."""

import math
from datetime import date
from importlib.resources import files

import numpy as np

from walkcore.features.map.basemap import basemap_of
from walkcore.features.map.legend import KEY_CSS
from walkcore.features.map.picture import map_figure
from walkcore.features.options import assumptions
from walkcore.features.options.figures import main_figures, who_gains_figures
from walkcore.features.options.shortlist import Shortlist, shared_sites
from walkcore.features.options.views import (
    OPTIONS_CSS,
    figures_table,
    shared_sites_table,
    sites_table,
    small_maps,
    small_maps_key,
    summaries_html,
)
from walkcore.features.options.words import (
    default_title,
    options_headline,
    pins_explained,
    shared_sites_explained,
    what_it_builds,
)
from walkcore.features.plan import explanations
from walkcore.features.plan.sites import customers_explained
from walkcore.render.canvas import png_address
from walkcore.render.html import CONTENT_CSS, macros
from walkcore.render.maps.symbols import tallness
from walkcore.service.regions.finding import region_title

MAPS_PX = (690, 760)  # the room that a page has for them
MAP_SIDES_PX = (200, 420)  # the least height of one, and the most
SHRUNK = 1.2  # they are drawn this much larger than they print, or pins would hide the homes

_OWN_CSS = files(__package__).joinpath("templates/staff_report.css").read_text("utf-8")


def staff_report_html(shortlist: Shortlist, title: str = "", comment: str = "") -> str:
    instance, shared = shortlist.today.instance, shared_sites(shortlist)
    region = region_title(instance.area.partition("/")[0])
    notes = assumptions.shortlist_notes(shortlist)
    report = {
        "title": title or default_title(instance),
        "place": list(dict.fromkeys([instance.name, region])),
        "date": date.today(),
        "headline": options_headline(shortlist),
        "comment": comment,
        "summaries": summaries_html(shortlist),
        "yardstick": assumptions.yardstick_sentence(shortlist),
        "figures": figures_table(shortlist, main_figures(shortlist), "Side by side"),
        "caveats": [note.text for note in notes if note.is_warning],
        "results": [note.text for note in notes if not note.is_warning],
        **_maps(shortlist),
        "who_gains_explained": assumptions.who_gains_explained(shortlist),
        "who_gains": figures_table(shortlist, who_gains_figures(shortlist), "Who gains"),
        "has_several": len(shortlist.options) > 1,
        "shared_explained": shared_sites_explained(shortlist, shared),
        "shared": shared_sites_table(shortlist, shared),
        "customers_explained": customers_explained(shortlist.yardstick),
        "options": [
            {
                "option": option,
                "said": [what_it_builds(option), assumptions.how_planned(option)],
                "table": sites_table(option) if option.placements else "",
            }
            for option in shortlist.options
        ],
        "assumptions": assumptions.assumptions(shortlist),
        "credits": [
            explanations.credit(instance.facts),
            assumptions.METHOD,
            explanations.TRADEMARK,
        ],
    }
    css = CONTENT_CSS + KEY_CSS + OPTIONS_CSS + _OWN_CSS
    return str(macros(__package__, "staff_report.html").staff_report(css, report))


def _maps(shortlist: Shortlist) -> dict[str, object]:
    maps, basemap = small_maps(shortlist), basemap_of(shortlist.today.instance)
    across, width, height = _layout(len(maps), tallness(basemap.instance.boundary))
    size = round(width * SHRUNK), round(height * SHRUNK)
    return {
        "maps_explained": pins_explained(shortlist),
        "maps_across": across,
        "maps": [
            (label, png_address(map_figure(outcome, style, *size), 2.5))
            for label, outcome, style in maps
        ],
        "key": small_maps_key(maps, dots=basemap.mostly_dots),
    }


def _layout(count: int, tall: float) -> tuple[int, float, float]:
    """Two to a row or three, whichever shows the area larger; and each map's width and height."""
    layouts = []
    for across in (2, 3):
        width, room = MAPS_PX[0] / across, MAPS_PX[1] / math.ceil(count / across)
        layouts.append((across, width, min(float(np.clip(width * tall, *MAP_SIDES_PX)), room)))
    return max(layouts, key=lambda layout: min(layout[1] * tall, layout[2]))
