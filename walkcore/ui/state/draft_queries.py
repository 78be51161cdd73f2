"""A draft as the parameters of a link, and back."""

from collections.abc import Mapping
from dataclasses import replace

from walkcore.errors import ScenarioError, quoted
from walkcore.hosting import longest_solve
from walkcore.model.saved import SavedScenario, from_link, to_link
from walkcore.model.url_queries import saved_in, side_of, sound_part
from walkcore.solvers.method import Method
from walkcore.ui.state.draft import Draft, opened_draft
from walkcore.ui.state.session import Side

_PREFIXES: Mapping[Side, str] = {"a": "", "b": "b_"}
_METHOD_PARAMETERS = ["method", "solver", "limit"]
_SECONDS = 30.0  # what a link that gives no limit means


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
