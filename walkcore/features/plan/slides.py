"""What the Present page says at each step."""

from walkcore.features.objectives import DISPLAYS
from walkcore.features.objectives.display import Slide
from walkcore.features.plan.groups import group_gains, group_title
from walkcore.render.i18n import gettext, joined
from walkcore.render.words import percent, who
from walkcore.service.outcome import Outcome


def slides(objective: str) -> tuple[Slide, ...]:
    return *DISPLAYS[objective].slides, Slide("gain", who_gains), Slide(None, how_many)


def who_gains(outcome: Outcome) -> str:
    everyone, worst, *_ = group_gains(outcome)
    was, now = f"{worst.today.score:.1f}", f"{worst.planned.score:.1f}"
    if was == now:
        score = gettext("{worst} stays at *{now}*.", worst=group_title(worst), now=now)
    else:
        score = gettext(
            "{worst} goes from {was} to *{now}*.", worst=group_title(worst), was=was, now=now
        )
    was, now = percent(everyone.today.covered), percent(everyone.planned.covered)
    pattern = "The share of {who} with every category within {minutes:g} minutes stays at *{now}*."
    if was != now:
        pattern = (
            "The share of {who} with every category within {minutes:g} minutes goes from {was} to "
            "*{now}*."
        )
    share = gettext(
        pattern, who=who(outcome.instance), minutes=outcome.scenario.within, was=was, now=now
    )
    return joined([score, share])


def how_many(outcome: Outcome) -> str:
    return gettext("Each point is a plan of its own. Where the curve flattens, *more adds little*.")
