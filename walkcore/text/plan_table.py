"""The words in the tables of a plan's sites and of who gains."""

from functools import partial

from walkcore.analysis.groups import group_gains
from walkcore.analysis.outcome import Outcome, tabled_minutes
from walkcore.analysis.scoring import site_rows
from walkcore.text.cards import lot_access, lot_size, with_pin
from walkcore.text.coverage import coverage_percent
from walkcore.text.customers import customer_columns
from walkcore.text.names import group_size, group_title
from walkcore.text.saying import number, say
from walkcore.text.sites import site_context
from walkcore.text.words import (
    amount,
    before_and_after,
    capitalised,
    category_title,
    head_figure,
    percent,
    shown_gain,
)

Table = tuple[list[str], list[list[str]], set[int]]  # headings, rows, and the columns of numbers


def plan_cells(outcome: Outcome, *, with_context: bool) -> Table:
    sites, placements = outcome.instance.sites, outcome.result.placements
    rows = site_rows(outcome.instance, placements)
    order = say("Order" if outcome.scenario.is_shared else "On the map")
    what = [with_pin(category_title(p.category), pinned=p.pinned) for p in placements]
    columns = [
        (order, [str(n + 1) for n in range(len(rows))], False),
        (say("What"), what, False),
        (say("Where"), [placement.label for placement in placements], False),
    ]
    if with_context:
        contexts = [capitalised(site_context(outcome.instance, p)) for p in placements]
        columns.append((say("What is there"), contexts, False))
    if not sites.corner[rows].all():
        columns.append((say("Lot size"), [lot_size(sites, row) for row in rows], True))
        columns.append((say("Private or public"), [lot_access(sites, row) for row in rows], False))
    columns += [(heading, cells, True) for heading, cells in plan_figures(outcome)]
    headings, cells, are_numbers = zip(*columns, strict=True)
    numbers = {position for position, is_number in enumerate(are_numbers) if is_number}
    return list(headings), [list(row) for row in zip(*cells, strict=True)], numbers


def group_cells(outcome: Outcome) -> Table:
    shares = {
        minutes: "covered" if minutes == outcome.scenario.within else "short_walk"
        for minutes in tabled_minutes(outcome.scenario)
    }
    rows = [
        [
            group_title(group),
            group_size(outcome.instance, group),
            before_and_after(number(today.score, ".1f"), number(planned.score, ".1f")),
            say("{gain:+.1f}", gain=shown_gain(today.score, planned.score)),
            *(
                before_and_after(percent(getattr(today, share)), percent(getattr(planned, share)))
                for share in shares.values()
            ),
        ]
        for group in group_gains(outcome)
        for today, planned in [(group.today, group.planned)]
    ]
    within = [say("Within {minutes:g} min", minutes=minutes) for minutes in shares]
    headings = [say("Who"), say("People"), say("Score"), say("Gain"), *within]
    return headings, rows, set(range(1, len(headings)))


def plan_figures(outcome: Outcome) -> list[tuple[str, list[str]]]:
    scenario, placements = outcome.scenario, outcome.result.placements
    titles = customer_columns(scenario)
    saved = [number(p.minutes_saved, ".1f") if p.people_served else "–" for p in placements]
    heads = partial(head_figure, estimated=outcome.instance.facts.people_estimated)
    newly = [heads(p.people_newly_within) for p in placements]
    columns = [
        (titles["people_served"], [heads(p.people_served) for p in placements]),
        (titles["people_newly_within"], newly),
        (titles["minutes_saved"], saved),
    ]
    if any(placement.cost is not None for placement in placements):
        columns.append(
            (say("Cost"), ["–" if p.cost is None else amount(p.cost) for p in placements])
        )
    if scenario.is_shared and scenario.objective == "coverage":
        covered = [coverage_percent(p.coverage_after or 0) for p in placements]
        columns.append((say("Covered by then"), covered))
    elif scenario.is_shared:
        scores = [number(p.score_after or 0, ".1f") for p in placements]
        columns.append((say("Score by then"), scores))
    return columns
