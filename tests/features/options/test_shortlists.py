"""Options on one yardstick. The town's area 1 is a grid of 200 m blocks."""

import re
from dataclasses import replace

import numpy as np
import pytest

import walkcore
from tests.toy import Plain
from walkcore import Scenario
from walkcore.errors import ScenarioError
from walkcore.features.options import assumptions as words
from walkcore.features.options.figures import main_figures, who_gains_figures
from walkcore.features.options.gather import shortlist_for
from walkcore.features.options.shortlist import (
    Measuring,
    better_and_worse_off,
    leader,
    shared_sites,
)
from walkcore.features.options.words import options_headline, what_it_gives_up
from walkcore.model.saved import SavedScenario
from walkcore.service.answers import instance_for, request_for

pytestmark = pytest.mark.usefixtures("town")

ONE = Scenario("town/1", k=1)
NORTH, SOUTH, MIDDLE = "l520-1610", "l520-10", "l520-810"


def side_by_side(*scenarios, **measuring):
    return shortlist_for([SavedScenario(one) for one in scenarios], Measuring(**measuring))


def said(shortlist):
    return [line.text for line in words.shortlist_notes(shortlist)]


def by_hand(*pairs, **settings):
    return replace(ONE, own=pairs, **settings)


def figures(shortlist):
    return {row.column: row for row in [*main_figures(shortlist), *who_gains_figures(shortlist)]}


def grocery_id():
    amenities = instance_for(ONE).amenities
    return amenities.id[amenities.category == "grocery"][0]


@pytest.mark.parametrize("by", [0, 1])
def test_every_plan_is_scored_by_the_chosen_options_settings(by):
    scenarios = ONE, replace(ONE, k=2, choice="single", weights={"school": 9})
    shortlist, instance = side_by_side(*scenarios, by=by), instance_for(ONE)
    reference = Plain(instance, scenarios[by])
    assert shortlist.today.result.score == pytest.approx(reference.score([]))
    for option, scenario in zip(shortlist.options, scenarios, strict=True):
        own = walkcore.solve(scenario).placements
        assert [p.site for p in option.placements] == [p.site for p in own]
        plan = [(p.category, instance.sites.row(p.site)) for p in own]
        assert option.outcome.result.score == pytest.approx(reference.score(plan))
        assert option.outcome.result.baseline == shortlist.today.result.score
    assert said(shortlist)[0].startswith(
        f"Option {'BA'[by]} was planned with other settings (how much variety counts and weights)"
    )


def test_reach_and_minutes_are_the_yardsticks_too():
    short = replace(ONE, reach=1200, objective="coverage", within=10)
    option = side_by_side(ONE, short, within=8).options[1]
    pairs = [(p.category, p.site) for p in option.placements]
    expected = walkcore.solve(replace(ONE, within=8, pins=pairs))
    result = option.outcome.result
    assert (result.score, result.coverage) == pytest.approx((expected.score, expected.coverage))


def test_all_that_is_built_counts_unless_one_options_settings_are_chosen():
    parks = Scenario("town/1", categories=["park"], k=1, weights={"park": 2})
    together = side_by_side(ONE, parks)
    assert together.yardstick.categories == ("grocery", "restaurant", "school", "park")
    assert together.yardstick.ranks("park") == (2,)
    assert figures(together)["gain"].values[2] > 0
    strict = side_by_side(ONE, parks, by=0)
    assert figures(strict)["gain"].values[2] == 0
    assert "Option B builds parks, which these figures do not count." in said(strict)


def test_a_closure_belongs_to_its_option_unless_all_have_it():
    closing = replace(ONE, k={"school": 1}, closed=[grocery_id()])
    own, usual = walkcore.solve(closing), walkcore.solve(ONE)
    mixed = side_by_side(closing, ONE)
    assert mixed.today.result.score == usual.baseline > own.baseline
    assert [option.outcome.result.score for option in mixed.options] == [own.score, usual.score]
    assert figures(mixed)["closures"].values == [None, 1, 0]
    assert figures(mixed)["worse_off"].values[1] > 0 == figures(mixed)["worse_off"].values[2]
    assert "figures include your changes" not in str(said(mixed))

    alike = side_by_side(closing, replace(closing, k=1))
    assert alike.today.result.score == own.baseline
    assert not any(option.decisions for option in alike.options)
    assert "Closed: Corner Foods" in words.assumptions(alike)["Today"]


@pytest.mark.parametrize("by", [0, 1])
def test_new_homes_are_counted_in_every_option_or_in_none(by):
    homes = instance_for(ONE).homes
    growing = replace(ONE, added_homes=[(homes.lat[0], homes.lon[0], 5000)])
    shortlist = side_by_side(ONE, growing, by=by)
    assert {len(outcome.planned.scores) for outcome in shortlist.outcomes} == {len(homes) + by}
    assert "(new homes)" in said(shortlist)[0]


def test_who_is_favoured_is_settled_by_today_and_not_by_an_options_closure():
    favouring = replace(ONE, favour=20, k=0)
    shortlist = side_by_side(favouring, replace(favouring, closed=[grocery_id()]))
    today, closed = shortlist.today, shortlist.options[1].outcome
    weight = request_for(favouring).problem.home_weight
    assert closed.result.score == pytest.approx(weight @ closed.planned.scores)
    assert closed.result.score != pytest.approx(walkcore.solve(closed.scenario).score)
    assert today.result.score == pytest.approx(weight @ today.today.scores)


def test_one_list_of_prices_costs_every_option():
    costs = {"grocery": 4, "restaurant": 1, "school": 6}
    priced = by_hand(("grocery", NORTH), money=9, costs=costs, site_costs={SOUTH: 0.5})
    dearer = by_hand(("grocery", SOUTH), money=9, costs=costs | {"grocery": 7})
    unpriced = by_hand(("grocery", SOUTH), ("school", NORTH))
    shortlist = side_by_side(priced, dearer, unpriced)
    assert [option.cost for option in shortlist.options] == [4, 4.5, 10.5]
    assert "Option B was planned with other prices than those used here." in said(shortlist)
    assert side_by_side(priced, dearer, by=1).options[0].cost == 7
    assert side_by_side(priced, costs={"grocery": 2}).options[0].cost == 2


def test_without_a_price_there_is_no_cost():
    two = by_hand(("grocery", SOUTH)), by_hand(("grocery", SOUTH), ("school", NORTH))
    assert "cost" not in figures(side_by_side(*two))
    partly = side_by_side(*two, costs={"grocery": 3})
    assert figures(partly)["cost"].cells == ["–", "3", "–"]
    assert not any(figures(partly)["cost"].leading)


def test_the_leader_the_shared_sites_and_what_the_others_give_up():
    far = by_hand(("school", SOUTH), ("grocery", NORTH))
    central = by_hand(("school", SOUTH), ("grocery", MIDDLE), ("restaurant", NORTH))
    shortlist = side_by_side(far, central)
    a, b = shortlist.options
    assert leader(shortlist) is b
    built = [{n: p[0].category for n, p in site.built.items()} for site in shared_sites(shortlist)]
    assert built == [{"A": "school", "B": "school"}, {"A": "grocery", "B": "restaurant"}]
    shown = [f"{outcome.result.score:.1f}" for outcome in shortlist.outcomes]
    assert options_headline(shortlist) == (
        f"Option B does the most: it takes the walking score from {shown[0]} to {shown[2]}. "
        f"A gives {shown[1]}."
    )
    said = what_it_gives_up(shortlist, a)
    assert f"Against B, it gives up {float(shown[2]) - float(shown[1]):.1f} points of" in said
    assert "It takes one fewer amenity. One of its 2 amenities is about 800 m from" in said
    lower = a.outcome.planned.scores <= b.outcome.planned.scores - 1
    people = np.sum(a.outcome.instance.homes.people[lower])
    assert better_and_worse_off(a.outcome, b.outcome.planned)[1] == people > 0


def test_a_target_is_held_against_every_option_while_the_minutes_are_its_own():
    policy = Scenario("town/1", objective="coverage", target=90)
    rows = figures(side_by_side(policy, replace(ONE, k=0)))
    assert rows["reaches_target"].cells == ["No", "Yes", "No"]
    assert "reaches_target" not in figures(side_by_side(policy, ONE, within=10))


@pytest.mark.parametrize(
    ("others", "measuring", "message"),
    [
        ([replace(ONE, area="town/2")], {}, "must be for one area, but A is for West"),
        ([replace(ONE, rules="paper")], {}, "B under paper rules"),
        ([ONE] * 5, {}, "Give 1 to 5 options, not 6"),
        ([ONE], {"by": 2}, "no option C to measure"),
        ([ONE], {"within": 60}, "Choose at most 33.3 minutes"),
        ([ONE], {"costs": {"grocery": -1}}, "cost"),
    ],
)
def test_what_cannot_be_set_side_by_side_is_refused(others, measuring, message):
    with pytest.raises(ScenarioError, match=message):
        side_by_side(ONE, *others, **measuring)


def with_target(*plans, target):
    """Each plan is pinned whole, as a different option is."""
    asked = (Scenario("town/1", target=target, pins=plan) for plan in plans)
    return shortlist_for([SavedScenario(one, one.pins) for one in asked])


def test_under_a_target_the_fewest_that_reach_it_lead():
    one, two = [("school", SOUTH)], [("school", SOUTH), ("grocery", MIDDLE)]
    plans = [*two, ("restaurant", NORTH)], two, one
    today, most, enough, short = (o.result.score for o in with_target(*plans, target=1).outcomes)
    target = round((enough + short) / 2)
    shortlist = with_target(*plans, target=target)
    a, b, c = shortlist.options
    assert leader(shortlist) is b
    assert options_headline(shortlist) == (
        f"Option B reaches the target of {target} with 2 new amenities. It takes the walking score "
        f"from {today:.1f} to {enough:.1f}. A gives {most:.1f} with 3 and C gives {short:.1f} with "
        "1. C misses the target."
    )
    assert "reaches the target with the fewest amenities" in what_it_gives_up(shortlist, b)
    assert "It takes one more amenity." in what_it_gives_up(shortlist, a)
    assert what_it_gives_up(shortlist, c).startswith("It misses the target. Against B")
    assert "2 new amenities, the fewest here." in options_headline(
        with_target(*plans[:2], target=target)
    )
    for moot, said in (
        (99, "No option reaches the target of 99."),
        (1, "The target of 1 is met already."),
    ):
        assert options_headline(with_target(*plans, target=moot)).startswith(
            f"{said} Option A does the most"
        )


def test_a_note_of_all_options_says_when_it_is_by_their_own_settings():
    policy = Scenario("town/1", objective="coverage", target=90)
    assert "own settings" not in str(said(side_by_side(policy)))
    [note] = [n for n in said(side_by_side(policy, within=10)) if "90%" in n]
    assert note.startswith("Option A, by its own settings: It takes")
    assert "a coverage of 90% within 15 minutes." in note


def test_distances_from_the_leader_are_true_ones_and_only_between_likes():
    best = by_hand(("grocery", MIDDLE), ("school", SOUTH))
    shortlist = side_by_side(best, by_hand(("school", NORTH)), by_hand(("restaurant", NORTH)))
    a, b, c = shortlist.options
    assert leader(shortlist) is a
    assert re.search(r"is about 1,(59|60)0 m from its like in A", what_it_gives_up(shortlist, b))
    assert "A adds no restaurants." in what_it_gives_up(shortlist, c)
    assert "its like" not in what_it_gives_up(shortlist, c)


def test_estimated_people_are_rounded_in_every_row():
    shortlist = side_by_side(ONE)
    estimated = replace(shortlist.today.instance.facts, people_estimated=True)
    today = replace(shortlist.today, instance=replace(shortlist.today.instance, facts=estimated))
    rows = figures(replace(shortlist, today=today))
    assert {rows[name].shown(7847) for name in ("better_off", "left_out")} == {"7,800"}
