"""Tables, as HTML."""

from collections.abc import Mapping, Sequence

from markupsafe import Markup

from walkcore.analysis.compare import CoverageYardstick, Move, Yardstick
from walkcore.analysis.groups import group_gains
from walkcore.analysis.outcome import Outcome
from walkcore.analysis.scoring import site_rows
from walkcore.analysis.walks import Walks
from walkcore.model.money import amount
from walkcore.model.result import Result
from walkcore.model.score import LONGER_WALK_MINUTES, SHORT_WALK_MINUTES
from walkcore.text.cards import lot_access, lot_size, with_pin
from walkcore.text.comparison import move_words, yardstick_name
from walkcore.text.coverage import coverage_percent, coverage_yardstick_name
from walkcore.text.customers import customer_columns
from walkcore.text.names import group_size, group_title
from walkcore.text.words import capitalised, category_title, percent, shown_gain
from walkcore.viz.html.markup import table_html


def plan_table(outcome: Outcome, *, with_context: bool = True) -> Markup:
    sites, placements, scenario = (
        outcome.instance.sites,
        outcome.result.placements,
        outcome.scenario,
    )
    rows = site_rows(outcome.instance, placements)
    columns = {
        "Order" if scenario.is_shared else "On the map": [str(n + 1) for n in range(len(rows))],
        "What": [with_pin(category_title(p.category), pinned=p.pinned) for p in placements],
        "Where": [placement.label for placement in placements],
    }
    if with_context:
        columns["What is there"] = [capitalised(placement.context) for placement in placements]
    if not sites.corner[rows].all():
        columns["Lot size"] = [lot_size(sites, row) for row in rows]
        columns["Private or public"] = [lot_access(sites, row) for row in rows]
    figures = _plan_figures(outcome)
    columns |= figures
    numbers = {n for n, name in enumerate(columns) if name in ("Lot size", *figures)}
    return table_html(list(columns), list(zip(*columns.values(), strict=True)), numbers)


def _plan_figures(outcome: Outcome) -> dict[str, list[str]]:
    scenario, placements = outcome.scenario, outcome.result.placements
    titles = customer_columns(scenario)
    columns = {
        titles["people_served"]: [f"{p.people_served:,.0f}" for p in placements],
        titles["people_newly_within"]: [f"{p.people_newly_within:,.0f}" for p in placements],
        titles["minutes_saved"]: [
            f"{p.minutes_saved:.1f}" if p.people_served else "–" for p in placements
        ],
    }
    if scenario.money is not None:
        columns["Cost"] = [amount(placement.cost or 0) for placement in placements]
    if scenario.is_shared and scenario.objective == "coverage":
        columns["Covered by then"] = [coverage_percent(p.coverage_after or 0) for p in placements]
    elif scenario.is_shared:
        columns["Score by then"] = [f"{p.score_after or 0:.1f}" for p in placements]
    return columns


def groups_table(outcome: Outcome) -> Markup:
    rows = [
        [
            group_title(group),
            group_size(outcome.instance, group),
            f"{group.today.score:.1f} → {group.planned.score:.1f}",
            f"{shown_gain(group.today.score, group.planned.score):+.1f}",
            f"{percent(group.today.short_walk)} → {percent(group.planned.short_walk)}",
            f"{percent(group.today.longer_walk)} → {percent(group.planned.longer_walk)}",
        ]
        for group in group_gains(outcome)
    ]
    within = [f"Within {minutes} min" for minutes in (SHORT_WALK_MINUTES, LONGER_WALK_MINUTES)]
    return table_html(["Who", "People", "Score", "Gain", *within], rows, {1, 2, 3, 4, 5})


def walks_table(columns: Mapping[str, Walks]) -> Markup:
    """One category's walking times, with a column for each situation."""
    walks = list(columns.values())
    rows = [
        *(
            [f"Within {minutes} min", *(percent(w.share(w.within(minutes))) for w in walks)]
            for minutes in (SHORT_WALK_MINUTES, LONGER_WALK_MINUTES)
        ),
        ["● Mean", *(_minutes(w.mean) for w in walks)],
        ["◆ 75th percentile", *(_minutes(w.upper_quartile) for w in walks)],
        ["■ Longest", *(_minutes(w.longest) for w in walks)],
        [
            "None within reach",
            *(f"{w.out_of_reach:,.0f} ({percent(w.share(w.out_of_reach))})" for w in walks),
        ],
    ]
    return table_html(["", *columns], rows, set(range(1, len(walks) + 1)))


def yardstick_table(
    yardsticks: Sequence[Yardstick | CoverageYardstick], names: Sequence[str]
) -> Markup:
    rows = [
        [
            yardstick_name(stick)
            if isinstance(stick, Yardstick)
            else coverage_yardstick_name(stick),
            *("–" if s is None else f"{s:.1f}" for s in (stick.today, stick.plan_a, stick.plan_b)),
        ]
        for stick in yardsticks
    ]
    return table_html(["Scored by", "Today", *names], rows, {1, 2, 3})


def moves_table(moves: Sequence[Move], a: Result, b: Result, names: Sequence[str]) -> Markup:
    def where(result: Result, position: int | None) -> str:
        return "–" if position is None else f"{position + 1}. {result.placements[position].label}"

    rows = [
        [category_title(m.category), where(a, m.in_a), where(b, m.in_b), move_words(m)]
        for m in moves
    ]
    return table_html(["What", *names, "Change"], rows, {3})


def _minutes(value: float | None) -> str:
    return "–" if value is None else f"{value:.1f} min"
