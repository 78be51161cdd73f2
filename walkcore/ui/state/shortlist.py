"""The Options page's state: the options, each as its own link, and how they are measured."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import streamlit as st

from walkcore.analysis.shortlist import LETTERS, MOST_OPTIONS, Shortlist
from walkcore.analysis.yardstick import Measuring
from walkcore.errors import ScenarioError, quoted
from walkcore.model.saved import LONGEST_NAME, LONGEST_NOTES, SavedScenario, from_link, to_link
from walkcore.model.scenario import Scenario
from walkcore.model.url_queries import OPTION_PARAMETERS
from walkcore.planning.saved_plans import snapshot
from walkcore.planning.shortlists import shortlist_for
from walkcore.ui.state.areas import BuiltAreas
from walkcore.ui.state.page_state import PageState, limited_to
from walkcore.ui.state.plans import PlanOnScreen, live_result
from walkcore.ui.state.session import session

MAP_VIEWS = ("plan", "coverage", "gain")


@dataclass(frozen=True)
class ShortlistState(PageState):
    s1: str = ""
    s2: str = ""
    s3: str = ""
    s4: str = ""
    s5: str = ""
    by: str = limited_to(("", *LETTERS), "")
    within: str = ""  # minutes
    costs: str = ""  # a JSON object, by category
    maps: str = limited_to(("", *MAP_VIEWS), "")
    title: str = ""
    comment: str = ""

    @property
    def links(self) -> tuple[str, ...]:
        return tuple(filter(None, (getattr(self, name) for name in OPTION_PARAMETERS)))

    @property
    def entries(self) -> list[SavedScenario]:
        return [from_link(link) for link in self.links]

    @property
    def measuring(self) -> Measuring:
        try:
            within = float(self.within) if self.within else None
            costs = json.loads(self.costs or "{}")
        except (ValueError, RecursionError):
            raise ScenarioError("Its minutes or its prices are not numbers.") from None
        return Measuring(LETTERS.index(self.by) if self.by else None, within, costs)

    def with_entries(self, entries: Sequence[SavedScenario]) -> Self:
        links = [*map(to_link, entries), *[""] * (MOST_OPTIONS - len(entries))]
        return replace(self, **dict(zip(OPTION_PARAMETERS, links, strict=True)))

    def without(self, entry: SavedScenario) -> Self:
        """The yardstick stays with its option, whose letter may change. The last option stays."""
        entries, by = self.entries, self.measuring.by
        if (position := _place_of(entry, entries)) is None or len(entries) == 1:
            return self
        del entries[position]
        letter = "" if by is None or by == position else LETTERS[by - (by > position)]
        return replace(self.with_entries(entries), by=letter)

    def renamed(self, entry: SavedScenario, name: str) -> Self:
        entries = self.entries
        if (position := _place_of(entry, entries)) is not None:
            entries[position] = replace(entries[position], name=name)
        return self.with_entries(entries)

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> Self:
        read = super().from_query(query)
        for name, most in (("title", LONGEST_NAME), ("comment", LONGEST_NOTES)):
            if len(getattr(read, name)) > most:
                raise ScenarioError(f"Its {name} is over {most:,} characters long.")
        if (read.measuring.by or 0) >= max(len(read.entries), 1):
            raise ScenarioError(f"It has no option {quoted(read.by)} to measure the others by.")
        return read


def shortlist_state() -> ShortlistState:
    return session().page_state(ShortlistState)


def change_shortlist(state: ShortlistState) -> None:
    session().warnings = ()
    session().choose(ShortlistState, **vars(state))


def measured(entries: Sequence[SavedScenario], areas: BuiltAreas) -> Shortlist:
    """The last one is kept, since most clicks change neither the options nor the yardstick."""
    measuring = shortlist_state().measuring
    asked = areas.instance(*setting_of(entries[0].scenario)).digest, list(entries), measuring
    last: tuple[object, Shortlist] | None = st.session_state.get("measured")
    if last is None or last[0] != asked:
        st.session_state["measured"] = last = asked, shortlist_for(entries, measuring, live_result)
    return last[1]


def entry_of(plan: PlanOnScreen, name: str = "", notes: str = "") -> SavedScenario:
    """The scenario's plan, whatever the map shows: the one made by hand, if there is one."""
    return snapshot(
        plan.request, None if plan.request.scenario.own else plan.optimised, name, notes
    )


def with_added(state: ShortlistState, new: Sequence[SavedScenario]) -> ShortlistState:
    """One that is there already is not added again, but gives it any name and notes."""
    entries = state.entries
    for entry in new:
        if (at := position_of(entry, entries)) is None:
            entries.append(entry)
        else:
            name, notes = entry.name or entries[at].name, entry.notes or entries[at].notes
            entries[at] = replace(entries[at], name=name, notes=notes)
    if len(entries) > MOST_OPTIONS:
        raise ScenarioError(
            f"That would make {len(entries)} options, and the most is {MOST_OPTIONS}. "
            "Remove one first."
        )
    return state.with_entries(entries)


def position_of(entry: SavedScenario, entries: Sequence[SavedScenario]) -> int | None:
    """An entry with no plan is taken for any with its scenario."""
    for position, other in enumerate(entries):
        either_has_none = entry.plan is None or other.plan is None
        same_plan = either_has_none or sorted(entry.plan or ()) == sorted(other.plan or ())
        if entry.scenario == other.scenario and same_plan:
            return position
    return None


def _place_of(entry: SavedScenario, entries: Sequence[SavedScenario]) -> int | None:
    """Of this very option, though it may have been renamed or moved since it was drawn."""
    alike = [
        n for n, e in enumerate(entries) if (e.scenario, e.plan) == (entry.scenario, entry.plan)
    ]
    return min(alike, key=lambda n: entries[n].name != entry.name, default=None)


def add_to_options(new: Sequence[SavedScenario]) -> None:
    """Each area has its own options. Those of another are kept until one is added there again."""
    state, area = shortlist_state(), setting_of(new[0].scenario)
    if any(setting_of(entry.scenario) != area for entry in new):
        raise ScenarioError("Options must be for one area, and under one set of rules.")
    by_area: dict[tuple[str, str], ShortlistState] = st.session_state.setdefault("shortlists", {})
    if state.links:
        by_area[setting_of(state.entries[0].scenario)] = state
    elif setting_of(session().scenario) == area:
        by_area[area] = state
    change_shortlist(with_added(by_area.get(area, ShortlistState()), new))


def setting_of(scenario: Scenario) -> tuple[str, str]:
    return scenario.area, scenario.rules
