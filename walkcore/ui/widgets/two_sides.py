"""Compare's sidebar: which two scenarios to set side by side."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, get_args

import streamlit as st

from walkcore.errors import WalkcoreError, quoted
from walkcore.features.plan.curve import with_plain_budget
from walkcore.model.changes import changes_in, without_changes
from walkcore.model.scenario import Scenario
from walkcore.service.cache.scenarios import saved_scenarios
from walkcore.service.request import Request
from walkcore.settings import cache_file
from walkcore.ui.state.draft import Draft, opened_draft
from walkcore.ui.state.page_state import PageState, limited_to
from walkcore.ui.state.plans import live_result
from walkcore.ui.state.session import BuiltAreas, Side, session
from walkcore.ui.widgets.controls import DraftControls, among, bound_field
from walkcore.ui.widgets.sidebar import scenario_controls

Mode = Literal["choices", "objectives", "any", "saved"]

_MODES: dict[Mode, str] = {
    "choices": "SingleChoice with MultiChoice",
    "objectives": "The score with coverage",
    "any": "Any two scenarios",
    "saved": "Saved scenarios",
}
_SIDES: dict[Side, str] = {"a": "A, on the left", "b": "B, on the right"}
_ON_EXPLORE = " "  # in place of a saved scenario's name, which is never blank


@dataclass(frozen=True)
class CompareState(PageState):
    mode: Mode = limited_to(get_args(Mode), "choices")
    saved_a: str = ""
    saved_b: str = ""


class Compared(NamedTuple):
    draft: Draft
    request: Request
    title: str = ""
    warnings: tuple[str, ...] = ()


def two_sides(areas: BuiltAreas) -> list[Compared]:
    chosen = session().page_state(CompareState)
    bound_field(st.radio, "Compare", "mode", chosen, "mode", **among(_MODES))
    return {
        "choices": _both_choices,
        "objectives": _both_objectives,
        "any": _any_two,
        "saved": _saved_two,
    }[chosen.mode](areas)


def _both_choices(areas: BuiltAreas) -> list[Compared]:
    scenario_controls(areas, with_choice=False)
    draft = session().drafts["a"]
    scenarios = replace(draft.scenario, choice="single"), replace(draft.scenario, choice="multi")
    drafts = [replace(draft, scenario=scenario) for scenario in scenarios]
    return [Compared(each, areas.request(each)) for each in drafts]


def _both_objectives(areas: BuiltAreas) -> list[Compared]:
    """Both get the budget that a target, or a plan by hand, came to."""
    scenario_controls(areas, with_objective=False)
    draft = session().drafts["a"]
    plain = with_plain_budget(draft.scenario, live_result(areas.request(draft)))
    scenarios = replace(plain, objective="score"), replace(plain, objective="coverage")
    drafts = [replace(draft, scenario=scenario) for scenario in scenarios]
    return [Compared(each, areas.request(each)) for each in drafts]


def _any_two(areas: BuiltAreas) -> list[Compared]:
    state, sides, faults = session(), [], []
    if "b" not in state.drafts:
        state.put(state.drafts["a"], "b")
    for tab, side in zip(st.tabs(list(_SIDES.values())), _SIDES, strict=True):
        with tab:
            try:
                scenario_controls(areas, side)
                if side == "b":
                    _changes_box(DraftControls(side))
                sides.append(Compared(state.drafts[side], areas.request(state.drafts[side])))
            except WalkcoreError as error:
                faults.append(f"In {side.upper()}: {error}")
    if faults:
        raise WalkcoreError(" ".join(faults))
    return sides


def _changes_box(controls: DraftControls) -> None:
    def vary(scenario: Scenario, ticked: bool) -> Scenario:
        return session().with_changes_here(scenario) if ticked else without_changes(scenario)

    has_changes = bool(changes_in(controls.scenario))
    if has_changes or session().changes_at(controls.scenario):
        label = "With the changes made on Explore"
        controls.variant(st.checkbox, label, "with_changes", has_changes, vary)


def _saved_two(areas: BuiltAreas) -> list[Compared]:
    state, saved = session(), {entry.name: entry for entry in saved_scenarios(cache_file())}
    if not saved:
        raise WalkcoreError("No scenario is saved yet. Save one on Explore, under Share.")
    titles = {name: name for name in saved} | {_ON_EXPLORE: "The one on Explore now"}
    chosen, (first, second, *_) = state.page_state(CompareState), titles
    names = chosen.saved_a or first, chosen.saved_b or second
    state.put_page_state(chosen := replace(chosen, saved_a=names[0], saved_b=names[1]))
    for number, (side, label) in enumerate(_SIDES.items()):
        looks = among(titles | {names[number]: titles.get(names[number], names[number])})
        bound_field(st.selectbox, label, f"saved:{number}", chosen, f"saved_{side}", **looks)
    sides = []
    for name in names:
        if name not in titles:
            raise WalkcoreError(f"No saved scenario is called {quoted(name)}. Choose another.")
        draft, warnings = opened_draft(saved[name]) if name in saved else (state.drafts["a"], ())
        title = name if name in saved else "The one on Explore"
        sides.append(Compared(draft, areas.request(draft), title, warnings))
    return sides
