"""The app's state: a scenario, a second one on Compare, and how each page shows them.

Widgets show these values and replace them. They hold no state of their own.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar, cast

import streamlit as st

from walkcore.errors import WalkcoreError
from walkcore.model.changes import Change, changes_in, with_only, without_changes
from walkcore.model.instance import Rules
from walkcore.model.scenario import Scenario
from walkcore.model.what_ifs import WHAT_IFS
from walkcore.ui.state.areas import BuiltAreas, region_of
from walkcore.ui.state.background import this_visitor
from walkcore.ui.state.draft import Draft
from walkcore.ui.state.page_state import PageState
from walkcore.ui.state.variants import Budget, budget_of, with_budget, with_rules

Side = Literal["a", "b"]  # every page shows A, and Compare may set B beside it
State = TypeVar("State", bound=PageState)

_LEFT_BEHIND = "Your changes here for categories that no longer count were left out."


@dataclass
class Session:
    drafts: dict[Side, Draft] = field(default_factory=dict)
    warnings: Sequence[str] = ()  # from opening a link, until the scenario changes
    has_new_step: bool = False  # a change by the visitor that the browser's history lacks
    shows_welcome: bool = False
    is_stand_in: bool = False  # side A is the opening scenario: neither linked nor chosen
    _page_states: dict[type[PageState], PageState] = field(default_factory=dict)
    # Earlier values, for a visitor who comes back to an area, to rules, a budget or a category.
    drafts_by_area: dict[tuple[str, Rules], Draft] = field(default_factory=dict)
    _by_rules: dict[tuple[Side, Rules], Scenario] = field(default_factory=dict)
    _by_budget: dict[tuple[Side, Budget], Scenario] = field(default_factory=dict)
    _by_category: dict[tuple[Side, Rules, str], Scenario] = field(default_factory=dict)
    _by_region: dict[tuple[Side, str], str] = field(default_factory=dict)

    @property
    def scenario(self) -> Scenario:
        return self.drafts["a"].scenario

    def page_state(self, kind: type[State]) -> State:
        return cast("State", self._page_states.get(kind) or kind())

    def put_page_state(self, state: PageState) -> None:
        """With no step in the history, unlike `choose`."""
        self._page_states[type(state)] = state

    def choose(self, kind: type[PageState], **values: Any) -> None:
        self.put_page_state(replace(self.page_state(kind), **values))
        self.has_new_step = True

    def put(self, draft: Draft, side: Side = "a") -> None:
        """With no step in the history, unlike `edit`."""
        before, scenario = self.drafts.get(side), draft.scenario
        self.drafts[side] = draft
        self._by_rules[side, scenario.rules] = self._by_budget[side, budget_of(scenario)] = scenario
        self._by_region[side, region_of(scenario.area)] = scenario.area
        self._by_category |= {(side, scenario.rules, n): scenario for n in scenario.categories}
        if side == "a":
            self.drafts_by_area[scenario.area, scenario.rules] = draft
            if before is not None and "b" in self.drafts:
                self._let_b_follow(before.scenario)

    def edit(self, side: Side = "a", **fields: Any) -> None:
        """Replace fields of a draft, at the visitor's wish."""
        if "scenario" in fields:
            self.warnings = ()
            this_visitor().cancel_page_jobs()  # now, so that the next drawing has the processor
        self.put(replace(self.drafts[side], **fields), side)
        self.has_new_step, self.is_stand_in = True, False

    def vary(self, variant: Callable[[Scenario], Scenario], side: Side = "a") -> None:
        self.edit(side, scenario=variant(self.drafts[side].scenario))

    def switch_budget(self, budget: Budget, side: Side) -> None:
        like = self._by_budget.get((side, budget))
        self.vary(lambda scenario: with_budget(scenario, budget, like), side)

    def last_counting(self, name: str, side: Side) -> Scenario | None:
        """The latest scenario under the present rules in which this category counted."""
        return self._by_category.get((side, self.drafts[side].scenario.rules, name))

    def switch_rules(self, rules: Rules, side: Side) -> None:
        scenario = without_changes(self.drafts[side].scenario)
        scenario = with_rules(scenario, rules, self._by_rules.get((side, rules)))
        self._arrive(scenario, side, self.drafts[side])

    def go_to_region(self, region: str, areas: BuiltAreas, side: Side = "a") -> None:
        last = self._by_region.get((side, region), "")
        area = last if areas.has(last) else areas.opening_area(region)
        self.drafts.setdefault(side, Draft(Scenario(area)))
        self.go_to_area(area, areas, side)

    def go_to_area(self, area: str, areas: BuiltAreas, side: Side = "a") -> None:
        """The settings come along."""
        self.go_to(replace(without_changes(self.drafts[side].scenario), area=area), areas, side)

    def go_to(self, scenario: Scenario, areas: BuiltAreas, side: Side = "a") -> None:
        """With the changes, the name and the notes that were left in its area."""
        area = scenario.area
        with suppress(WalkcoreError):  # the page says why the area cannot be shown
            groups = areas.instance(area, scenario.rules).homes.groups
            if scenario.weigh_by not in ("people", "equally", *groups):
                scenario = replace(scenario, weigh_by="auto")
        self._arrive(scenario, side, Draft(scenario))

    def changes_at(self, scenario: Scenario) -> Sequence[Change]:
        """Those that the visitor has made in this scenario's area, under its rules."""
        left = self.drafts_by_area.get((scenario.area, scenario.rules))
        return changes_in(left.scenario) if left else ()

    def with_changes_here(self, scenario: Scenario) -> Scenario:
        """With those of them whose category still counts."""
        fitting = [
            change
            for change in self.changes_at(scenario)
            if change.category in ("", *scenario.categories) or WHAT_IFS[change.kind].any_category
        ]
        return with_only(scenario, fitting)

    def _arrive(self, scenario: Scenario, side: Side, if_new: Draft) -> None:
        left = self.drafts_by_area.get((scenario.area, scenario.rules), if_new)
        kept = {**left.kept, **self.drafts[side].kept}
        expected, scenario = len(self.changes_at(scenario)), self.with_changes_here(scenario)
        self.edit(side, scenario=scenario, name=left.name, notes=left.notes, kept=kept)
        if len(changes_in(scenario)) < expected:
            self.warnings = [_LEFT_BEHIND]

    def _let_b_follow(self, a_before: Scenario) -> None:
        """B goes where A goes, and takes A's changes, unless it was given others."""
        a, b = self.scenario, self.drafts["b"].scenario
        if b.area != a_before.area:
            return
        if a.area != b.area:
            weigh_by = a.weigh_by if b.weigh_by == a_before.weigh_by else b.weigh_by
            b = self.with_changes_here(replace(b, area=a.area, weigh_by=weigh_by))
        elif b.rules == a.rules == a_before.rules and changes_in(b) == changes_in(a_before):
            b = self.with_changes_here(b)
        self.put(replace(self.drafts["b"], scenario=b), "b")


def session() -> Session:
    if "session" not in st.session_state:
        st.session_state["session"] = Session()
    return cast("Session", st.session_state["session"])
