from walkcore import Scenario
from walkcore.text.explanations import choice_explained


def test_variety_is_cited_only_where_it_counts():
    def explained(**choices):
        return choice_explained(Scenario("toy/1", **choices))

    assert explained() == "Variety counts: the nearest 10 restaurants, not just one."
    assert "the nearest 2 restaurants" in explained(rank_weights={"restaurant": [2, 1]})
    for none_count in (
        {"choice": "single"},
        {"categories": ["school"]},
        {"weights": {"restaurant": 0}},
    ):
        assert explained(**none_count) == "Only the nearest of each category counts."
