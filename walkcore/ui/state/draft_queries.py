"""A draft as the parameters of a link, and back."""

from collections.abc import Mapping

from walkcore.errors import ScenarioError, quoted
from walkcore.model.saved import SavedScenario, to_link
from walkcore.model.url_queries import saved_in, side_of
from walkcore.solvers.method import Method
from walkcore.ui.state.draft import Draft, opened_draft
from walkcore.ui.state.session import Side

_PREFIXES: Mapping[Side, str] = {"a": "", "b": "b_"}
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
    given = side_of(query, _PREFIXES[side])
    saved = saved_in(given)
    return None if saved is None else opened_draft(saved, _method(given))


def _method(given: Mapping[str, str]) -> Method:
    try:
        seconds = float(given.get("limit", _SECONDS))
    except ValueError:
        raise ScenarioError(f"Its limit must be seconds, not {quoted(given['limit'])}.") from None
    return Method(given.get("method", "search"), given.get("solver"), seconds)
