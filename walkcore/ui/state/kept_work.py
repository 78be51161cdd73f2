"""A draft as the parameters of a link, and keeping unsaved work in every area through a reload.

The work is stored in the browser's tab, so it reaches neither a link nor another visitor.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from secrets import token_hex

import streamlit as st

from walkcore.errors import ScenarioError, WalkcoreError, quoted
from walkcore.model.changes import changes_in
from walkcore.model.saved import SavedScenario, from_link, saved_in, side_of, sound_part, to_link
from walkcore.settings import longest_solve
from walkcore.solvers.method import Method
from walkcore.ui.state.draft import Draft, opened_draft
from walkcore.ui.state.page_state import Outreach
from walkcore.ui.state.session import Side, session
from walkcore.ui.state.shortlist import ShortlistState, shortlists, take_shortlists

_KEY = "kept_work"

_STORE = """
// The first click of a double one can put another button under the pointer: the next Remove.
const BUTTONS = ":is(.stButton, .stFormSubmitButton, .stPopover) button";
const STEPS = ".st-key-fewer, .st-key-more, .st-key-back, .st-key-next";
addEventListener("click", (event) => {
  if (event.detail < 2 || !event.target.closest(BUTTONS) || event.target.closest(STEPS)) return;
  event.preventDefault();
  event.stopPropagation();
}, { capture: true });

// Pressing a button takes in what was typed, and that rerun may move it from under the pointer.
addEventListener("pointerdown", ({ target, pointerId, pointerType, x, y }) => {
  const button = pointerType === "mouse" && target.closest(BUTTONS);
  if (!button) return;
  button.setPointerCapture(pointerId);
  button.onpointermove = (move) =>  // dragging away still cancels
    Math.hypot(move.x - x, move.y - y) > 8 && button.releasePointerCapture(pointerId);
}, { capture: true });

// An earlier visit's work is handed over, and is overwritten only once this visit has taken it.
export default function ({ data: { visit, has_taken, work }, setStateValue }) {
  try {
    const kept = JSON.parse(sessionStorage.getItem("walkcore"));
    if (kept && kept.visit !== visit && kept.work !== work && !has_taken)
      setStateValue("earlier", { visit, work: kept.work });
    else sessionStorage.setItem("walkcore", JSON.stringify({ visit, work }));
  } catch (error) {
    console.warn("Work in other areas will not outlast a reload.", error); // storage is off or full
  }
}
"""

_PREFIXES: Mapping[Side, str] = {"a": "", "b": "b_"}
_METHOD_PARAMETERS = ["method", "solver", "limit"]
_SECONDS = 30.0  # what a link that gives no limit means


def take_earlier_work() -> None:
    """That of this tab before it was reloaded. What the address gave takes precedence."""
    earlier = (st.session_state.get(_KEY) or {}).get("earlier")
    if earlier and earlier["visit"] == _visit() and "has_taken_work" not in st.session_state:
        with suppress(WalkcoreError, ValueError, LookupError, TypeError):  # another version's
            _take(earlier["work"])
        st.session_state["has_taken_work"] = True


def keep_work() -> None:
    state = session()
    on_screen = state.drafts["a"]
    elsewhere = [
        draft
        for draft in state.drafts_by_area.values()
        if draft is not on_screen and (changes_in(draft.scenario) or draft.name or draft.notes)
    ]
    work = {
        "drafts": [draft_query(draft, "a", None) for draft in (*elsewhere, on_screen)],
        "b": draft_query(state.drafts["b"], "a", None) if "b" in state.drafts else None,
        "options": [each.to_query() for each in shortlists().values()],
        "outreach": state.page_state(Outreach).to_query(),
    }
    has_taken = st.session_state.get("has_taken_work", False)
    st.components.v2.component("kept_work", js=_STORE)(
        data={"visit": _visit(), "has_taken": has_taken, "work": json.dumps(work)},
        key=_KEY,
        on_earlier_change=lambda: None,
    )


def _take(text: str) -> None:
    state, work = session(), json.loads(text)
    drafts = [unchecked_draft(query) for query in work["drafts"]]
    if state.is_stand_in:
        state.drafts_by_area.clear()
        state.put(drafts[-1])
        state.shows_welcome = False
    for draft in drafts:
        state.drafts_by_area.setdefault((draft.scenario.area, draft.scenario.rules), draft)
    if work["b"] and "b" not in state.drafts:
        state.put(unchecked_draft(work["b"]), "b")
    if state.page_state(Outreach) == Outreach():
        state.put_page_state(Outreach.from_query(work["outreach"], []))
    take_shortlists([ShortlistState.from_query(query, []) for query in work["options"]])


def _visit() -> str:
    return str(st.session_state.setdefault("visit", token_hex(8)))


def draft_query(draft: Draft, side: Side, on_screen: SavedScenario | None) -> dict[str, str]:
    method = draft.method
    query = {"s": to_link(on_screen or SavedScenario(draft.scenario, draft.kept_pairs))}
    if method.name != "search":
        query["method"] = method.name
    if method.solver is not None:
        query["solver"] = method.solver
    if method.solver is not None or method.time_limit != _SECONDS:
        query["limit"] = f"{method.time_limit:g}"
    if side == "a":
        query |= {"name": draft.name, "notes": draft.notes}
    return {_PREFIXES[side] + name: value for name, value in query.items() if value}


def draft_in(query: Mapping[str, str], side: Side) -> tuple[Draft, tuple[str, ...]] | None:
    """As `opened_draft`, or None if the link has no scenario for this side."""
    given, dropped = side_of(query, _PREFIXES[side]), list[str]()
    if (saved := saved_in(given, dropped)) is None:
        return None
    asked = {name: given[name] for name in _METHOD_PARAMETERS if name in given}
    draft, warnings = opened_draft(saved, sound_part(_method, asked, dropped))
    return draft, (*dropped, *warnings)


def unchecked_draft(query: Mapping[str, str]) -> Draft:
    """The reverse of `draft_query` for side A, without loading its area."""
    saved = from_link(query["s"])
    draft = Draft(saved.scenario, _method(query), query.get("name", ""), query.get("notes", ""))
    return draft if saved.plan is None else draft.keeping(tuple(saved.plan))


def _method(given: Mapping[str, str]) -> Method:
    try:
        seconds = float(given.get("limit", _SECONDS))
    except ValueError:
        raise ScenarioError(f"It must be seconds, not {quoted(given['limit'])}.") from None
    method = Method(given.get("method", "search"), given.get("solver"), seconds)
    return replace(method, time_limit=min(method.time_limit, longest_solve()))
