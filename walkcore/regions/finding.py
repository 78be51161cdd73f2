"""Finding an area or a region among those in the cache."""

import difflib
from collections.abc import Sequence

from walkcore.errors import UnknownAreaError, did_you_mean, quoted, shortened
from walkcore.paths import cache_file
from walkcore.regions.names import title_of
from walkcore.regions.toronto import FIRST_NAME, awaited_streets
from walkcore.store.instances import Area, stored_areas, stored_whole
from walkcore.store.regions import build_records

_LONGEST_COMPARED = 100  # letters of a name; comparing takes time with the square of its length
_MOST_LISTED = 12


def is_built(region: str) -> bool:
    return region in build_records(cache_file())


def region_title(region: str) -> str:
    return title_of(region, stored_areas(cache_file()))


def find_area(areas: Sequence[Area], wanted: str, rules: str) -> Area:
    candidates = [area for area in areas if area.rules == rules]
    for area in candidates:
        if area.area == wanted:
            return area
    region, _, rest = wanted.rpartition("/")
    in_region = [area for area in candidates if area.region == region]
    if in_region and awaited_streets(region):  # or "all" would mean one area now and 31 later
        raise UnknownAreaError(
            f"Toronto has only {FIRST_NAME} so far, and no area {quoted(wanted)}. The other 30 "
            "areas have yet to be downloaded.",
            hint="The command `download toronto` fetches them.",
        )
    if rest == "all" and in_region:
        return _whole_of(region, in_region)
    typed = (text[:_LONGEST_COMPARED].casefold() for text in (wanted, rest))
    near = _nearest(in_region or candidates, *typed)
    names = " or ".join(f"{area.area} ({shortened(area.name)})" for area in near)
    if region and not in_region:
        raise _no_region(areas, region, names)
    if names:
        raise UnknownAreaError(f"There is no area {quoted(wanted)}. Did you mean {names}?")
    raise UnknownAreaError(
        f"There is no area {quoted(wanted)}.", hint="The command `areas` lists them."
    )


def areas_of(areas: Sequence[Area], region: str) -> list[Area]:
    if found := [area for area in areas if area.region == region]:
        return found
    raise _no_region(areas, region)


def _whole_of(region: str, areas: Sequence[Area]) -> Area:
    if len(areas) == 1:
        return areas[0]
    if (whole := stored_whole(cache_file(), region)) is None:
        raise UnknownAreaError(f"The areas of {region!r} are separate places. Choose one of them.")
    if areas[0].rules != whole.rules:
        raise UnknownAreaError(
            "Paper rules take one area at a time. Choose planner rules, or one area."
        )
    return whole


def _no_region(areas: Sequence[Area], region: str, near_names: str = "") -> UnknownAreaError:
    built = sorted({area.region for area in areas})
    listed = ", ".join(built[:_MOST_LISTED])
    if len(built) > _MOST_LISTED:
        listed += f" and {len(built) - _MOST_LISTED} more"
    message = (
        f"There is no region {quoted(region)}.{did_you_mean(region, built)} Built so far: {listed}."
    )
    if near_names:
        message += f" Near names: {near_names}."
    message += " A place from another computer needs its place file."
    return UnknownAreaError(message, hint="Add one with the command `build REGION --from FOLDER`.")


def _nearest(areas: Sequence[Area], whole: str, last_part: str) -> list[Area]:
    def likeness(area: Area) -> float:
        name = area.name[:_LONGEST_COMPARED].casefold()
        if last_part and (last_part in name or last_part == area.region):
            return 0.9 + 0.1 * (last_part == name)
        pairs = [(last_part, name), (last_part, area.area.partition("/")[2].casefold())]
        alike = max(difflib.SequenceMatcher(None, *pair).ratio() for pair in pairs)
        return alike + 0.01 * difflib.SequenceMatcher(None, whole, area.area).ratio()

    ranked = sorted(((likeness(area), area) for area in areas), key=lambda pair: -pair[0])
    return [area for alike, area in ranked[:3] if alike >= 0.6]
