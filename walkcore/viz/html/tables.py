"""Tables, as HTML. Every cell is escaped."""

import math
from collections.abc import Mapping, Sequence
from html import escape

from walkcore.analysis.compare import Move, Yardstick
from walkcore.analysis.groups import group_gains
from walkcore.analysis.outcome import Outcome
from walkcore.analysis.scoring import site_rows
from walkcore.analysis.walks import Walks
from walkcore.model.budget import amount
from walkcore.model.categories import category
from walkcore.model.instance import Sites
from walkcore.model.result import Result
from walkcore.model.score import LONGER_WALK_MINUTES, SHORT_WALK_MINUTES
from walkcore.text.sentences import CHOICE_NAMES
from walkcore.text.words import capitalised, percent

_ACCESS = {"private": "Private", "customers": "Private, for customers", "public": "Public"}


def site_details(sites: Sites, row: int) -> str:
    if sites.corner[row]:
        return "Street corner"
    size = "Size unknown" if math.isnan(sites.area_m2[row]) else _size(sites, row)
    return " · ".join(filter(None, [size, _ACCESS.get(sites.access[row])]))


def plan_table(outcome: Outcome) -> str:
    sites, placements = outcome.instance.sites, outcome.result.placements
    shared, priced = outcome.scenario.is_shared, outcome.scenario.money is not None
    rows = [
        [
            str(number),
            capitalised(category(placement.category).singular) + " (pinned)" * placement.pinned,
            placement.label,
            "No lot" if sites.corner[row] else _size(sites, row),
            "Street corner"
            if sites.corner[row]
            else _ACCESS.get(sites.access[row], "Not recorded"),
            *[amount(placement.cost or 0)] * priced,
            *[f"{placement.score_after or 0:.1f}"] * shared,
        ]
        for number, (placement, row) in enumerate(
            zip(placements, site_rows(outcome.instance, placements), strict=True), 1
        )
    ]
    header = ["Order" if shared else "On the map", "What", "Where", "Lot size", "Private or public"]
    return table([*header, *["Cost"] * priced, *["Score by then"] * shared], rows, {3, 5, 6})


def groups_table(outcome: Outcome) -> str:
    about = "about " * outcome.instance.facts.people_estimated
    rows = [
        [
            group.name,
            f"{about}{group.size:,.0f}" if group.in_people else f"{group.size:,.0f} locations",
            f"{group.today.score:.1f} → {group.planned.score:.1f}",
            f"{round(group.planned.score, 1) - round(group.today.score, 1):+.1f}",
            f"{percent(group.today.short_walk)} → {percent(group.planned.short_walk)}",
            f"{percent(group.today.longer_walk)} → {percent(group.planned.longer_walk)}",
        ]
        for group in group_gains(outcome)
    ]
    within = [f"Within {minutes} min" for minutes in (SHORT_WALK_MINUTES, LONGER_WALK_MINUTES)]
    return table(["Who", "People", "Score", "Gain", *within], rows, {1, 2, 3, 4, 5})


def walks_table(columns: Mapping[str, Walks]) -> str:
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
    return table(["", *columns], rows, set(range(1, len(walks) + 1)))


def yardstick_table(yardsticks: Sequence[Yardstick], names: Sequence[str]) -> str:
    rows = [
        [
            CHOICE_NAMES[stick.choice]
            + (stick.settings_of and f", with {stick.settings_of}’s settings"),
            *("–" if s is None else f"{s:.1f}" for s in (stick.today, stick.plan_a, stick.plan_b)),
        ]
        for stick in yardsticks
    ]
    return table(["Scored by", "Today", *names], rows, {1, 2, 3})


def moves_table(moves: Sequence[Move], a: Result, b: Result, names: Sequence[str]) -> str:
    def where(result: Result, position: int | None) -> str:
        return "–" if position is None else f"{position + 1}. {result.placements[position].label}"

    def change(move: Move) -> str:
        if move.metres is None:
            return f"Only in {'A' if move.in_b is None else 'B'}"
        if move.same:
            return "About the same place" if move.metres else "Same site"
        return f"Moves {move.metres:,.0f} m"

    rows = [
        [capitalised(category(m.category).singular), where(a, m.in_a), where(b, m.in_b), change(m)]
        for m in moves
    ]
    return table(["What", *names, "Change"], rows, {3})


def _size(sites: Sites, row: int) -> str:
    return "Unknown" if math.isnan(sites.area_m2[row]) else f"{sites.area_m2[row]:,.0f} m²"


def _minutes(value: float | None) -> str:
    return "–" if value is None else f"{value:.1f} min"


def table(header: Sequence[str], rows: Sequence[Sequence[str]], numeric: set[int]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        marked = (
            f"<{tag}{' class=number' * (column in numeric)}>{escape(cell)}</{tag}>"
            for column, cell in enumerate(cells)
        )
        return f"<tr>{''.join(marked)}</tr>"

    body = "".join(line("td", row) for row in rows)
    head = f"<thead>{line('th', header)}</thead>"
    return f'<div class="scrolls"><table class="plain">{head}<tbody>{body}</tbody></table></div>'
