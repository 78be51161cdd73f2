"""A region's areas, ranked by where the same budget does the most, in words."""

from collections.abc import Sequence
from typing import NamedTuple

from walkcore.analysis.standing import Standing
from walkcore.model.notes import Note
from walkcore.model.scenario import Scenario
from walkcore.model.score import REACH_M
from walkcore.text.cards import people
from walkcore.text.notes import Line, worded
from walkcore.text.saying import joined, say, say_count
from walkcore.text.words import amount, counted, heads, listed, percent

NUMBERED = 10  # of the first areas, on the map
HOW_RANKED = "Every area gets the same budget, so first is where gain times people is greatest."
HOW_TO_SORT = "Click a heading to sort, or an area’s name to open its plan."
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
    first: str
    lowest: str
    tooltip: str


_BY_OBJECTIVE = {
    "score": _Words(
        "Spend first in *{area}*: there, {budget} would take the "
        "score of {people} from *{today:.1f}* to *{planned:.1f}*.",
        "Today {area} scores lowest, at *{today:.1f}*.",
        "Score {today:.1f} today, {planned:.1f} with the plan",
    ),
    "coverage": _Words(
        "Spend first in *{area}*: there, {budget} would take the "
        "coverage of {people} from *{today:.1f}%* to *{planned:.1f}%*.",
        "Today {area} has the lowest coverage, at *{today:.1f}%*.",
        "Coverage {today:.1f}% today, {planned:.1f}% with the plan",
    ),
}


def ranking_headline(ranking: Sequence[Standing], like: Scenario, *, estimated: bool) -> str:
    first = ranking[0]
    if first.gain <= 0:
        return say("No area would gain from these sites.")
    return say(
        _BY_OBJECTIVE[first.objective].first,
        budget=_budget(like),
        area=first.name,
        people=people(first.people, estimated=estimated),
        today=first.today,
        planned=first.planned,
    )


def ranking_findings(ranking: Sequence[Standing], sites: str, *, estimated: bool) -> str:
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
    return joined([*said, worst, _reach(ranking, sites, estimated)])


def ranking_notes(ranking: Sequence[Standing]) -> list[Line]:
    """The first area's, and the doubts that may have lifted those that follow it."""
    first, *others = ranking[:NUMBERED]
    lines = [Line(rank, f"{first.name}: {text}") for rank, text in worded(first.notes)]
    for code, pattern in _DOUBTS.items():
        if names := [one.name for one in others if any(n.code == code for n in one.notes)]:
            lines.append(Line(Note(code).rank, say(pattern, areas=listed(names))))
    return sorted(lines, key=lambda line: line.rank)


def area_tooltip(standing: Standing, *, estimated: bool) -> str:
    pattern = _BY_OBJECTIVE[standing.objective].tooltip
    scores = say(pattern, today=standing.today, planned=standing.planned)
    lines = [scores, people(standing.people, estimated=estimated)]
    if standing.unreached >= 0.5:
        lines.append(
            say(
                "No site reaches {count} of them",
                count=heads(standing.unreached, estimated=estimated),
            )
        )
    return joined(lines, "\n")


def _budget(like: Scenario) -> str:
    if like.money is not None:
        return say("a budget of {money}", money=amount(like.money))
    if like.total is not None:
        return say_count("{count} new amenity", "{count} new amenities in all", like.total)
    budgets = {name: like.budget(name) for name in like.categories}
    if len(counts := set(budgets.values())) > 1:
        return listed([counted(k, name) for name, k in budgets.items() if k])
    return say_count(
        "{count} new amenity of each category",
        "{count} new amenities of each category",
        min(counts),
    )


def _reach(ranking: Sequence[Standing], sites: str, estimated: bool) -> str:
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
        people=people(unreached, estimated=estimated),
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
