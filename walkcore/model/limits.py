"""The limits on a scenario, each far above real use. docs/interface.md states them."""

MOST_K = 1000
MOST_CATEGORIES = 100
MOST_RANKS = 30
MOST_WEIGHT = 1e9
LEAST_WEIGHT = 1e-9  # of those above zero: smaller ones overflow when they are scaled
MOST_MONEY = 1e12
LEAST_COST = 0.01
MOST_FAVOUR = 100
MOST_LOT_M2 = 1e7
LEAST_REACH_M = 100
MOST_MINUTES = 120
MOST_SERVED = 1e8

MOST_LISTED = 50_000  # ids in a list that only filters or prices the area's own places
MOST_PLACED = 10_000  # sites asked for by name
MOST_ROUTED = 1000  # places that are not in the data, whose walks must be found
MOST_DRAWN = 100  # each of new paths, closures and housing developments
MOST_HOUSED = 1_000_000  # people in one development
