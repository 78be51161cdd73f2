"""The case study's tables, as HTML. The paper's figures are always in columns of their own."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from markupsafe import Markup

from walkcore.model.categories import DEFAULT_CATEGORIES, category
from walkcore.solvers.method import METHODS
from walkcore.study.claims import Claim
from walkcore.study.gather import METHOD
from walkcore.study.paper import published
from walkcore.study.tables import GROUP_STARTS
from walkcore.text.provenance import method_name
from walkcore.text.words import capitalised, shown_gain
from walkcore.viz.html.markup import table_html
from walkcore.viz.html.templating import macros

PARTS = macros(__package__, "parts.html")
_VERDICTS = {True: "✓ Holds", False: "✗ Differs", None: "Not checked"}
_AS_IN_PAPER = {"milp": "milp", "milp-assignment": "milp", "cp": "cp", "greedy": "greedy"}
_ORDER = ["milp", "milp-assignment", "cp", "greedy"]


def run_name(method: str, solver: str, warm_start: bool) -> str:
    return method_name(method, solver or None) + (", from search’s plan" if warm_start else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def in_method_order(runs: pd.DataFrame) -> list[tuple[str, str, bool]]:
    """The methods that a table has rows for, in the paper's order."""
    order = [*_ORDER, *METHODS]
    found = set(runs[METHOD].itertuples(index=False, name=None))
    return sorted(found, key=lambda method: (order.index(method[0]), method))


def rows_of(runs: pd.DataFrame, method: tuple[str, str, bool]) -> pd.DataFrame:
    return runs[(runs[METHOD] == pd.Series(method, index=METHOD)).all(axis=1)]


def claims_table(claims: Sequence[Claim]) -> Markup:
    rows = [[_VERDICTS[claim.holds], claim.says, claim.found] for claim in claims]
    return Markup(
        PARTS.claims(table_html(["Verdict", "The paper’s claim", "Our results"], rows, ()))
    )


def instances_table(ours: pd.DataFrame, beside_paper: bool) -> Markup:
    labels = ["Areas", "Scenarios", *(capitalised(category(c).plural) for c in DEFAULT_CATEGORIES)]
    sides = [ours, published("table1")] if beside_paper else [ours]
    rows = []
    for group in sorted({group for side in sides for group in side["group"]}):
        cells = [str(group), _size_range(group)]
        for side in sides:
            row = _first(side[side["group"] == group])
            cells += [_number(row.get(count, 0), ",.0f") for count in ("areas", "scenarios")]
            cells += [_number(row.get(name), ".2f") for name in DEFAULT_CATEGORIES]
        rows.append(cells)
    return _beside(["Group", "Homes + sites"], labels, rows, _sides(beside_paper))


def methods_table(ours: pd.DataFrame, choice: str, beside_paper: bool) -> Markup:
    theirs = published("table2").query("choice == @choice")
    ours = ours[ours["choice"] == choice]
    rows = []
    for group in sorted({*ours["group"], *(theirs["group"] if beside_paper else ())}):
        stored = ours[ours["group"] == group]
        # A method that was not run on this group has a row only to stand beside the paper's.
        run = {_AS_IN_PAPER.get(name) for name in stored["method"]}
        unrun = [(name, "", False) for name in theirs["method"].unique() if name not in run]
        listed = [*in_method_order(stored), *(unrun if beside_paper else ())]
        for number, method in enumerate(in_method_order(pd.DataFrame(listed, columns=METHOD))):
            row = _first(rows_of(stored, method))
            cells = ["" if number else str(group), run_name(*method)]
            cells += _method_cells(row, row.get("runs", 0), bool(METHODS[method[0]].solvers))
            if beside_paper:
                same = theirs[theirs["group"] == group]
                row = _first(same[same["method"] == _AS_IN_PAPER.get(method[0])])
                cells += _method_cells(row, same["feasible"].max() if row else None, True)
            rows.append(cells)
    labels = ["Runs", "Mean error", "With a plan", "Proven"]
    sides = _sides(beside_paper, "The paper’s (Gurobi, CP Optimizer)")
    return _beside(["Group", "Method"], labels, rows, sides)


def gains_table(gains: pd.DataFrame) -> Markup:
    rows = [
        [row.area.partition("/")[2], row.name]
        + [
            _number(value, ".1f")
            for value in (row.today, row.score, shown_gain(row.today, row.score))
        ]
        for row in gains.sort_values("gain", ascending=False).itertuples()
    ]
    return table_html(["On the map", "Area", "Today", "With the plan", "Gain"], rows, {2, 3, 4})


def rules_table(both: pd.DataFrame) -> Markup:
    columns = ["today_paper", "gain_paper", "today_planner", "gain_planner"]
    rows = [[row["name"], *(_number(row[c], ".1f") for c in columns)] for _, row in both.iterrows()]
    return _beside(["Area"], ["Today", "Gain"], rows, ["Paper rules", "Planner rules"])


def _method_cells(row: dict[str, Any], runs: int | None, can_prove: bool) -> list[str]:
    percent = row.get("error_percent")
    error = f"{_number(percent, '.2f')}%" if pd.notna(percent) else "–"
    if 0 < row.get("compared", 0) < (runs or 0):
        error += f" over {counted(row['compared'], 'run')}"
    return [
        _number(runs, ",.0f"),
        error,
        _number(row.get("feasible"), ",.0f"),
        _number(row.get("proven") if can_prove else None, ",.0f"),
    ]


def _sides(beside_paper: bool, theirs: str = "The paper’s") -> list[str]:
    return ["Ours", theirs] if beside_paper else [""]


def _beside(
    lead: Sequence[str], labels: Sequence[str], rows: Sequence[Sequence[str]], sides: Sequence[str]
) -> Markup:
    """A table that repeats its columns under each side's heading; the second side is tinted."""
    header = [*lead, *list(labels) * len(sides)]
    numeric = range(len(lead), len(header))
    if len(sides) == 1:
        return table_html(header, rows, numeric)
    named = [*lead, *(f"{side}: {label.lower()}" for side in sides for label in labels)]
    return Markup(PARTS.side_by_side(header, rows, numeric, len(lead), len(labels), sides, named))


def _first(rows: pd.DataFrame) -> dict[str, Any]:
    return dict(rows.iloc[0]) if len(rows) else {}


def _number(value: Any, layout: str) -> str:
    return "–" if pd.isna(value) else format(value, layout).replace("-", "−")


def _size_range(group: int) -> str:
    if group == len(GROUP_STARTS):
        return f"{GROUP_STARTS[-1]} and up"
    return f"{GROUP_STARTS[group - 1]} to {GROUP_STARTS[group] - 1}"
