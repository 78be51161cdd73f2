"""The Options page's state: the options, each as its own link, and how they are measured."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self, cast

import streamlit as st

from walkcore.errors import ScenarioError, UnknownAreaError
from walkcore.features.map.views import view_for
from walkcore.features.objectives import DISPLAYS
from walkcore.features.options.gather import proposal_for, shortlist_for
from walkcore.features.options.shortlist import LETTERS, MOST_OPTIONS, Measuring, Shortlist
from walkcore.model.saved import (
    LONGEST_NAME,
    LONGEST_NOTES,
    OPTION_PARAMETERS,
    SavedScenario,
    from_link,
    saved_in,
    sound_scenario,
    to_link,
)
from walkcore.model.scenario import Scenario
from walkcore.render.words import capitalised
from walkcore.service.saved_plans import snapshot
from walkcore.ui.state.page_state import PageState, limited_to
from walkcore.ui.state.plans import PlanOnScreen, live_result
from walkcore.ui.state.session import BuiltAreas, session

MAP_VIEWS = {view_for(name, "plan"): capitalised(row.noun) for name, row in DISPLAYS.items()}
MAP_VIEWS["gain"] = "Gain"
_ONE_SETTING = "Options must be for one area, and under one set of rules."

Setting = tuple[str, str]  # an area and its rules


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
    def setting(self) -> Setting:
        return setting_of(from_link(self.links[0]).scenario)

    @property
    def measuring(self) -> Measuring:
        try:
            within = float(self.within) if self.within else None
            costs = json.loads(self.costs or "{}")
        except (ValueError, RecursionError):
            raise ScenarioError("Minutes and prices must be numbers.") from None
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

    def mended(self, mend: Callable[[str, list[str]], SavedScenario], dropped: list[str]) -> Self:
        """With what `mend` makes of each option's link, and without those that it refuses."""
        kept = {}
        for letter, link in zip(LETTERS, self.links, strict=False):
            parts: list[str] = []
            try:
                kept[letter] = mend(link, parts)
            except (ScenarioError, UnknownAreaError) as error:
                dropped.append(f"Option {letter} of the link was left out. {error}")
            else:
                dropped += [f"In option {letter}: {said}" for said in parts]
        by = LETTERS[list(kept).index(self.by)] if self.by in kept else ""
        if self.by and not by:
            dropped.append(f"There is no option {self.by} to measure the others by.")
        return replace(self.with_entries(list(kept.values())), by=by)

    @classmethod
    def from_query(cls, query: Mapping[str, str], dropped: list[str]) -> Self:
        def read(link: str, parts: list[str]) -> SavedScenario:
            return cast("SavedScenario", saved_in({"s": link}, parts))

        return super().from_query(query, dropped).mended(read, dropped)

    @classmethod
    def parsed(cls, query: Mapping[str, str]) -> Self:
        read = super().parsed(query)
        for name, most in (("title", LONGEST_NAME), ("comment", LONGEST_NOTES)):
            if len(getattr(read, name)) > most:
                raise ScenarioError(f"It is over {most:,} characters long.")
        _ = read.measuring  # refuses bad minutes and prices
        return read


def shortlist_state() -> ShortlistState:
    return session().page_state(ShortlistState)


def change_shortlist(state: ShortlistState) -> None:
    shortlists()
    session().warnings = ()
    session().choose(ShortlistState, **vars(state))


def shortlists() -> dict[Setting, ShortlistState]:
    """Each area has its own options, under each set of rules. Those on Options come last."""
    by_setting: dict[Setting, ShortlistState] = st.session_state.setdefault("shortlists", {})
    if (state := shortlist_state()).links:
        by_setting.pop(state.setting, None)
        by_setting[state.setting] = state
    return by_setting


def start_shortlist(first: SavedScenario) -> None:
    """For a visitor who has gathered none. It stays option A when Explore moves on."""
    st.session_state["stand_in_options"] = state = shortlist_state().with_entries([first])
    session().put_page_state(state)


def take_shortlists(earlier: Sequence[ShortlistState]) -> None:
    """Those from before a reload. They give way to a link's, but not to one that just started."""
    by_setting, state = shortlists(), shortlist_state()
    if earlier and (not state.links or state == st.session_state.get("stand_in_options")):
        by_setting.clear()
        session().put_page_state(earlier[-1])
    for each in earlier:
        by_setting.setdefault(each.setting, each)


def _drop_what_cannot_be_planned() -> bool:
    """Of a link's options, or after a rebuild. Whether any was mended, and any is left."""
    state, dropped, settings = shortlist_state(), list[str](), list[Setting]()

    def planned(link: str, parts: list[str]) -> SavedScenario:
        saved = from_link(link)
        if settings and setting_of(saved.scenario) != settings[0]:
            raise ScenarioError(_ONE_SETTING)

        def proposed(scenario: Scenario) -> SavedScenario:
            proposal_for(entry := replace(saved, scenario=scenario), live_result)
            return entry

        entry = sound_scenario(saved.scenario.to_dict(), parts, proposed)
        settings.append(setting_of(entry.scenario))
        return entry

    mended = state.mended(planned, dropped)
    if not (dropped and mended.links):
        return False
    visit = session()
    visit.put_page_state(mended)
    visit.warnings = [*visit.warnings, *dropped]
    return True


def measured(entries: Sequence[SavedScenario], areas: BuiltAreas) -> Shortlist:
    """The last one is kept, since most clicks change neither the options nor the yardstick."""
    measuring = shortlist_state().measuring
    last: tuple[object, Shortlist] | None = st.session_state.get("measured")
    try:
        asked = areas.instance(*setting_of(entries[0].scenario)).digest, list(entries), measuring
        if last is None or last[0] != asked:
            last = asked, shortlist_for(entries, measuring, live_result)
    except (ScenarioError, UnknownAreaError):
        if _drop_what_cannot_be_planned():
            st.rerun()
        raise
    st.session_state["measured"] = last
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
    """To those of their own area, which Options then shows."""
    state, setting = shortlist_state(), setting_of(new[0].scenario)
    if any(setting_of(entry.scenario) != setting for entry in new):
        raise ScenarioError(_ONE_SETTING)
    empty = ShortlistState() if state.links else state
    change_shortlist(with_added(shortlists().get(setting, empty), new))


def setting_of(scenario: Scenario) -> Setting:
    return scenario.area, scenario.rules
