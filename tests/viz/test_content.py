from dataclasses import replace

import numpy as np

from tests.toy import AREA, toy
from walkcore.analysis.outcome import outcome_of
from walkcore.model.scenario import Scenario
from walkcore.planning.answers import answer
from walkcore.planning.request import Request
from walkcore.solvers.method import Method
from walkcore.text.headlines import headline
from walkcore.text.names import budget_title
from walkcore.text.words import percent
from walkcore.viz.html.markup import opening_html
from walkcore.viz.html.tables import plan_table
from walkcore.viz.maps.legend import legend_html
from walkcore.viz.maps.views import MapStyle
from walkcore.viz.palette import SCORE_SCALE


def solved(instance, **choices):
    scenario = Scenario(AREA, **choices)
    return outcome_of(
        instance, scenario, answer(Request(instance, scenario, Method("greedy")), cache=False)
    )


def test_the_headline_gives_scores_people_and_shares():
    existing = {"grocery": [[400], [1800]], "school": [[400], [400]]}
    instance = toy([[2000], [400]], existing, rules="planner", people=[1000, 3000])
    outcome = solved(instance, categories=["grocery", "school"], k={"grocery": 1})
    assert headline(outcome).replace("\N{NO-BREAK SPACE}", " ") == (
        "Adding 1 grocery takes the walking score from 47.2 to 95.0 out of 100. The number of "
        "people within a 10-minute walk of a grocery goes from 1,000 (25%) to 4,000 (100%). "
        "For a school it stays at 4,000 (100%)."
    )
    assert "from <b>47.2</b> to <b>95.0</b>" in opening_html(["Toy"], [], headline(outcome), [])


def test_the_curve_names_only_the_kinds_that_grow():
    assert budget_title(Scenario(AREA)) == "New amenities of each category (k)"
    assert budget_title(Scenario(AREA, k={"school": 1})) == "New schools"
    two = Scenario(AREA, k={"grocery": 2, "school": 1})
    assert budget_title(two) == "New groceries and schools (k of each)"


def test_shares_say_all_or_none_only_when_that_is_so():
    assert [percent(s) for s in (0, 0.001, 0.996, 1)] == ["0%", "under 1%", "over 99%", "100%"]


def test_a_colour_agrees_with_the_rounded_score():
    assert SCORE_SCALE.bands(np.array([0, 89.94, 89.96, 100])).tolist() == [0, 4, 5, 5]


def test_names_from_data_stay_text():
    instance = toy([[10]], {"<i>clinic": [[900]]}, rules="planner")
    instance.sites.label[0] = "@@=1 <script>"
    outcome = solved(replace(instance, name="<u>Toy"), categories=["<i>clinic"])
    html = (
        opening_html([outcome.instance.name], [], headline(outcome), outcome.result.notes)
        + plan_table(outcome)
        + legend_html([outcome], MapStyle())
    )
    assert "&lt;script&gt;" in html
    assert not any(tag in html for tag in ("<script", "<i>clinic", "<u>"))
