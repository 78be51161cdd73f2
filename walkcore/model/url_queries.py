"""The scenarios in the parameters of a link to any page. A bad part does not spoil the rest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlsplit

from walkcore.errors import ScenarioError, WalkcoreError, quoted, refuse
from walkcore.model.saved import SavedScenario, unpacked
from walkcore.model.scenario import Scenario

OPTION_PARAMETERS = ("s1", "s2", "s3", "s4", "s5")  # of the Options page
LONGEST_QUERY = 7000  # characters; nginx and Apache refuse a request line of over 8 kB

_SPELLED_OUT = ("area", "rules", "choice", "k", "sites")  # for a link written by hand
_MOST_PARTS, _MOST_TRIES = 64, 200

Made = TypeVar("Made")
_Part = tuple[str, range | None]  # a field, whole or as a run of its entries


def side_of(query: Mapping[str, str], prefix: str) -> dict[str, str]:
    return {n.removeprefix(prefix): value for n, value in query.items() if n.startswith(prefix)}


def saved_in(query: Mapping[str, str], dropped: list[str]) -> SavedScenario | None:
    """`dropped` gains a sentence for each part that is left out."""
    values: Any
    if "s" in query:
        values = unpacked(query["s"])
    elif spelled := {name: query[name] for name in _SPELLED_OUT if name in query}:
        k = spelled.get("k", "")
        values = {**spelled, "k": int(k)} if k.isdecimal() and len(k) < 9 else spelled
    else:
        return None
    fields, kept = SavedScenario.parts_of(values)
    bare = SavedScenario(sound_scenario(fields, dropped, lambda scenario: scenario))
    kept |= {name: query[name] for name in ("name", "notes") if name in query}
    return sound_part(lambda sound: replace(bare, **sound), kept, dropped)


def sound_scenario(fields: Any, dropped: list[str], use: Callable[[Scenario], Made]) -> Made:
    """What `use` makes of as many of a scenario's fields and changes as it can."""
    if not isinstance(fields, Mapping) or "area" not in fields:
        raise ScenarioError("The scenario names no area.")
    area = {"area": fields["area"]}
    return sound_part(lambda sound: use(Scenario.from_dict(area | sound)), fields, dropped)


def sound_part(
    make: Callable[[dict[str, Any]], Made], fields: Mapping[str, Any], dropped: list[str]
) -> Made:
    """What `make` gives for the fields, less those fields or entries that it refuses.

    Fields are added while any fits, since one may need another. Those left are then bisected.
    """
    try:
        return make(dict(fields))
    except WalkcoreError:
        if len(fields) > _MOST_PARTS:
            raise
    made, tries = make({}), 0
    kept: list[_Part] = []
    parts: list[_Part] = [(name, None) for name in fields]
    refused: dict[_Part, str] = {}
    while parts and tries < _MOST_TRIES:
        refused, tries = {}, tries + len(parts)
        for part in parts:
            try:
                made = make(_joined(fields, [*kept, part]))
                kept.append(part)
            except WalkcoreError as error:
                refused[part] = str(error)
        if len(refused) < len(parts):
            parts = list(refused)
        else:
            halves = [half for part in parts for half in _halves(fields, part)]
            parts = halves if len(parts) < len(halves) <= _MOST_PARTS else []
    for (name, _), reason in refused.items():
        what = "Part of" if any(name == other for other, _ in kept) else "The setting"
        if (said := f"{what} {quoted(name)} was left out. {reason}") not in dropped:
            dropped.append(said)
    return made


def link_end(query: str) -> str:
    """A query that a server might refuse goes in the fragment, which browsers do not send."""
    return f"#?{query}" if len(query) > LONGEST_QUERY else f"?{query}"


def query_of(link: str) -> dict[str, str]:
    try:
        address = urlsplit(link)
        return dict(parse_qsl(f"{address.fragment.partition('?')[2]}&{address.query}"))
    except ValueError:
        raise ScenarioError("It is not a web address.") from None


def scenarios_in(query: Mapping[str, str]) -> list[SavedScenario]:
    """Those of the Options page; or else Explore's one, or Compare's two. All must be whole."""
    options = [{"s": query[name]} for name in OPTION_PARAMETERS if query.get(name)]
    dropped: list[str] = []
    found = [saved_in(each, dropped) for each in options or (query, side_of(query, "b_"))]
    refuse(said.partition(" was left out. ")[2] for said in dropped)
    return [saved for saved in found if saved]


def _halves(fields: Mapping[str, Any], part: _Part) -> list[_Part]:
    name, run = part
    if run is None and isinstance(fields[name], list | dict):
        run = range(len(fields[name]))
    if run is None or len(run) < 2:
        return [part]
    return [(name, run[: len(run) // 2]), (name, run[len(run) // 2 :])]


def _joined(fields: Mapping[str, Any], parts: Sequence[_Part]) -> dict[str, Any]:
    joined = {name: fields[name] for name, _ in parts}
    for name in {name for name, run in parts if run}:
        rows = sorted(row for other, run in parts if other == name for row in run or ())
        whole = fields[name]
        entries = list(whole.items() if isinstance(whole, dict) else whole)
        joined[name] = type(whole)(entries[row] for row in rows)
    return joined
