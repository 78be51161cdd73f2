"""A link that was written by hand for a release keeps working."""

import walkcore
from tests.ui.driver import address, opened
from walkcore.model.saved import from_link


def test_every_parameter_of_a_link_is_followed(town):
    asked = {"area": "town/2", "rules": "planner", "choice": "single", "k": 2, "sites": "corners"}
    for values in (asked, asked | {"rules": "paper", "sites": "lots"}):
        app = opened("explore", **{name: str(value) for name, value in values.items()})
        shown = from_link(address(app)["s"]).scenario
        assert (shown.area, shown.key) == ("town/2", walkcore.Scenario(**values).key)
    assert address(opened("explore", s=address(app)["s"], help="school"))["help"] == "school"
