"""A region's areas, ranked by where the same budget does the most, in words."""

from collections.abc import Sequence
from typing import NamedTuple

from walkcore.analysis.standing import Standing
from walkcore.model.notes import Note
from walkcore.model.score import REACH_M
from walkcore.text.cards import people
from walkcore.text.notes import Line, worded
from walkcore.text.saying import joined, say, say_count
from walkcore.text.words import listed, percent

NUMBERED = 10  # of the first areas, on the map
HOW_RANKED = "Every area gets the same budget, so first is where gain times people is greatest."
HOW_TO_SORT = "Click a heading to sort, or a row to open its plan."
GAINS_DO_NOT_ADD = (
    "An area’s gain counts its own people only. Neighbouring plans help each other’s people too, "
    "so the gains do not add up to that of one plan for all areas."
)
# With these, an area looks worse off than it is, and so ranks high.
_DOUBTS = {
    "too_few_amenities": "The data has too few amenities to be believed in {areas}, so the gain "
    "there may be too high.",
    "none_today": "The data has none of some category within reach of {areas}. If they are only "
    "unmapped, the gain there is too high.",
    "data_ends_at_boundary": "The data ends at the boundary of {areas}, so the gain there may be "
    "too high.",
    "data_ends_nearby": "The data ends beside {areas}, as at a city limit or a shore. Any "
    "amenities beyond it are not counted, so the gain there may be too high.",
}


class _Words(NamedTuple):
    first_with_one: str
    first_with_many: str
    lowest: str
    tooltip: str


_BY_OBJECTIVE = {
    "score": _Words(
        "Spend first in *{area}*: there, {count} new amenity of each category would take the "
        "score of {people} from *{today:.1f}* to *{planned:.1f}*.",
        "Spend first in *{area}*: there, {count} new amenities of each category would take the "
        "score of {people} from *{today:.1f}* to *{planned:.1f}*.",
        "Today {area} scores lowest, at *{today:.1f}*.",
        "Score {today:.1f} today, {planned:.1f} with the plan",
    ),
    "coverage": _Words(
        "Spend first in *{area}*: there, {count} new amenity of each category would take the "
        "coverage of {people} from *{today:.1f}%* to *{planned:.1f}%*.",
        "Spend first in *{area}*: there, {count} new amenities of each category would take the "
        "coverage of {people} from *{today:.1f}%* to *{planned:.1f}%*.",
        "Today {area} has the lowest coverage, at *{today:.1f}%*.",
        "Coverage {today:.1f}% today, {planned:.1f}% with the plan",
    ),
}


def ranking_headline(ranking: Sequence[Standing], k: int, *, estimated: bool) -> str:
    first = ranking[0]
    if first.gain <= 0:
        return say("No area would gain from these sites.")
    words = _BY_OBJECTIVE[first.objective]
    return say_count(
        words.first_with_one,
        words.first_with_many,
        k,
        area=first.name,
        people=people(first.people, estimated=estimated),
        today=first.today,
        planned=first.planned,
    )


def ranking_findings(ranking: Sequence[Standing], sites: str) -> str:
    """What the headline leaves out. `sites` is "lots" or "corners"."""
    lowest, said = min(ranking, key=lambda standing: standing.today), []
    if others := [standing.name for standing in ranking[1:3] if standing.gain > 0]:
        said.append(
            say_count(
                "After {first} comes {areas}.",
                "After {first} come {areas}.",
                len(others),
                first=ranking[0].name,
                areas=listed(others),
            )
        )
    worst = say(_BY_OBJECTIVE[lowest.objective].lowest, area=lowest.name, today=lowest.today)
    return joined([*said, worst, _reach(ranking, sites)])


def ranking_notes(ranking: Sequence[Standing]) -> list[Line]:
    """The first area's, and the doubts that may have lifted those that follow it."""
    first, *others = ranking[:NUMBERED]
    lines = [Line(rank, f"{first.name}: {text}") for rank, text in worded(first.notes)]
    for code, pattern in _DOUBTS.items():
        if names := [one.name for one in others if any(n.code == code for n in one.notes)]:
            lines.append(Line(Note(code).rank, say(pattern, areas=listed(names))))
    return sorted(lines, key=lambda line: line.rank)


def area_tooltip(standing: Standing) -> str:
    pattern = _BY_OBJECTIVE[standing.objective].tooltip
    scores = say(pattern, today=standing.today, planned=standing.planned)
    lines = [scores, people(standing.people, estimated=False)]
    if standing.unreached >= 0.5:
        lines.append(say("No site reaches {count:,.0f} of them", count=standing.unreached))
    return joined(lines, "\n")


def _reach(ranking: Sequence[Standing], sites: str) -> str:
    site = say("street corner") if sites == "corners" else say("usable lot")
    unreached = sum(standing.unreached for standing in ranking)
    if round(unreached) == 0:
        return say(
            "Everyone has a {site} of their own area within a {reach:,.0f} m walk.",
            site=site,
            reach=REACH_M,
        )
    beyond = say(
        "For {people} ({share}), no {site} in their own area is within a {reach:,.0f} m walk.",
        people=people(unreached, estimated=False),
        share=percent(unreached / sum(standing.people for standing in ranking)),
        site=site,
        reach=REACH_M,
    )
    if not (without := sum(not standing.sites for standing in ranking)):
        return beyond
    none = say_count(
        "{count} of the {areas} areas has none at all.",
        "{count} of the {areas} areas have none at all.",
        without,
        areas=len(ranking),
    )
    return joined([beyond, none])
