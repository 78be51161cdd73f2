"""Each kind of what-if, in words."""

from walkcore.model.categories import category
from walkcore.model.changes import Change
from walkcore.model.edits import place_label
from walkcore.model.instance import Instance
from walkcore.model.money import amount
from walkcore.text.words import with_article

# One for each row of model/what_ifs.py.
WORDS = {
    "private_lots": "Ruled out all private lots",
    "residents_parking": "Ruled out residents’ parking",
    "shops_parking": "Ruled out shops’ parking",
    "smallest_lot_m2": "Ruled out lots under {value:,.0f} m²",
    "excluded": "Ruled out: {where}",
    "added_sites": "Added a site: {where}",
    "closed": "Closed: {where}",
    "opened": "Counted {one} as there today: {where}",
    "pins": "Pinned {one}: {where}",
    "own": "Placed {one} by hand: {where}",
    "site_costs": "Set the site’s cost to {money}: {where}",
    "least_served": "Ruled out sites where {one} would serve under {value:,.10g} people",
    "apart": "Ruled out sites where {one} would be under {value:,g} m from an existing one",
}


def describe(instance: Instance, change: Change) -> str:
    return WORDS[change.kind].format(
        where=place_label(instance, change.place),
        one=with_article(category(change.category).singular),
        value=change.value,
        money=amount(change.value) if isinstance(change.value, float | int) else "",
    )
