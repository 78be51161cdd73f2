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
