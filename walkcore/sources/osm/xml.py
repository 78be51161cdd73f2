"""What Overpass and JOSM add to OpenStreetMap XML, put in terms that osmium knows.

Left to itself, it keeps what JOSM's user has deleted, overlooks a server's remark that it stopped
early, and refuses a root without a version, a `center`, and a member with its own nodes.
"""

import re
from collections.abc import Iterable, Iterator

from walkcore.errors import SourceError

_LONGEST_ELEMENT_BYTES = 2**26
_UNVERSIONED_ROOT = re.compile(rb"<osm(?![^>]*\sversion\s*=)(?=[\s>/])")
_DELETED = re.compile(rb"""<(node|way|relation)(\s[^<>]*\baction=["']delete["'][^<>]*>)""")
_VISIBLE = re.compile(rb"""\svisible=["']\w+["']""")
_CENTRE = re.compile(rb"<center\s[^<>]*/>")
_DRAWN_MEMBER = re.compile(rb"(<member\s[^<>]*[^/<>])>((?:\s*<nd[^<>]*/>)*)\s*</member>")
_REF = re.compile(rb"""\bref=(["']-?[0-9]+["'])""")


def standard_xml(chunks: Iterable[bytes], name: str) -> Iterator[bytes]:
    for number, piece in enumerate(_whole_elements(chunks)):
        if b"<remark" in piece:
            raise SourceError(
                f"{name} is not complete: the server that made it stopped early. Download it "
                "again, or a smaller part."
            )
        if number == 0:
            piece = _UNVERSIONED_ROOT.sub(b'<osm version="0.6"', piece, count=1)
        if b"action=" in piece:
            piece = _DELETED.sub(_invisible, piece)
        yield _members_as_ways(_CENTRE.sub(b"", piece))


def _whole_elements(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The same bytes, parted only before a node, a way or a relation."""
    rest = b""
    for chunk in chunks:
        rest += chunk
        end = max(rest.rfind(start) for start in (b"<node ", b"<way ", b"<relation "))
        if len(rest) > _LONGEST_ELEMENT_BYTES:
            end = len(rest)
        if end > 0:
            yield rest[:end]
            rest = rest[end:]
    yield rest


def _invisible(element: re.Match[bytes]) -> bytes:
    """JOSM keeps what its user has deleted."""
    return b'<%s visible="false"%s' % (element[1], _VISIBLE.sub(b"", element[2]))


def _members_as_ways(piece: bytes) -> bytes:
    """Overpass's `out geom` draws a relation's ways inside it."""
    if b"</member>" not in piece:
        return piece
    ways = b"".join(
        b"<way id=%s>%s</way>" % (ref[1], nodes)
        for member, nodes in _DRAWN_MEMBER.findall(piece)
        if nodes and (ref := _REF.search(member))
    )
    return _DRAWN_MEMBER.sub(rb"\1/>", piece).replace(b"<relation ", ways + b"<relation ", 1)
