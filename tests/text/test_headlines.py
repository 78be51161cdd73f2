import walkcore
from walkcore import Scenario
from walkcore.analysis.outcome import outcome_of
from walkcore.planning.answers import answer, request_for
from walkcore.text.headlines import picture_caption


def test_a_picture_after_a_closure_still_gives_todays_own_score(town):
    today = walkcore.solve(Scenario("town/1", k=0)).baseline
    groceries = walkcore.list_amenities(Scenario("town/1")).query("category == 'grocery'")
    request = request_for(Scenario("town/1", k=1, closed=list(groceries.index)))
    outcome = outcome_of(request.instance, request.scenario, result := answer(request))
    assert result.baseline < today - 1
    assert picture_caption(outcome, with_plan=False) == (
        f"The walking score is {today:.1f} today, {result.baseline:.1f} with your changes."
    )
