"""Which mapped amenities a resident cannot use: closed, private, or a school only by name."""

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from walkcore.sources.osm import status
from walkcore.sources.osm.homes import land_under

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


def why_not(places: GeoDataFrame, category: str, features: GeoDataFrame) -> pd.Series:
    """Why each of these places of one category does not count, or ""."""
    private = status.is_private(places) & (category not in _ENROL_ANYONE)
    if category in _OUTDOORS:
        private |= places["access"].isin(("customers", "members"))
    if category == "playground":
        in_school_yard = land_under(places.geometry.to_numpy(), features) == "school"
        private |= in_school_yard & ~places["access"].isin(("yes", "public", "permissive"))
    for_others = _teaches_others(places) if category == "school" else np.zeros(len(places), bool)
    reasons = np.select(
        [status.is_closed(places), private, for_others], [CLOSED, PRIVATE, NOT_FOR_CHILDREN], ""
    )
    return pd.Series(reasons, index=places.index, dtype="str")


def _teaches_others(schools: pd.DataFrame) -> pd.Series:
    """A stated level decides: ISCED 1 to 3 are primary and secondary school."""
    level = schools["isced:level"]
    words = (schools[key].str.contains(_OTHER_TEACHING) for key in ("name", "school", "education"))
    by_words = pd.concat(words, axis="columns").any(axis="columns")
    for_adults = pd.to_numeric(schools["min_age"], errors="coerce") >= 18
    return for_adults | (~level.str.contains("[1-3]") & (by_words | level.str.contains("[4-8]")))
