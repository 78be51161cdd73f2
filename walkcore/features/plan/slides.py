"""What the Present page says at each step."""

from walkcore.features.objectives.coverage import (
    coverage_headline,
    coverage_name,
    coverage_percent,
    left_out_sentence,
)
from walkcore.features.plan.groups import group_gains
from walkcore.features.plan.names import additions, group_title, score_name
from walkcore.render.i18n import gettext, joined
from walkcore.render.words import (
    capitalised,
    head_figure,
    listed,
    one_of,
    percent,
    weights_are_estimates,
    who,
)
from walkcore.service.effects import effective_edits
from walkcore.service.outcome import Outcome, within_walk


def today(outcome: Outcome) -> str:
    if outcome.scenario.objective == "coverage":
        return gettext(
            "With your changes, {share} is *{today}*."
            if effective_edits(outcome.instance)
            else "Today {share} is *{today}*.",
            share=coverage_name(outcome.scenario),
            today=coverage_percent(outcome.result.coverage_baseline),
        )
    score = gettext(
        "{score} is *{today:.1f}* out of 100.",
        score=capitalised(score_name(outcome.scenario)),
        today=outcome.result.baseline,
    )
    shares = [
        gettext(
            "{amenity} for *{share}*",
            amenity=one_of(n),
            share=percent(w.share(within_walk(outcome.today, n))),
        )
        for n, w in outcome.today.nearest.items()
    ]
    reach = gettext(
        "Among the {who} here, a ~{minutes:g}-minute~ walk reaches {shares}.",
        who=who(outcome.instance),
        minutes=outcome.scenario.within,
        shares=listed(shares),
    )
    return joined([score, reach])


def left_out(outcome: Outcome) -> str:
    if outcome.scenario.objective == "coverage":
        return left_out_sentence(outcome.instance, outcome.today.gaps)
    instance, worst = outcome.instance, group_gains(outcome)[1]
    estimated = weights_are_estimates(instance)
    total = round(float(instance.homes.weight.sum()))  # rounded first, so that the pages add up
    counts = [
        gettext(
            "*{far}* from {amenity}", far=head_figure(far, estimated=estimated), amenity=one_of(n)
        )
        for n in outcome.today.nearest
        for far in [total - round(within_walk(outcome.today, n))]
    ]
    pattern = "{who} more than {minutes:g} minutes away: {counts}."
    if estimated:
        pattern = "{who} more than {minutes:g} minutes away, as estimated: {counts}."
    far = gettext(
        pattern,
        who=capitalised(who(instance)),
        minutes=outcome.scenario.within,
        counts=listed(counts),
    )
    lowest = gettext(
        "{worst} scores *{score:.1f}*.", worst=group_title(worst), score=worst.today.score
    )
    return joined([far, lowest])


def proposal(outcome: Outcome) -> str:
    if outcome.scenario.objective == "coverage":
        adding = gettext("It adds *{additions}*.", additions=additions(outcome.result))
        return joined([coverage_headline(outcome), adding if outcome.result.placements else ""])
    result, pattern = outcome.result, "With nothing added, {score} stays at *{today:.1f}*."
    if result.placements:
        pattern = (
            "Adding *{additions}* takes {score} from {today:.1f} to *{planned:.1f}* out of 100."
        )
    return gettext(
        pattern,
        additions=additions(result),
        score=score_name(outcome.scenario),
        today=result.baseline,
        planned=result.score,
    )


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
