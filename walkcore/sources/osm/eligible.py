"""Which mapped amenities a resident cannot use: closed, private, or a school only by name."""

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from walkcore.model.arrays import Bools, Texts
from walkcore.sources.osm import status
from walkcore.sources.osm.homes import land_under
from walkcore.sources.osm.tags import matches

TAGS = (*status.TAGS, "school", "education", "isced:level", "min_age")

CLOSED, PRIVATE, NOT_FOR_CHILDREN = "closed", "private", "not a school for children"

_ENROL_ANYONE = ("school", "childcare")  # their gates are shut to passers-by, not to pupils
_OUTDOORS = ("park", "playground")
_OTHER_TEACHING = (
    r"(?i)driving|\badults?\b|training|language (?:school|cent|acad)|^language$|^music$|tutor"
    r"|(?:music|flight|sailing|ski|surf|cooking) (?:school|academy)|school of music|\bdance\b"
    r"|ballet|yoga|karate|martial art|beauty|cosmetolog|continuing education|community college"
    r"|fahrschul|verkehrs|volkshochschul|erwachsenen|akademie|(?:aus|weiter|fort)bildung"
    r"|(?:sprach|musik|tanz)schul|auto.?[eé]cole|autoescuela|autoscuola|rijschool|adultes|adultos"
)


def why_not(places: GeoDataFrame, category: Texts, features: GeoDataFrame) -> Texts:
    """Why each of these places does not count in its category, or ""."""
    access = places["access"].to_numpy(object)
    private = status.is_private(places).to_numpy() & ~np.isin(category, _ENROL_ANYONE)
    private |= np.isin(category, _OUTDOORS) & np.isin(access, ("customers", "members"))
    unsure = (category == "playground") & ~np.isin(access, ("yes", "public", "permissive"))
    if unsure.any():
        private[unsure] |= land_under(places.geometry.to_numpy()[unsure], features) == "school"
    for_others = category == "school"
    if for_others.any():
        for_others[for_others] = _teaches_others(places[for_others])
    return np.select(
        [status.is_closed(places), private, for_others], [CLOSED, PRIVATE, NOT_FOR_CHILDREN], ""
    )


def _teaches_others(schools: pd.DataFrame) -> Bools:
    """A stated level decides: ISCED 1 to 3 are primary and secondary school."""
    level = schools["isced:level"]
    words = [matches(schools[key], _OTHER_TEACHING) for key in ("name", "school", "education")]
    is_other = np.any(words, axis=0) | matches(level, "[4-8]")
    for_adults = pd.to_numeric(schools["min_age"], errors="coerce") >= 18
    return np.asarray(for_adults | (is_other & ~matches(level, "[1-3]")))
