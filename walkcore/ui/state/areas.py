"""The areas that a page can show."""

from collections.abc import Sequence

from walkcore.model.instance import Instance
from walkcore.paths import cache_file
from walkcore.planning.request import Request
from walkcore.regions.finding import areas_of, find_area
from walkcore.regions.names import definition, in_opening_order, title_of
from walkcore.store.instances import Area, load_instance, parts_and_wholes
from walkcore.ui.state.draft import Draft


class BuiltAreas:
    """Made for each drawing of a page, from one visit to the cache."""

    def __init__(self, with_wholes: Sequence[Area]) -> None:
        self.listed, self._wholes = parts_and_wholes(with_wholes)
        self.regions = in_opening_order({area.region for area in self.listed})

    def whole(self, region: str) -> Area | None:
        return self._wholes.get(region)

    def names(self, region: str) -> dict[str, str]:
        """By id: the whole, then the rest in alphabetical order."""
        parts = sorted(areas_of(self.listed, region), key=lambda area: area.name.casefold())
        return {area.area: area.name for area in [self.whole(region), *parts] if area}

    def title(self, region: str) -> str:
        return title_of(region, self.listed)

    def titles(self, regions: Sequence[str]) -> dict[str, str]:
        """Regions that would look alike keep their own names."""
        titles = [self.title(region) for region in regions]
        return {r: t if titles.count(t) == 1 else r for r, t in zip(regions, titles, strict=True)}

    def has(self, area: str) -> bool:
        region = region_of(area)
        return region in self.regions and area in self.names(region)

    def opening_area(self, region: str) -> str:
        names, peopled = self.names(region), {area.area for area in self.listed if area.homes}
        if (usual := f"{region}/{definition(region).opens_on}") in names:
            return usual
        return min(names, key=lambda area: area not in peopled)

    def instance(self, area: str, rules: str) -> Instance:
        whole = self.whole(region_of(area))
        candidates = [*self.listed, whole] if whole and whole.area == area else self.listed
        return load_instance(cache_file(), find_area(candidates, area, rules).digest)

    def request(self, draft: Draft) -> Request:
        scenario = draft.scenario
        return Request(self.instance(scenario.area, scenario.rules), scenario, draft.method)


def region_of(area: str) -> str:
    return area.partition("/")[0]
