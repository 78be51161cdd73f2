"""Two plans side by side, in words."""

from collections.abc import Sequence

from walkcore.features.compare import Move, TradeOff, Yardstick
from walkcore.features.objectives import DISPLAYS
from walkcore.features.plan.names import traits
from walkcore.features.plan.notes import worded
from walkcore.features.plan.provenance import METHOD_NAMES
from walkcore.model.result import Note, Result
from walkcore.render.i18n import gettext, joined, ngettext
from walkcore.render.words import Line, additions, shown_gain
from walkcore.service.outcome import Outcome

YARDSTICKS_EXPLAINED = (
    "SingleChoice and MultiChoice measure different things, so compare scores only along a row. "
    "A dash marks a plan made for another area or under other rules."
)
MOVES_EXPLAINED = "Numbers are those on each map. Distances are in a straight line."
CURVES_EXPLAINED = (
    "Each point is a plan of its own. Each curve uses its own scenario’s score, so compare their "
    "shapes rather than their heights."
)


def side_names(a: Outcome, b: Outcome) -> tuple[str, str]:
    """The letters A and B, each followed by what sets it apart from the other."""
    ours, theirs = (
        [*traits(side.instance, side.scenario), METHOD_NAMES[side.result.method]] for side in (a, b)
    )
    differing = [n for n, trait in enumerate(ours) if trait != theirs[n]][:3]
    one, other = (", ".join(side[n] for n in differing) for side in (ours, theirs))
    return (f"A: {one}", f"B: {other}") if differing else ("A", "B")


def side_additions(result: Result) -> str:
    if not result.placements:
        return gettext("Adds nothing.")
    return gettext("Adds {additions}.", additions=additions(result))


def comparison_headline(moves: Sequence[Move], sticks: Sequence[Yardstick], same_area: bool) -> str:
    if not same_area:
        return gettext("The plans are for different areas, so each has a map of its own.")
    if not moves:
        return gettext("Neither plan adds anything.")
    shared = sum(move.same for move in moves)
    if shared == len(moves):
        return gettext("The two plans are *the same*. Change a setting to see them part.")
    in_a, in_b = sum(m.in_a is not None for m in moves), sum(m.in_b is not None for m in moves)
    if in_a == in_b:
        agreement = ngettext(
            "The plans share *{shared} of their {count}* new amenity; coloured pins mark the rest.",
            "The plans share *{shared} of their {count}* new amenities; coloured pins mark the "
            "rest.",
            in_a,
            shared=shared,
        )
    else:
        agreement = gettext(
            "Plan A adds {in_a} and plan B {in_b}, and they share *{shared}*; coloured pins mark "
            "the rest.",
            in_a=in_a,
            in_b=in_b,
            shared=shared,
        )
    leads = [
        _lead(stick.measure, stick.plan_a, stick.plan_b)
        for stick in sticks
        if stick.plan_a is not None and stick.plan_b is not None and not stick.settings_of
    ]
    return joined([agreement, *leads])


def notes_by_side(a: Sequence[Note], b: Sequence[Note], names: Sequence[str] = "AB") -> list[Line]:
    """The weightiest first. One that the plans do not share follows its plan's name."""
    lines = worded(note for note in a if note in b)
    for side, own, other in ((names[0], a, b), (names[1], b, a)):
        only = worded(note for note in own if note not in other)
        lines += [Line(rank, f"{side}: {text}") for rank, text in only]
    return sorted(lines, key=lambda line: line.rank)


def move_words(move: Move) -> str:
    if move.metres is None:
        return gettext("Only in {side}", side="A" if move.in_b is None else "B")
    if move.same:
        return gettext("A site close by") if move.metres else gettext("Same site")
    return gettext("Moves {metres:,.0f} m", metres=move.metres)


def _lead(choice: str, a: float, b: float) -> str:
    if not (gap := abs(shown_gain(a, b))):
        return gettext("With both scored by {choice}, they are level.", choice=choice)
    return gettext(
        "With both scored by {choice}, plan {side} leads by *{gap:.1f}*.",
        choice=choice,
        side="A" if a > b else "B",
        gap=gap,
    )


def what_it_gives_up(trade: TradeOff) -> str:
    display, lost = DISPLAYS[trade.yardstick.objective], shown_gain(trade.its, trade.best)
    its, best = display.shown(trade.its), display.shown(trade.best)
    loss, against = f"no {display.noun}", f"{its} against {best}"
    if lost > 0:
        loss = display.sentence("shortfall", lost=lost)
        against = display.sentence("against", minutes=trade.yardstick.within, its=its, best=best)
    aim = DISPLAYS[trade.objective].sentence("subject")
    pattern = "The plan for {aim} gives up {loss}: {against}."
    return gettext(pattern, aim=aim, loss=loss, against=against)
