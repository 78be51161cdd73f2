"""What the Present page says at each step, as HTML."""

from html import escape

from walkcore.analysis.groups import group_gains
from walkcore.analysis.outcome import Outcome
from walkcore.model.categories import category
from walkcore.model.score import SHORT_WALK_MINUTES
from walkcore.text.sentences import additions, score_name
from walkcore.text.words import capitalised, listed, percent, who, with_article


def today_html(outcome: Outcome) -> str:
    shares = [
        f"<b>{percent(walks.share(walks.within_short_walk))}</b> to {_one(name)}"
        for name, walks in outcome.today.nearest.items()
    ]
    walk = f" of the {who(outcome.instance)} here can walk to "
    return (
        f"{escape(capitalised(score_name(outcome.scenario)))} is "
        f"<b>{outcome.result.baseline:.1f}</b> out of 100. In {SHORT_WALK_MINUTES} minutes, "
        f"{listed(shares).replace(' to ', walk, 1)}."
    )


def left_out_html(outcome: Outcome) -> str:
    instance, worst = outcome.instance, group_gains(outcome)[1]
    about = "About " * (instance.rules == "planner" and instance.facts.people_estimated)
    total = round(float(instance.homes.weight.sum()))  # rounded first, so that the pages add up
    far = [(total - round(w.within_short_walk), _one(n)) for n, w in outcome.today.nearest.items()]
    beyond = f"{who(instance)} are more than {SHORT_WALK_MINUTES} minutes from"
    first = f"{about}<b>{far[0][0]:,.0f}</b> {beyond} {far[0][1]}"
    others = [f"<b>{count:,.0f}</b> from {one}" for count, one in far[1:]]
    return f"{listed([first, *others])}. The worst-off tenth scores <b>{worst.today.score:.1f}</b>."


def proposal_html(outcome: Outcome) -> str:
    result, name = outcome.result, escape(score_name(outcome.scenario))
    if not result.placements:
        return f"With nothing added, {name} stays at <b>{result.baseline:.1f}</b>."
    return (
        f"Adding <b>{escape(additions(result))}</b> takes {name} "
        f"from {result.baseline:.1f} to <b>{result.score:.1f}</b> out of 100."
    )


def gains_html(outcome: Outcome) -> str:
    everyone, worst, *_ = group_gains(outcome)
    score = _change(f"{worst.today.score:.1f}", f"{worst.planned.score:.1f}")
    share = _change(percent(everyone.today.short_walk), percent(everyone.planned.short_walk))
    return (
        f"The worst-off tenth {score}. The share of {who(outcome.instance)} with every kind "
        f"within {SHORT_WALK_MINUTES} minutes {share}."
    )


def enough_html(outcome: Outcome) -> str:
    return "Each point is a plan of its own. Where the curve flattens, <b>more adds little</b>."


def _change(was: str, now: str) -> str:
    return f"stays at <b>{now}</b>" if was == now else f"goes from {was} to <b>{now}</b>"


def _one(name: str) -> str:
    return escape(with_article(category(name).singular))
