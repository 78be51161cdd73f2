"""Streams OpenStreetMap XML into plain elements, as the website, Overpass and JOSM write it."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from walkcore.errors import SourceError

MOST_ELEMENTS = 30_000_000
MEMBER_KINDS = ("node", "way", "relation")

Tags = dict[str, str]
Member = tuple[int, int, str]  # position in MEMBER_KINDS, id, role


@dataclass
class Elements:
    """Nodes may repeat: Overpass sends one with its tags, and again bare as part of a way."""

    node_id: "array[int]" = field(default_factory=lambda: array("q"))
    lon: "array[float]" = field(default_factory=lambda: array("d"))
    lat: "array[float]" = field(default_factory=lambda: array("d"))
    node_tags: dict[int, Tags] = field(default_factory=dict)
    ways: dict[int, tuple["array[int]", Tags]] = field(default_factory=dict)
    relations: dict[int, tuple[list[Member], Tags]] = field(default_factory=dict)


def parse_xml(chunks: Iterable[bytes], name: str) -> Elements:
    reader = _Reader(name)
    try:
        for chunk in chunks:
            reader.parser.Parse(chunk)
            reader.require_few_enough()
        reader.parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise SourceError(
            f"{name} cannot be read as OpenStreetMap XML (line {error.lineno}: "
            f"{expat.ErrorString(error.code)}). If it is damaged or cut short, download it again."
        ) from error
    except KeyError as error:
        reader.refuse(f"the attribute {error} is missing.")
    except (ValueError, OverflowError, LookupError):
        reader.refuse("an id, a coordinate or the encoding is not valid.")
    return reader.elements


class _Reader:
    def __init__(self, name: str) -> None:
        self.elements, self._name = Elements(), name
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._root
        # Entities could point at other files, or swell without limit.
        self.parser.StartDoctypeDeclHandler = lambda *_: self.refuse(
            "this is not OpenStreetMap XML, which has no DOCTYPE. It may be a saved web page."
        )
        # Where the children of the current element go.
        self._node: int | None = None
        self._tags: Tags = {}
        self._refs: array[int] = array("q")
        self._members: list[Member] = []
        self._words: dict[str, str] = {}

    def refuse(self, cause: str) -> NoReturn:
        raise SourceError(f"{self._name}, line {self.parser.CurrentLineNumber}: {cause}")

    def require_few_enough(self) -> None:
        found = self.elements
        if len(found.node_id) + len(found.ways) + len(found.relations) > MOST_ELEMENTS:
            raise SourceError(
                f"{self._name} has over {MOST_ELEMENTS:,} nodes and ways. Cut it to one city."
            )

    def _root(self, kind: str, _: dict[str, str]) -> None:
        if kind != "osm":
            self.refuse(f"this is not OpenStreetMap XML: it starts with <{kind[:40]}>, not <osm>.")
        self.parser.StartElementHandler = self._start

    def _start(self, kind: str, values: dict[str, str]) -> None:
        if kind == "nd":
            if "ref" in values:  # the outline that Overpass draws inside a member has none
                self._refs.append(_id(values["ref"]))
        elif kind == "tag":
            if self._node is not None:
                self._tags = self.elements.node_tags.setdefault(self._node, {})
            key, value, shared = values["k"], values["v"], self._words.setdefault
            self._tags[shared(key, key)] = shared(value, value)
        elif kind in MEMBER_KINDS:
            self._element(kind, values)
        elif kind == "member":
            member = MEMBER_KINDS.index(values["type"]), _id(values["ref"]), values.get("role", "")
            self._members.append(member)
        else:
            self._node, self._tags = None, {}
            if kind == "remark":
                self.refuse(
                    "the server that made this file stopped early, so it is not complete. "
                    "Download it again, or a smaller part."
                )

    def _element(self, kind: str, values: dict[str, str]) -> None:
        found, number = self.elements, _id(values["id"])
        self._node, self._tags, self._refs, self._members = None, {}, array("q"), []
        if values.get("action") == "delete" or values.get("visible") == "false":
            return
        if kind == "node":
            lon, lat = float(values["lon"]), float(values["lat"])
            if not (abs(lon) <= 180 and abs(lat) <= 90):
                self.refuse(f"longitude {lon:g}, latitude {lat:g} is out of range.")
            self._node = number
            found.node_id.append(number)
            found.lon.append(lon)
            found.lat.append(lat)
        elif kind == "way":
            self._tags = found.ways.get(number, (None, self._tags))[1]
            found.ways[number] = self._refs, self._tags
        else:
            self._tags = found.relations.get(number, (None, self._tags))[1]
            found.relations[number] = self._members, self._tags


def _id(text: str) -> int:
    if abs(number := int(text)) >= 2**62:
        raise OverflowError
    return number
