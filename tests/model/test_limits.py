import json
import pickle

import pytest

from walkcore import Scenario, ScenarioError
from walkcore.errors import did_you_mean
from walkcore.model.saved import SavedScenario, from_file, from_link, to_link

LONG = "x" * 100_000


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"opened": [("grocery", "a")] * 25_000}, "25,000 entries, and the most is 1,000"),
        ({"excluded": ["a"] * 50_001}, "the most is 50,000"),
        ({"area": LONG}, "over 300 characters"),
        ({"closed": [LONG]}, "over 300 characters"),
        ({"categories": list(map(str, range(101)))}, "up to 100 names"),
        ({"choice": LONG}, "one of multi, single"),
        ({"k": 10**5000}, "whole number"),
        ({"k": {LONG: 1}}, "is not among"),
        ({"site_costs": dict.fromkeys(map(str, range(9000)), -1)}, "There are more faults"),
        (dict.fromkeys((f"setting {n}" for n in range(9000)), 1), "There are more faults"),
        ({LONG: 1}, "has no setting"),
    ],
)
def test_what_is_past_a_limit_is_refused_in_a_short_message(asked, message):
    with pytest.raises(ScenarioError, match=message) as refused:
        Scenario.from_dict({"area": "a/1", **asked})
    assert len(str(refused.value)) < 800


def test_files_and_links_have_limits():
    with pytest.raises(ScenarioError, match="5,001 scenarios"):
        from_file(json.dumps([{"area": "a/1"}] * 5001).encode(), "many.json")
    with pytest.raises(ScenarioError, match="the most is 100,000"):
        SavedScenario(Scenario("a/1"), [("grocery", "a")] * 100_001)
    with pytest.raises(ScenarioError, match="over 1 MB"):
        from_link(to_link(SavedScenario(Scenario("a/1"), [("grocery", "a")] * 100_000)))
    assert len(SavedScenario(Scenario("a/1"), labels={"a": LONG}).labels["a"]) <= 1000


def test_a_long_word_gets_no_suggestion():
    assert did_you_mean(LONG, [LONG + "y"]) == ""


def test_a_hint_stays_out_of_the_message_and_crosses_processes():
    error = pickle.loads(pickle.dumps(ScenarioError("No such site.", hint="Use --flag.")))
    assert (str(error), error.hint) == ("No such site.", "Use --flag.")
