"""Finding an area or a region among those in the cache."""

import difflib
from collections.abc import Sequence

from walkcore.errors import UnknownAreaError, did_you_mean
from walkcore.paths import cache_file
from walkcore.store.instances import Area, fingerprints, stored_whole


def is_built(region: str) -> bool:
    return region in fingerprints(cache_file())


def find_area(areas: Sequence[Area], wanted: str, rules: str) -> Area:
    candidates = [area for area in areas if area.rules == rules]
    for area in candidates:
        if area.area == wanted:
            return area
    region, _, rest = wanted.rpartition("/")
    in_region = [area for area in candidates if area.region == region]
    if rest == "all" and in_region:
        return _whole_of(region, in_region)
    near = _nearest(in_region or candidates, wanted.casefold(), rest.casefold())
    hint = " or ".join(f"{area.area} ({area.name})" for area in near)
    if region and not in_region:
        raise UnknownAreaError(_no_region(areas, region) + (hint and f" Near names: {hint}."))
    advice = f"Did you mean {hint}?" if hint else "The command `areas` lists them."
    raise UnknownAreaError(f"There is no area {wanted!r}. {advice}")


def areas_of(areas: Sequence[Area], region: str) -> list[Area]:
    if found := [area for area in areas if area.region == region]:
        return found
    raise UnknownAreaError(_no_region(areas, region))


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


def _no_region(areas: Sequence[Area], region: str) -> str:
    built = sorted({area.region for area in areas})
    return (
        f"There is no region {region!r}.{did_you_mean(region, built)} Built so far: "
        f"{', '.join(built)}. Add one with the command `build REGION --from FOLDER`."
    )


def _nearest(areas: Sequence[Area], whole: str, last_part: str) -> list[Area]:
    def likeness(area: Area) -> float:
        name = area.name.casefold()
        if last_part and (last_part in name or last_part == area.region):
            return 0.9 + 0.1 * (last_part == name)
        pairs = [(last_part, name), (last_part, area.area.partition("/")[2].casefold())]
        alike = max(difflib.SequenceMatcher(None, *pair).ratio() for pair in pairs)
        return alike + 0.01 * difflib.SequenceMatcher(None, whole, area.area).ratio()

    ranked = sorted(((likeness(area), area) for area in areas), key=lambda pair: -pair[0])
    return [area for alike, area in ranked[:3] if alike >= 0.6]
