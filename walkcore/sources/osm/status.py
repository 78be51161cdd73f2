"""Whether a mapped place is still there, and whether anyone may go in."""

import pandas as pd

from walkcore.sources.osm.tags import matches

_GONE_KEYS = ("disused", "abandoned", "closed", "demolished", "ruins", "proposed")
TAGS = (*_GONE_KEYS, "building", "name", "opening_hours", "operational_status", "access", "foot")

# Imports mark former places in the name: "Oak School (historical)".
_GONE_IN_NAME = r"\((?:permanently )?(?:closed|historical|former|geschlossen|fermée?|cerrad[oa])\)"
_PRIVATE = ("private", "no", "employees", "staff", "residents", "military", "students", "permit")


def is_abandoned(features: pd.DataFrame) -> pd.Series:
    """Of a building: nobody uses it."""
    return (features[list(_GONE_KEYS)] == "yes").any(axis="columns")


def is_closed(features: pd.DataFrame) -> pd.Series:
    """Of a shop or a service: it has shut for good, or has yet to open."""
    return (
        is_abandoned(features)
        | features["building"].isin(("construction", "ruins"))
        | features["opening_hours"].isin(("closed", "off"))
        | features["operational_status"].isin(("closed", "non_operational", "non-operational"))
        | matches(features["name"], f"(?i){_GONE_IN_NAME}")
    )


def is_private(features: pd.DataFrame) -> pd.Series:
    """`foot` overrides `access`: a park that is closed to cars is open."""
    on_foot = features["foot"].where(features["foot"] != "", features["access"])
    return on_foot.isin(_PRIVATE)
