"""Tables, as HTML."""

from collections.abc import Mapping, Sequence

from markupsafe import Markup

from walkcore.analysis.compare import CoverageYardstick, Move, Yardstick
from walkcore.analysis.outcome import Outcome
from walkcore.analysis.walks import Walks
from walkcore.model.result import Result
from walkcore.text.comparison import move_words, yardstick_name
from walkcore.text.coverage import coverage_yardstick_name
from walkcore.text.plan_table import group_cells, plan_cells
from walkcore.text.words import category_title, head_figure, percent
from walkcore.viz.html.markup import table_html


def plan_table(outcome: Outcome, *, with_context: bool = True) -> Markup:
    return table_html(*plan_cells(outcome, with_context=with_context), numbered=True)


def groups_table(outcome: Outcome) -> Markup:
    return table_html(*group_cells(outcome))


def walks_table(
    columns: Mapping[str, Walks], within: Sequence[float], *, estimated: bool
) -> Markup:
    """One category's walking times, with a column for each situation."""
    walks = list(columns.values())
    rows = [
        *(
            [f"Within {minutes:g} min", *(percent(w.share(w.within(minutes))) for w in walks)]
            for minutes in within
        ),
        ["● Mean", *(_minutes(w.mean) for w in walks)],
        ["◆ 75th percentile", *(_minutes(w.upper_quartile) for w in walks)],
        ["■ Longest", *(_minutes(w.longest) for w in walks)],
        [
            "None within reach",
            *(
                f"{head_figure(far, estimated=estimated)} ({percent(w.share(far))})"
                for w in walks
                for far in [w.out_of_reach]
            ),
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
