"""A result's notes: what qualifies its figures, as codes with their numbers.

A new code needs its finding in analysis/notes.py, its sentence in text/notes.py and, if it is a
warning, one for residents in text/residents.py.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

# By how much each could change the figures, the most first.
WARNINGS = (
    # They are not the figures of the plan that was meant.
    "places_gone", "plan_not_kept", "other_settings", "uncounted_categories",
    # Today's score may be wrong by tens of points.
    "not_looked_for", "too_few_amenities", "data_ends_at_boundary", "boundary_ignored",
    "none_today", "other_reach",
    # Head counts may be wrong by half.
    "people_too_few", "people_too_many", "people_left_out", "people_guessed",
    # The figures are not those of the place as it is.
    "outdated_build", "map_changed", "homes_added", "homes_not_joined", "homes_unweighted",
    "homes_count_once", "people_cut_off", "amenities_cut_off", "other_speed",
    # What was asked for did not happen.
    "target_impossible", "target_missed", "steps_unknown", "no_steps", "path_not_joined",
    "closure_missed", "path_no_shorter", "map_unchanged",
    # Some homes' walks may be wrong.
    "data_ends_nearby", "far_amenities_missing", "homes_outside", "steps_left_out",
    "stranded_near_path", "homes_merged", "buildings_unknown", "as_written",
    # Other sites, or another budget, would give another plan.
    "no_sites", "no_lot_fits", "no_site_passes", "beyond_any_site", "far_from_lots",
    "better_plan", "curve_cut_short", "budget_unspent", "other_prices",
    "changes_not_costed",
    # The figures stand, but a site may not.
    "catchment_split", "pin_serves_few", "pin_too_near", "lot_too_small", "sites_kept",
    "institution_sites", "corners_as_sites", "lot_users_unknown", "lot_access_unknown",
)  # fmt: skip
# What came of the plan and the changes. They cast no doubt.
RESULTS = (
    "target_reached", "own_plan", "cost", "all_covered", "path_added", "closure", "development",
    "more_developments", "plan_shift",
)  # fmt: skip

_RANKS = {code: rank for rank, code in enumerate((*WARNINGS, *RESULTS))}


@dataclass(frozen=True)
class Note:
    """Its values are plain, as in JSON, and are all that its sentence needs."""

    code: str
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @property
    def rank(self) -> int:
        return _RANKS[self.code]

    @property
    def is_warning(self) -> bool:
        return self.rank < len(WARNINGS)

    def to_dict(self) -> dict[str, Any]:
        return {"code": self.code, "warning": self.is_warning, "values": dict(self.values)}


def note(code: str, /, **values: Any) -> Note:
    return Note(code, values)


def ordered(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Each once, the weightiest first."""
    return tuple(sorted(dict.fromkeys(notes), key=lambda one: one.rank))


def codes_of(notes: Iterable[Note]) -> str:
    """For one cell of a table."""
    return " ".join(dict.fromkeys(one.code for one in notes))
