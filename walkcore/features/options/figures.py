"""A shortlist's figures, on a page and as a table: one value for today and each option."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from walkcore.features.objectives.coverage import coverage_percent
from walkcore.features.options.method import yardstick_sentence
from walkcore.features.options.shortlist import Shortlist, better_and_worse_off
from walkcore.features.options.words import TODAY, what_it_builds, what_it_gives_up
from walkcore.features.plan.explanations import credit
from walkcore.features.plan.groups import group_gains
from walkcore.features.plan.names import group_size, group_title, score_name
from walkcore.features.plan.notes import note_columns
from walkcore.model.budget import amount
from walkcore.render.i18n import gettext
from walkcore.render.spreadsheet import csv_text
from walkcore.render.words import (
    capitalised,
    head_figure,
    one_of,
    shown_gain,
    weights_are_estimates,
    who,
)

NO_FIGURE = "–"

Row = dict[str, str | float | None]


@dataclass(frozen=True)
class FigureRow:
    title: str
    column: str
    values: Sequence[float | None]  # today's, and then each option's
    shown: Callable[[float], str]
    best: Callable[[list[float]], float] | None = max
    is_detail: bool = False  # of the row above it

    @property
    def cells(self) -> list[str]:
        return [NO_FIGURE if value is None else self.shown(value) for value in self.values]

    @property
    def leading(self) -> list[bool]:
        """The options with the best value as shown, unless all have it."""
        known = [value for value in self.values[1:] if value is not None]
        if self.best is None or len(known) < len(self.values) - 1:
            return [False] * len(self.values)
        leads = [cell == self.shown(self.best(known)) for cell in self.cells[1:]]
        return [False, *(lead and not all(leads) for lead in leads)]


def main_figures(shortlist: Shortlist) -> list[FigureRow]:
    """What each option takes and what it achieves, with the yardstick's objective first."""
    by_objective = {"score": _scores(shortlist), "coverage": _coverage(shortlist)}
    first = by_objective.pop(shortlist.yardstick.objective)
    return [*_outlay(shortlist), *first, *(row for rows in by_objective.values() for row in rows)]


def who_gains_figures(shortlist: Shortlist) -> list[FigureRow]:
    today, outcomes = shortlist.today, [option.outcome for option in shortlist.options]
    counted, minutes = capitalised(who(today.instance)), today.scenario.within
    better, worse = zip(*(better_and_worse_off(one, today.today) for one in outcomes), strict=True)
    title = gettext("{who} better off than today", who=counted)
    rows = [FigureRow(title, "better_off", [None, *better], _count)]
    if any(worse):
        title = gettext("{who} worse off than today", who=counted)
        rows.append(FigureRow(title, "worse_off", [None, *worse], _heads(shortlist), min))
    is_plain = all(
        round(group_gains(o)[0].planned.score - o.result.score, 6) == 0 for o in outcomes
    )
    for sides in zip(*map(group_gains, (today, *outcomes)), strict=True):
        group, access = sides[0], [side.planned for side in sides]
        if group.kind == "everyone" and is_plain:  # the main figures are theirs
            continue
        column = f"group_{group.column}" if group.column else group.kind.replace("-", "_")
        title = gettext(
            "{group} ({size}): score",
            group=group_title(group),
            size=group_size(today.instance, group),
        )
        rows.append(FigureRow(title, f"{column}_score", [a.score for a in access], _points))
        title = gettext("within {minutes:g} min of everything", minutes=minutes)
        shares = [round(100 * a.covered, 10) for a in access]
        rows.append(
            FigureRow(title, f"{column}_coverage", shares, coverage_percent, is_detail=True)
        )
    return rows


def _outlay(shortlist: Shortlist) -> Iterator[FigureRow]:
    options = shortlist.options
    counts = [len(option.placements) for option in options]
    yield FigureRow(gettext("New amenities"), "amenities", [None, *counts], _count, None)
    if any(paths := [sum(c.kind == "added_paths" for c in o.decisions) for o in options]):
        yield FigureRow(gettext("New paths"), "paths", [None, *paths], _count, None)
    if any(closed := [sum(c.kind != "added_paths" for c in o.decisions) for o in options]):
        yield FigureRow(gettext("Closures"), "closures", [None, *closed], _count, None)
    if any(option.cost is not None for option in options):
        title = gettext("Cost of the amenities") if any(paths) else gettext("Cost")
        yield FigureRow(title, "cost", [None, *(option.cost for option in options)], amount, min)


def _scores(shortlist: Shortlist) -> Iterator[FigureRow]:
    today, *planned = scores = [outcome.result.score for outcome in shortlist.outcomes]
    name = capitalised(score_name(shortlist.yardstick).removeprefix("the "))
    yield FigureRow(gettext("{score}, out of 100", score=name), "score", scores, _points)
    gains = [None, *(shown_gain(today, score) for score in planned)]
    yield FigureRow(gettext("gain"), "gain", gains, lambda gain: f"{gain:+.1f}", is_detail=True)
    if shortlist.yardstick.objective == "score" and (target := shortlist.target) is not None:
        yield _meets(gettext("reaches the target of {target:g}", target=target), scores, target)


def _coverage(shortlist: Shortlist) -> Iterator[FigureRow]:
    yardstick, outcomes = shortlist.yardstick, shortlist.outcomes
    names, weight = yardstick.categories, shortlist.today.instance.homes.weight
    title = gettext(
        "Within {minutes:g} min of {what}",
        minutes=yardstick.within,
        what=one_of(names[0]) if len(names) == 1 else gettext("everything"),
    )
    shares = [outcome.result.coverage for outcome in outcomes]
    yield FigureRow(title, "coverage", shares, coverage_percent)
    if yardstick.objective == "coverage" and (target := shortlist.target) is not None:
        yield _meets(gettext("reaches the target of {target:g}%", target=target), shares, target)
    gaps = [outcome.planned.gaps for outcome in outcomes]
    left_out = [float(weight[side.left_out].sum()) for side in gaps]
    title = gettext("{who} left out", who=who(shortlist.today.instance))
    yield FigureRow(title, "left_out", left_out, _heads(shortlist), min, is_detail=True)
    for name in names if len(names) > 1 else ():
        if any(lacking := [side.by_category()[name] for side in gaps]):
            title = gettext("who lack {amenity}", amenity=one_of(name))
            yield FigureRow(
                title, f"without_{name}", lacking, _heads(shortlist), min, is_detail=True
            )


def _meets(title: str, values: Sequence[float], target: float) -> FigureRow:
    met = [value >= target for value in values]
    return FigureRow(title, "reaches_target", met, _yes_or_no, None, is_detail=True)


def _yes_or_no(value: float) -> str:
    return gettext("Yes") if value else gettext("No")


def _heads(shortlist: Shortlist) -> Callable[[float], str]:
    return partial(head_figure, estimated=weights_are_estimates(shortlist.today.instance))


def _count(value: float) -> str:
    return f"{value:,.0f}"


def _points(value: float) -> str:
    return f"{value:.1f}"


def option_rows(shortlist: Shortlist) -> list[Row]:
    figures = [*main_figures(shortlist), *who_gains_figures(shortlist)]
    words: list[Row] = [{"option": TODAY, "name": "", "builds": "", "sites": "", "gives_up": ""}]
    words += [
        {
            "option": option.letter,
            "name": option.name,
            "builds": str(what_it_builds(option)),
            "sites": "; ".join(f"{p.category}: {p.label}" for p in option.placements),
            "gives_up": str(what_it_gives_up(shortlist, option)),
        }
        for option in shortlist.options
    ]
    about: Row = {
        "area": shortlist.today.instance.area,
        "within": shortlist.yardstick.within,
        "yardstick": str(yardstick_sentence(shortlist)),
        "credit": credit(shortlist.today.instance.facts),
    }
    notes = [shortlist.today.result.note_codes, *(option.notes for option in shortlist.options)]
    return [
        {"option": said["option"], "name": said["name"]}
        | {figure.column: figure.values[side] for figure in figures}
        | said
        | about
        | note_columns(notes[side])
        for side, said in enumerate(words)
    ]


def options_csv(shortlist: Shortlist) -> bytes:
    import pandas as pd  # here, since every command loads this module

    frame = pd.DataFrame(option_rows(shortlist))
    rounded = frame.round({name: 4 for name in frame if name != "cost"})
    return csv_text(rounded.convert_dtypes()).encode("utf-8-sig")
