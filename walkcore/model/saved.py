"""A scenario with its plan, as it is kept: in the cache, in a file or in a link."""

import base64
import json
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar
from urllib.parse import parse_qsl, urlsplit

from walkcore.errors import ScenarioError, SourceError, WalkcoreError, quoted, refuse, shortened
from walkcore.files import decoded
from walkcore.model.field_types import CategoriesAt
from walkcore.model.scenario import SCENARIO_VERSION, CategoryAt, Scenario

LONGEST_NAME = 80
LONGEST_NOTES = 1000
LONGEST_LABEL = 1000
MOST_LABELS = 200_000
MOST_PLACEMENTS = 100_000
MOST_IN_FILE = 5000  # scenarios
LARGEST_FILE = 20_000_000  # bytes
LARGEST_LINK = 1_000_000  # bytes, unpacked

_FORMAT = "walkcore_scenario"

OPTION_PARAMETERS = ("s1", "s2", "s3", "s4", "s5")  # of the Options page
LONGEST_QUERY = 7000  # characters; nginx and Apache refuse a request line of over 8 kB

_SPELLED_OUT = ("area", "rules", "choice", "k", "sites")  # for a link written by hand
_MOST_PARTS, _MOST_TRIES = 64, 200

Made = TypeVar("Made")
_Part = tuple[str, range | None]  # a field, whole or as a run of its entries


@dataclass(frozen=True)
class SavedScenario:
    scenario: Scenario
    plan: Sequence[CategoryAt] | None = None  # None: find one when it is opened
    name: str = ""
    notes: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)  # to name a place that has gone
    file_notes: tuple[str, ...] = field(default=(), compare=False)  # on how its file was read

    def __post_init__(self) -> None:
        for what, text, most in (
            ("name", self.name, LONGEST_NAME),
            ("notes", self.notes, LONGEST_NOTES),
        ):
            if not isinstance(text, str) or len(text) > most:
                raise ScenarioError(f"A scenario's {what} must be text of up to {most} characters.")
        if self.plan is not None:
            refuse(CategoriesAt(MOST_PLACEMENTS).shape_faults("plan", self.plan))
        labels = self.labels
        if not isinstance(labels, Mapping) or not all(isinstance(v, str) for v in labels.values()):
            raise ScenarioError("labels must give a text for each id that it names.")
        if len(labels) > MOST_LABELS:
            raise ScenarioError(f"labels has {len(labels):,} entries; the most is {MOST_LABELS:,}.")
        # A label only names a place that has gone, so a long one is cut, and the plan still opens.
        cut = {place: shortened(label, LONGEST_LABEL) for place, label in labels.items()}
        object.__setattr__(self, "labels", cut)
        if self.plan is not None:
            object.__setattr__(self, "plan", tuple(map(tuple, self.plan)))

    def to_dict(self) -> dict[str, Any]:
        plan = None if self.plan is None else [list(pair) for pair in self.plan]
        named = {"name": self.name, "notes": self.notes, "scenario": self.scenario.to_dict()}
        return {_FORMAT: SCENARIO_VERSION, **named, "plan": plan, "labels": dict(self.labels)}

    @classmethod
    def from_dict(cls, values: Any) -> Self:
        """From `to_dict`, or from a scenario's own fields, as someone might write them."""
        fields, kept = cls.parts_of(values)
        return cls(Scenario.from_dict(fields), **kept)

    @staticmethod
    def parts_of(values: Any) -> tuple[Any, dict[str, Any]]:
        """The scenario's fields, and what is kept with it. Neither has been checked."""
        if isinstance(values, dict) and _FORMAT not in values and "area" in values:
            return values, {}
        if not isinstance(values, dict) or not isinstance(values.get(_FORMAT), int):
            raise ScenarioError("It does not hold a walkcore scenario.")
        if values[_FORMAT] > SCENARIO_VERSION:
            raise ScenarioError(
                f"It was made by a newer walkcore (format {quoted(values[_FORMAT])}). "
                "Update walkcore."
            )
        kept = {n: values[n] for n in ("plan", "name", "notes", "labels") if n in values}
        return values.get("scenario", {}), kept


def to_file(saved: SavedScenario | Sequence[SavedScenario]) -> str:
    values = saved.to_dict() if isinstance(saved, SavedScenario) else [s.to_dict() for s in saved]
    return json.dumps(values, indent=2, ensure_ascii=False) + "\n"


def from_file(content: bytes, name: str) -> list[SavedScenario]:
    """A file holds one scenario, or a list of them."""
    try:
        if len(content) > LARGEST_FILE:
            raise ScenarioError(f"It is larger than {LARGEST_FILE // 10**6} MB.")
        text, notes = decoded(content, shortened(name))
        values = _parsed(text)
        entries = values if isinstance(values, list) else [values]
        if len(entries) > MOST_IN_FILE:
            raise ScenarioError(
                f"It holds {len(entries):,} scenarios; the most is {MOST_IN_FILE:,}."
            )
        return [replace(SavedScenario.from_dict(entry), file_notes=notes) for entry in entries]
    except SourceError:
        raise ScenarioError(f"{shortened(name)} cannot be opened. It is not a text file.") from None
    except ScenarioError as error:
        raise ScenarioError(f"{shortened(name)} cannot be opened. {error}") from None


def to_link(saved: SavedScenario) -> str:
    """Text for a URL. Its checksum tells a link that was cut or mistyped."""
    values = {name: value for name, value in saved.to_dict().items() if value or value == []}
    packed = zlib.compress(json.dumps(values, separators=(",", ":")).encode(), 9)
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")


def from_link(text: str) -> SavedScenario:
    return SavedScenario.from_dict(unpacked(text))


def unpacked(text: str) -> Any:
    unpacker = zlib.decompressobj()
    try:
        content = unpacker.decompress(base64.urlsafe_b64decode(text + "==="), LARGEST_LINK)
    except (ValueError, zlib.error):
        content = b""
    if len(content) == LARGEST_LINK and not unpacker.eof:
        raise ScenarioError(f"It holds over {LARGEST_LINK // 10**6} MB, the most that a link may.")
    if not content or not unpacker.eof:
        raise ScenarioError("It is damaged, or was cut short when it was copied.")
    return _parsed(content)


def _parsed(text: str | bytes) -> Any:
    try:
        values = json.loads(text)
        json.dumps(values, ensure_ascii=False).encode()  # half a surrogate pair cannot be stored
    except json.JSONDecodeError as error:
        raise ScenarioError(f"It is not valid JSON: {error.msg}, line {error.lineno}.") from None
    except (ValueError, RecursionError):
        raise ScenarioError("It is not valid JSON.") from None
    return values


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
