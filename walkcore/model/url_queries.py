"""The scenarios in the parameters of a link to any page."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from walkcore.errors import ScenarioError
from walkcore.model.saved import SavedScenario, from_link
from walkcore.model.scenario import Scenario

OPTION_PARAMETERS = ("s1", "s2", "s3", "s4", "s5")  # of the Options page
_SPELLED_OUT = ("area", "rules", "choice", "k", "sites")  # for a link written by hand


def side_of(query: Mapping[str, str], prefix: str) -> dict[str, str]:
    return {n.removeprefix(prefix): value for n, value in query.items() if n.startswith(prefix)}


def saved_in(query: Mapping[str, str]) -> SavedScenario | None:
    if "s" in query:
        saved = from_link(query["s"])
    elif spelled := {name: query[name] for name in _SPELLED_OUT if name in query}:
        saved = _spelled_out(spelled)
    else:
        return None
    return replace(saved, name=query.get("name", saved.name), notes=query.get("notes", saved.notes))


def query_of(link: str) -> dict[str, str]:
    try:
        return dict(parse_qsl(urlsplit(link).query))
    except ValueError:
        raise ScenarioError("It is not a web address.") from None


def scenarios_in(query: Mapping[str, str]) -> list[SavedScenario]:
    """Those of the Options page; or else Explore's one, or Compare's two."""
    options = [from_link(query[name]) for name in OPTION_PARAMETERS if query.get(name)]
    sides = (saved_in(side_of(query, prefix)) for prefix in ("", "b_"))
    return options or [saved for saved in sides if saved]


def _spelled_out(given: Mapping[str, str]) -> SavedScenario:
    values: dict[str, Any] = dict(given)
    if values.get("k", "").isdecimal() and len(values["k"]) < 9:
        values["k"] = int(values["k"])
    return SavedScenario(Scenario.from_dict(values))
