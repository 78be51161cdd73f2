import pytest

from tests.ingest.made_up import HERE, table
from walkcore.errors import SourceError
from walkcore.ingest.tables.groups import group_counts


def groups_of(**columns):
    homes = table([HERE] * 3, people=[100, 200, 50], **columns)
    return group_counts(homes, homes.amounts("people"))


def test_counts_of_people_are_groups():
    groups = groups_of(**{"Low Income": ["10", "", "5.5"], "age_65_plus": [0, 20, 50]})
    assert {name: counts.sum() for name, counts in groups.items()} == {
        "low_income": 15.5,
        "age_65_plus": 70,
    }


def test_labels_measures_and_shares_are_not():
    assert not groups_of(
        ward=[1, 2, 3],
        OBJECTID=[1, 2, 3],
        households=[40, 80, 20],
        pct_seniors=[10, 20, 30],
        renting=[0.1, 0.5, 0.9],
        income=[40_000, 50_000, 60_000],
        street=["A", "B", "7"],
        listed=[True, False, True],
    )


def test_a_typing_slip_does_not_silently_lose_a_group():
    with pytest.raises(SourceError, match="row 3: seniors is '1o'"):
        groups_of(seniors=["10", "20", "1o"])
