"""Where a short new path would help."""

from walkcore.model.path_ideas import USUAL_COUNT, USUAL_LINK_M, SuggestedPath
from walkcore.model.scenario import Scenario
from walkcore.planning.answers import request_for
from walkcore.planning.path_ideas import path_ideas_for
from walkcore.text.path_ideas import paths_in_words


def suggest_paths(
    scenario: Scenario, *, count: int = USUAL_COUNT, longest_m: float = USUAL_LINK_M
) -> list[SuggestedPath]:
    """The best few distinct short links, the best first. Each is a place to go and look.

    A gain is in today's figure, after the scenario's what-ifs and with no new amenity. A link
    avoids only the buildings that the data has. To try one, add its `ends` to `added_paths`.

    count: how many at most, up to 20.
    longest_m: the longest link to look at, up to 400.
    """
    return paths_in_words(path_ideas_for(request_for(scenario), count, longest_m))
