"""Which categories each amenity counts in, and under which rules."""

import pandas as pd
from geopandas import GeoDataFrame

from walkcore.model.categories import CATALOGUE
from walkcore.model.instance import Rules
from walkcore.sources.ids import with_unique_ids
from walkcore.sources.labels import including


def with_wider_categories(amenities: GeoDataFrame) -> GeoDataFrame:
    """Each amenity once more for a category that includes its own, as books do libraries."""
    own = amenities["category"]
    wider = own.map({name: including(name) for name in own.unique()})
    if not (included := wider != "").any():
        return amenities
    places = amenities.geometry.to_wkb()
    present = pd.MultiIndex.from_arrays([own, places])
    included &= ~pd.MultiIndex.from_arrays([wider, places]).isin(present)
    # The id stays with the name that older scenarios know: books, or the file's own word.
    passes_id = included & own.isin(list(CATALOGUE))
    ids = amenities["id"]
    first = amenities.assign(id=ids.mask(passes_id, ids + "~" + own))
    second = amenities.assign(id=ids.where(passes_id, ids + "~" + wider), category=wider)
    return with_unique_ids(pd.concat([first, second[included]]))


def counted_under(rules: Rules, layer: GeoDataFrame) -> GeoDataFrame:
    return layer[layer["rules"].isin(("", rules))].reset_index(drop=True)
