"""The published site's words. Its reader was not at the meeting, and knows none of our terms."""

from collections.abc import Iterator
from typing import NamedTuple

from walkcore.analysis.outcome import Outcome
from walkcore.analysis.shortlist import Option, Shortlist
from walkcore.model.categories import in_catalogue_order
from walkcore.model.changes import Change
from walkcore.model.edits import map_edits
from walkcore.model.instance import Instance
from walkcore.model.scenario import Scenario
from walkcore.text.coverage import coverage_percent
from walkcore.text.explanations import credit
from walkcore.text.language import spoken
from walkcore.text.names import additions, score_name
from walkcore.text.retelling import place_name
from walkcore.text.saying import number, say, say_count
from walkcore.text.sites import too_few_amenities
from walkcore.text.street_changes import path_place, place_near
from walkcore.text.words import capitalised, category_title, listed, one_of, plural

# One for each row of model/what_ifs.py that edits the map. None tells how many people live where.
MAP_EDITS = {
    "closed": "{where} is closed.",
    "opened": "There is {one} here: {where}.",
    "added_paths": "There is a new path {where}.",
    "closed_paths": "The way near {where} is closed.",
    "step_free": "Walks avoid steps.",
    "added_homes": "There are new homes near {where}.",
}


class Share(NamedTuple):
    title: str
    share: float
    text: str
    brief: str  # for a narrow column


def page_words(shortlist: Shortlist) -> dict[str, str]:
    instance, yardstick = shortlist.today.instance, shortlist.yardstick
    return {
        "title": say("A shorter walk in {area}", area=instance.name),
        "introduction": _introduction(shortlist),
        "languages": say("Languages"),
        "find": say("Find my home"),
        "example": say("Address or street"),
        "or_tap": say("Or tap it on the map."),
        "switch": say("What the map shows"),
        "today": say("Today"),
        "key": _key_title(yardstick),
        "minutes": say("Minutes on foot to the nearest"),
        "dash": say("A dash means that there is none within walking distance."),
        "shares": _shares_title(instance, yardstick),
        "score": say("{score}, out of 100", score=capitalised(score_name(yardstick))),
        "cost": say("Estimated cost"),
        "where": say("Where"),
        "show": say("Show on the map"),
        "comment": say("Comment on this site"),
        "side_by_side": say("Side by side"),
        "about": say("About this page"),
        "assumed": say("Every figure here, even today’s, supposes that:"),
        "doubt": _doubt(instance, yardstick),
    }


def script_words() -> dict[str, object]:
    """The page's script fills in the fields."""
    return {
        "home": say("This home"),
        "homesBy": say("Homes by {streets}", streets="{streets}"),
        "tapYours": say("Tap your own home on the map to see its own times."),
        "noMatch": say("No such address is in this area. Try the street’s name alone."),
        "noHome": say("No home of this area is there. Tap one of the coloured ones."),
        "refit": say("Show the whole area"),
        "failure": "",  # the pictures take the map's place
        "controls": {  # by MapLibre's names for them
            "NavigationControl.ZoomIn": say("Zoom in"),
            "NavigationControl.ZoomOut": say("Zoom out"),
            "CooperativeGesturesHandler.MobileHelpText": say("Use two fingers to move the map"),
        },
    }


def public_title(option: Option, shortlist: Shortlist) -> str:
    if len(shortlist.options) == 1:
        return say("The proposal")
    return say("Option {letter}", letter=option.letter)


def option_summary(option: Option) -> str:
    if not option.placements:
        return say("It builds nothing new.")
    return say("It adds *{additions}*.", additions=additions(option.outcome.result))


def respond_to(option: Option, shortlist: Shortlist) -> str:
    if len(shortlist.options) == 1:
        return say("Tell us what you think")
    return say("Tell us what you think of option {letter}", letter=option.letter)


def mail_body(option: str, site: str) -> str:
    lines = [say("Option: {option}", option=option), say("Site: {site}", site=site) if site else ""]
    return "\r\n".join([*filter(None, lines), "", say("My comment:"), ""])


def map_alt(instance: Instance, title: str) -> str:
    return say("Map of the homes of {area}: {title}", area=instance.name, title=title)


def map_edit(instance: Instance, change: Change) -> str:
    if change.kind == "added_paths":
        where = path_place(instance, change.value)
    elif change.kind in ("closed_paths", "added_homes"):
        where = place_near(instance, *change.value[:2])
    else:
        where = place_name(instance, change.place)
    return say(MAP_EDITS[change.kind], where=where, one=one_of(change.category))


def assumed(shortlist: Shortlist) -> list[str]:
    return [map_edit(shortlist.today.instance, change) for change in map_edits(shortlist.yardstick)]


def shares_within(outcome: Outcome) -> list[Share]:
    """With the plan: of those near each category, and near them all, as in the staff report."""
    gaps, weight = outcome.planned.gaps, outcome.instance.homes.weight
    rows = [(category_title(name), ~lacks) for name, lacks in gaps.lacks.items()]
    if len(rows) > 1:
        rows.append((say("All of these"), ~gaps.left_out))
    shares = [(title, float(weight[homes].sum() / weight.sum())) for title, homes in rows]
    return [
        Share(title, share, coverage_percent(round(100 * share, 10)), _brief_percent(share))
        for title, share in shares
    ]


def _brief_percent(share: float) -> str:
    """It too says 0% or 100% only when that is so."""
    step, form = 0.001, ".1%"
    if not 0 < share < 1 - 1e-9:
        return number(share, ".0%")
    if share < step / 2:
        return "<" + number(step, form)
    return ">" + number(1 - step, form) if share >= 1 - step / 2 else number(share, form)


def about(shortlist: Shortlist) -> Iterator[str]:
    instance, yardstick = shortlist.today.instance, shortlist.yardstick
    yield say(
        "The sites are suggestions. A site on this map does not mean that its land is available."
    )
    yield say(
        "Times follow the streets and paths, at {speed:.1f} km/h. You may walk faster or slower, "
        "and the map may lack a shop or a shortcut that you know.",
        speed=yardstick.speed * 3.6,
    )
    yield say("The score sums up a home’s walks: 100 is the best, and 0 the worst.")
    if instance.facts.people_estimated or instance.facts.caveats:
        yield say("The percentages rest on estimates of where people live.")
    yield say("This page tracks nobody. What you type or tap here stays on your own device.")


def credits(instance: Instance) -> list[str]:
    tools = say("Made with walkcore. Map drawn with MapLibre.")
    return [text for text in (credit(instance.facts), tools, spoken().credit) if text]


def _introduction(shortlist: Shortlist) -> str:
    built = in_catalogue_order(p.category for o in shortlist.options for p in o.placements)
    if not built:
        return say("See how far you walk today, and what would change for your home.")
    return say_count(
        "Here is a proposal for new {amenities}. See what it would change for your home.",
        "Here are {count} options for new {amenities}. See what each would change for your home.",
        len(shortlist.options),
        amenities=listed([plural(name) for name in built]),
    )


def _key_title(yardstick: Scenario) -> str:
    if yardstick.objective == "coverage":
        return say("What each home has within {minutes:g} minutes’ walk", minutes=yardstick.within)
    return say("Each home’s walking score: 100 is the best")


def _shares_title(instance: Instance, yardstick: Scenario) -> str:
    pattern = "People within {minutes:g} minutes’ walk"
    if instance.rules == "paper":
        pattern = "Homes within {minutes:g} minutes’ walk"
    return say(pattern, minutes=yardstick.within)


def _doubt(instance: Instance, yardstick: Scenario) -> str:
    """What would make a resident's own minutes wrong."""
    has_none = not set(yardstick.categories) <= set(instance.amenities.category)
    if has_none or any(too_few_amenities(instance, yardstick.categories)):
        return say("The map may lack some of what is there today, so your walks may be shorter.")
    if instance.facts.data_edge == "boundary" or instance.rules == "paper":
        return say("Nothing outside the area is counted, so your walks may be shorter.")
    return ""
