"""What every source yields, whatever it was read from."""

from dataclasses import dataclass

from geopandas import GeoDataFrame

# The `building` values that the paper counts as homes.
PAPER_HOME_TYPES = frozenset(
    {
        "apartments", "bungalow", "cabin", "detached", "dormitory", "farm", "ger", "hotel", "house",
        "houseboat", "residential", "semidetached_house", "static_caravan", "terrace",
    }
)  # fmt: skip


@dataclass(frozen=True)
class Layers:
    """A region's inputs, in longitude and latitude (EPSG:4326), each indexed from 0.

    Every column below is always there: text is "" and a number is NaN where unknown. Geometry is
    valid, two-dimensional and never empty. An `id` is text, unique in its layer, and comes from
    the source's own id or else from the coordinates, never from row order.
    """

    network: GeoDataFrame  # LineStrings: name, length_m
    homes: GeoDataFrame  # id, people, building, levels, flats, address, and the `groups`
    amenities: GeoDataFrame  # id, category, name
    sites: GeoDataFrame  # id, name, parking, access, area_m2, capacity, cost
    areas: GeoDataFrame  # (Multi)Polygons: id, name; at least one
    origin: str  # the file or folder's name
    credit: str = ""
    people_estimated: bool = False  # though `people` is filled, as when a census was spread
    groups: tuple[str, ...] = ()  # columns of `homes` that count some of the people
    notes: tuple[str, ...] = ()  # what was mended or left out on reading, as plain sentences
