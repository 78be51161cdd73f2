from dataclasses import fields, replace

import pytest

from tests.toy import AREA, toy
from walkcore import Scenario
from walkcore.model.changes import Change, changes_in, with_change, without_change, without_changes
from walkcore.model.what_ifs import WHAT_IFS
from walkcore.text.changes import WORDS, describe

PLAIN = Scenario(AREA, k=2)
CHANGES = [
    Change("private_lots"),
    Change("smallest_lot_m2", value=500.0),
    Change("excluded", "site0"),
    Change("added_sites", "site1"),
    Change("closed", "old0"),
    Change("opened", "home0", "bank"),
    Change("pins", "site1", "school"),
    Change("own", "site1", "grocery"),
    Change("site_costs", "site1", value=2.5),
]


def test_every_kind_of_what_if_has_a_field_and_words():
    assert WHAT_IFS.keys() <= {field.name for field in fields(Scenario)}
    assert WHAT_IFS.keys() == WORDS.keys()
    assert changes_in(PLAIN) == []


@pytest.mark.parametrize("change", CHANGES, ids=lambda change: change.kind)
def test_a_change_is_listed_keyed_described_and_undone(change):
    changed = with_change(PLAIN, change)
    assert changes_in(changed) == [change]
    assert changed.key != PLAIN.key
    assert Scenario.from_dict(changed.to_dict()) == changed
    assert change.place in describe(toy([[1, 2]], {"grocery": [[3]]}), change)
    assert without_change(changed, change) == without_changes(changed) == PLAIN


def test_a_second_pin_counts_twice_and_a_second_value_replaces_the_first():
    pin, scenario = Change("pins", "site1", "school"), PLAIN
    sizes = [Change("smallest_lot_m2", value=size) for size in (900, 300)]
    for change in (pin, pin, *sizes, *(Change("site_costs", "site0", value=c) for c in (5, 1))):
        scenario = with_change(scenario, change)
    pins = [("school", "site1")]
    expected = replace(PLAIN, pins=2 * pins, smallest_lot_m2=300, site_costs={"site0": 1})
    assert scenario == expected
    assert without_change(scenario, pin) == replace(expected, pins=pins)
