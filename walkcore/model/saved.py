"""A scenario with its plan, as it is kept: in the cache, in a file or in a link."""

import base64
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from walkcore.decoding import decoded
from walkcore.errors import ScenarioError, SourceError, quoted, refuse, shortened
from walkcore.model.scenario import SCENARIO_VERSION, CategoryAt, Scenario
from walkcore.model.shapes import CategoriesAt

LONGEST_NAME = 80
LONGEST_NOTES = 1000
LONGEST_LABEL = 1000
MOST_LABELS = 200_000
MOST_PLACEMENTS = 100_000
MOST_IN_FILE = 5000  # scenarios
LARGEST_FILE = 20_000_000  # bytes
LARGEST_LINK = 1_000_000  # bytes, unpacked

_FORMAT = "walkcore_scenario"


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
