"""What is said about one place on the map, as HTML."""

from collections.abc import Iterator, Sequence
from html import escape

from walkcore.analysis.alternatives import best_rows, next_best
from walkcore.analysis.finder import Place
from walkcore.analysis.outcome import Outcome
from walkcore.model.categories import category
from walkcore.model.edits import OPENED, place_label
from walkcore.text.sentences import sites_name
from walkcore.text.words import capitalised, listed, percent, who
from walkcore.viz.html.markup import chart_title_html
from walkcore.viz.html.tables import site_details, table
from walkcore.viz.maps import overlays, symbols
from walkcore.viz.palette import INK, WALKSHEDS


def card_html(outcome: Outcome, place: Place, *, with_plan: bool) -> str:
    if place.kind == "home":
        return "".join(_home(outcome, place, with_plan))
    if place.kind == "site":
        return "".join(_site(outcome, place, with_plan))
    return "".join(_amenity(outcome, place))


def best_sites_html(outcome: Outcome, name: str) -> str:
    gain, labels = overlays.site_shades(outcome, name)[0], outcome.instance.sites.label
    if not (rows := best_rows(gain, overlays.BEST_SITES)):
        return _detail("No site on offer can take one. Try street corners, under For experts.")
    sites = [(labels[row], f"{gain[row]:+.2f}\N{NO-BREAK SPACE}points") for row in rows]
    offer = sites_name(outcome.instance, outcome.scenario)
    return _detail(f"The best {offer} for just one:") + _lettered(sites)


def _home(outcome: Outcome, place: Place, with_plan: bool) -> Iterator[str]:
    homes, facts = outcome.instance.homes, outcome.instance.facts
    row, situations = homes.row(place.id), (outcome.today, outcome.planned)
    yield chart_title_html(str(homes.label[row]) or "Homes")
    people = max(round(float(homes.people[row])), 1)
    count = f"{'About ' * facts.people_estimated}{people:,} {'person' if people == 1 else 'people'}"
    addresses = str(homes.addresses[row]).splitlines()
    at = listed([*addresses[:2], "more"] if len(addresses) > 3 else addresses)
    yield _detail(count + f", at {at}" * (len(addresses) > 1))
    rows = [["Score", *(f"{found.scores[row]:.1f}" for found in situations)]]
    for name in outcome.scenario.categories:
        minutes = (found.nearest[name].minutes[row] for found in situations)
        walks = ("None near" if m == float("inf") else f"{m:.1f} min" for m in minutes)
        rows.append([capitalised(category(name).singular), *walks])
    yield table(["", "Today", "Plan"], rows, {1, 2})
    lines = [(INK, 2, "The walk today"), (WALKSHEDS[1], 5, "A shorter walk with the plan")]
    is_new = [r.is_new for r in overlays.routes_of(outcome, place) if with_plan or not r.is_new]
    yield "".join(_line_key(*lines[new]) for new in sorted(set(is_new)))


def _site(outcome: Outcome, place: Place, with_plan: bool) -> Iterator[str]:
    sites, placements = outcome.instance.sites, outcome.result.placements
    row = sites.row(place.id)
    yield chart_title_html(place_label(outcome.instance, place.id))
    status = ["Street corner" if row is None else site_details(sites, row)]
    status += ["Ruled out"] * (place.id in outcome.scenario.excluded)
    yield _detail(" · ".join(status))
    if overlays.first_placement(outcome, place) is None or not with_plan:
        return
    here = [
        f"{category(p.category).singular} (number {number}{', pinned' * p.pinned})"
        for number, p in enumerate(placements, 1)
        if p.site == place.id
    ]
    yield _detail(f"In the plan: {listed(here)}.")


def reach_html(outcome: Outcome, place: Place, *, with_plan: bool) -> str:
    """The walkshed of an amenity, and the next best sites for one of the plan."""
    if place.kind == "site" and not with_plan:
        return ""
    instance, parts = outcome.instance, []
    about = "about " * (instance.rules == "planner" and instance.facts.people_estimated)
    for shed, colour in zip(overlays.walksheds_of(outcome, place), WALKSHEDS, strict=False):
        share = percent(shed.weight / instance.homes.weight.sum())
        parts.append(
            _line_key(colour, 4, f"{shed.minutes} min: {about}{shed.weight:,.0f} ({share})")
        )
    if parts:
        parts.insert(0, _heading(f"The area’s {who(instance)} within a walk of it"))
    if (position := overlays.first_placement(outcome, place)) is not None:
        noun = category(outcome.result.placements[position].category).singular
        others = [
            (instance.sites.label[o.row], _cost(o.points)) for o in next_best(outcome, position)
        ]
        listing = _lettered(others) if others else _detail("No other free site can take it.")
        parts.insert(0, _heading(f"Next best for this {noun}, if the rest stay") + listing)
    return "".join(parts)


def _amenity(outcome: Outcome, place: Place) -> Iterator[str]:
    amenities = outcome.instance.amenities
    if place.id.startswith(OPENED):
        row = amenities.row(place.id)
        yield chart_title_html(capitalised(category(str(amenities.category[row])).singular))
        yield _detail(f"Added by you: {amenities.label[row]}")
    else:
        yield chart_title_html(place_label(outcome.instance, place.id))
        yield _detail("Closed by you" if place.id in outcome.scenario.closed else "There today")


def _cost(points: float) -> str:
    if abs(points) < 0.005:
        return "the same score"
    return f"{'costs' if points < 0 else 'adds'} {abs(points):.2f} points"


def _lettered(sites: Sequence[tuple[str, str]]) -> str:
    return "".join(
        f'<p class="detail keyed"><img alt="{letter}" src="{symbols.letter_symbol(letter)}">'
        f"<span>{escape(label)}: <b>{figure}</b></span></p>"
        for letter, (label, figure) in zip("ABCDE", sites, strict=False)
    )


def _line_key(colour: str, pixels: int, text: str) -> str:
    line = f'<i style="border-top:{pixels}px solid {colour}"></i>'
    return f'<p class="detail keyed">{line}{escape(text)}</p>'


def _heading(text: str) -> str:
    return f'<h4 class="detail">{escape(text)}</h4>'


def _detail(text: str) -> str:
    return f'<p class="detail">{escape(text)}</p>'
