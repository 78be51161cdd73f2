"""A program or a link that was written for a release keeps working."""

from pathlib import Path

import walkcore
from tests.releases.interface import REQUIRED, interface
from tests.ui.driver import address, opened
from walkcore.model.saved import from_link

RELEASED = {
    line
    for record in Path(__file__).parent.glob("interface-*.txt")
    for line in record.read_text("utf-8").splitlines()
}


def test_the_interface_has_only_gained(town):
    assert {"name solve", "route /streets/{digest}.json"} <= RELEASED
    current = set(interface())
    assert sorted(RELEASED - current) == []
    newly_required = [line for line in current - RELEASED if line.endswith(REQUIRED)]
    assert [line for line in newly_required if line.partition(" > ")[0] in RELEASED] == []


def test_every_parameter_of_a_link_is_followed(town):
    asked = {"area": "town/2", "rules": "planner", "choice": "single", "k": 2, "sites": "corners"}
    for values in (asked, asked | {"rules": "paper", "sites": "lots"}):
        app = opened("explore", **{name: str(value) for name, value in values.items()})
        shown = from_link(address(app)["s"]).scenario
        assert (shown.area, shown.key) == ("town/2", walkcore.Scenario(**values).key)
    assert address(opened("explore", s=address(app)["s"], help="school"))["help"] == "school"
