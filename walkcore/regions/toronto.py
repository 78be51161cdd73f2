"""Toronto in two builds: Victoria Village after one small query, and then the other 30 areas.

The second build leaves Victoria Village exactly as the first made it, so that what was solved,
saved or linked in between stays, and means the same.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from walkcore.paths import cache_file
from walkcore.regions.names import definition
from walkcore.store.regions import build_records

if TYPE_CHECKING:
    from walkcore.download.extracts import Extract

TORONTO = "toronto"
FIRST_ID = definition(TORONTO).opens_on
FIRST_NAME = "Victoria Village"
# In the record of a first build: whose streets the second must use.
AWAITS, CITY_STREETS, OSM_STREETS = "awaits", "city", "osm"

Stage = Literal["all", "first", "rest"]


@dataclass(frozen=True)
class Toronto:
    city_network: bool = True
    stage: Stage = "all"


def awaited_streets(region: str = TORONTO) -> str | None:
    """None unless the region is a Toronto that still lacks its other areas."""
    record = build_records(cache_file()).get(region) if region == TORONTO else None
    return record.source.get(AWAITS) if record else None


def next_builds(city_network: bool = True, extract: "Extract | None" = None) -> list[Toronto]:
    """What is left to do for all 31 areas. A Toronto that is there is replaced in one build."""
    streets = awaited_streets()
    if streets == OSM_STREETS or (streets == CITY_STREETS and city_network):
        return [Toronto(streets == CITY_STREETS, "rest")]
    if extract is not None or TORONTO in build_records(cache_file()):
        return [Toronto(city_network)]
    return [Toronto(city_network, "first"), Toronto(city_network, "rest")]
