"""The codes for what a place is used for, and for whom a lot serves."""

# Their lots, and the corners on their grounds, are offered only on request.
INSTITUTIONS = (
    "hospital", "campus", "school", "worship", "emergency", "public_office", "military", "airport",
    "cemetery",
)  # fmt: skip

# Each use of a building or of grounds, and whom the parking there serves.
SERVES = {
    **{use: use for use in INSTITUTIONS},
    "shop": "shops",
    "mall": "shops",
    "office": "workplace",
    "industry": "workplace",
    "care_home": "residents",
    "hotel": "hotel",
    "venue": "venue",
    "station": "station",
}

# OpenStreetMap's words for the uses, which a user's own context may have.
_OTHER_WORDS = {
    **dict.fromkeys(("university", "college"), "campus"),
    **dict.fromkeys(("kindergarten", "education"), "school"),
    **dict.fromkeys(
        ("place_of_worship", "religious", "church", "mosque", "synagogue", "temple"), "worship"
    ),
    **dict.fromkeys(("fire_station", "police", "ambulance_station"), "emergency"),
    **dict.fromkeys(("government", "townhall", "courthouse", "civic_admin"), "public_office"),
    **dict.fromkeys(("retail", "shops", "supermarket"), "shop"),
    "commercial": "office",
    "industrial": "industry",
}


def use_code(written: str) -> str:
    word = written.replace(" ", "_")
    return _OTHER_WORDS.get(word, word)


def grounds_of(institution: str) -> str:
    """The code in `Sites.left_out` for an institution's sites."""
    return f"{institution} grounds"
