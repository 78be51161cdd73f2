"""A scenario's homes, sites and amenities as DataFrames.

pandas is slow to load, and every solver's child process imports this module. So the functions
import it only when they are called.
"""

from typing import TYPE_CHECKING

from walkcore.analysis.notes import walk_notes
from walkcore.analysis.outcome import situation
from walkcore.analysis.placements import GivenPlan, given_placements
from walkcore.model.notes import ordered
from walkcore.model.scenario import Scenario
from walkcore.planning.answers import instance_for, request_for
from walkcore.text.notes import note_lists

if TYPE_CHECKING:
    import pandas as pd


def home_scores(scenario: Scenario, placements: GivenPlan = ()) -> "pd.DataFrame":
    """A row per home: its score, minutes to each category (NaN: none in reach) and if covered.

    Its `attrs` hold `notes` and `note_codes`, as in a result's `to_dict()`.

    placements: a result, its placements, or (category, site) pairs. With none, today's figures.
    """
    from walkcore.analysis.frames import home_frame

    request = request_for(scenario)
    given = given_placements(request.instance, placements)
    frame = home_frame(request.instance, {"": situation(request.instance, request.scenario, given)})
    frame.attrs.update(note_lists(ordered(walk_notes(request.instance, request.scenario, given))))
    return frame


def list_sites(scenario: Scenario) -> "pd.DataFrame":
    """A row per lot or corner: the id that what-ifs name it by, and whether it is on offer."""
    from walkcore.analysis.frames import sites_frame

    request = request_for(scenario)
    return sites_frame(request.instance, request.scenario).set_index("site")


def list_amenities(scenario: Scenario) -> "pd.DataFrame":
    """A row per amenity that is there today, after the scenario's what-ifs, with its id."""
    from walkcore.analysis.frames import amenities_frame

    return amenities_frame(instance_for(scenario)).set_index("amenity")
