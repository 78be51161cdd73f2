"""Scenario files and links: whatever is thrown at them gives a scenario or a named error."""

import json
from contextlib import suppress
from dataclasses import fields

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.toy import AREA, toy
from walkcore.errors import ScenarioError
from walkcore.model.saved import SavedScenario, from_file, from_link, to_file, to_link
from walkcore.model.scenario import Scenario
from walkcore.service.request import Request

SAVED = SavedScenario(
    Scenario(AREA, k={"school": 2}, pins=[("school", "site0")], rank_weights={"school": [2, 1]}),
    [("school", "site0"), ("school", "site1")],
    "Café plan",
    "Two\nlines",
    {"site0": "Mill Lane"},
)
WORDS = st.sampled_from(["grocery", "site0", "paper", "corner/1,2", "corner/nan,x", AREA, ""])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3) | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=5,
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_is_read_however_it_was_saved(encoding):
    content = to_file(SAVED).replace("\n", "\r\n").encode(encoding)
    [read] = from_file(content, "plan.json")
    assert (read, len(read.file_notes)) == (SAVED, encoding == "cp1252")


def test_a_link_holds_everything_even_an_empty_plan():
    assert from_link(to_link(SAVED)) == SAVED
    assert from_link(to_link(SavedScenario(Scenario(AREA), []))).plan == ()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not valid JSON"),
        (b"[" * 100_000, "not valid JSON"),
        (b'{"type": "FeatureCollection"}', "does not hold a walkcore scenario"),
        (b'{"walkcore_scenario": 2}', "newer walkcore"),
        (b'{"area": "a/b", "pin": []}', "Did you mean 'pins'"),
        (b'{"area": "\\ud800"}', "not valid JSON"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(content, message):
    with pytest.raises(ScenarioError, match=f"plan.json cannot be opened.*{message}"):
        from_file(content, "plan.json")


@given(st.integers(0, 400), st.integers(0, 400), st.text(max_size=3))
def test_a_damaged_link_is_refused_or_unchanged(start, length, stray):
    link = to_link(SAVED)
    with suppress(ScenarioError):
        assert from_link(link[:start] + stray + link[start + length :]) == SAVED


@given(st.integers(0, 600), st.integers(0, 20), st.binary(max_size=3))
def test_a_damaged_file_gives_scenarios_or_a_named_error(start, length, stray):
    content = to_file(SAVED).encode()
    with suppress(ScenarioError):
        read = from_file(content[:start] + stray + content[start + length :], "plan.json")
        assert from_file(to_file(read).encode(), "again.json") == read


@settings(max_examples=600)
@given(st.sampled_from([*SAVED.to_dict(), *(field.name for field in fields(Scenario))]), VALUES)
def test_any_value_in_any_field_gives_a_problem_or_a_named_error(name, value):
    values = SAVED.to_dict()
    (values if name in values else values["scenario"])[name] = value
    with suppress(ScenarioError):
        [saved] = from_file(json.dumps(values).encode(), "plan.json")
        assert from_link(to_link(saved)) == saved
        problem = Request(toy([[100, 200]], rules=saved.scenario.rules), saved.scenario).problem
        assert problem.rank_weight.sum() == pytest.approx(1)
