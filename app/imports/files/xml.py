"""XML, a piece at a time, with no entities or outside references."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser
from xml.parsers import expat

from app.imports.files import text
from app.problems import InputError
from app.runtime.cancellation import checkpoint

MAX_DEPTH = 40
# Elements held at once, which is those of one trade or one row.
MAX_ELEMENTS = 200_000
# Small enough that a piece's elements stay in the processor's cache.
PIECE = 2**14
# The parser reads an unfinished tag again with every piece, so one tag must not be long.
_MOST_PIECES_A_TAG = 2**20 // PIECE
_DECLARED = re.compile(r"<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]{1,40})[\"']")


class _RootReachedError(Exception):
    pass


class Document:
    """A user's XML file. Tags lose their namespaces.

    Attributes:
        root: The tag of its outermost element.
    """

    def __init__(self, body: bytes, encoding: str | None = None) -> None:
        self._body, self.encoding = body, encoding or _encoding_of(body)
        self.root = local_name(next(_events(self._pieces()))[1].tag)

    def elements(self, depth: int = 1) -> Iterator[Element]:
        """Each whole element at this depth, the root's being 0. None is kept after its turn."""
        for element in elements(self._pieces(), depth):
            for each in element.iter():
                if each.tag[0] == "{":
                    each.tag = local_name(each.tag)
            yield element

    def _pieces(self) -> Iterator[str]:
        with text.decoded(self._body, self.encoding) as stream:
            yield stream.read(PIECE).lstrip("\ufeff \t\r\n")
            yield from iter(partial(stream.read, PIECE), "")


def is_xml(body: bytes) -> bool:
    return re.match(r"<[?!]?[A-Za-z-]", text.opening(body)) is not None


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def elements(pieces: Iterable[str | bytes], depth: int) -> Iterator[Element]:
    """Each whole element at this depth, the root's being 0, with namespaces in its tags."""
    open_: list[Element] = []
    held = 0
    for event, element in _events(pieces):
        if event == "start":
            open_.append(element)
            held += 1
            if len(open_) > MAX_DEPTH:
                raise InputError("file", f"The XML is nested over {MAX_DEPTH} deep.")
            if held > MAX_ELEMENTS:
                raise InputError("file", f"One part of the XML has over {MAX_ELEMENTS:,} elements.")
            continue
        open_.pop()
        if len(open_) == depth:
            yield element
        if 0 < len(open_) <= depth:
            del open_[-1][0]
            held = 0


def _events(pieces: Iterable[str | bytes]) -> Iterator[Any]:
    parser: XMLPullParser[Element] = XMLPullParser(("start", "end"))
    prolog: expat.XMLParserType | None = _prolog_checker()
    quiet = 0
    try:
        for piece in pieces:
            checkpoint()
            if prolog:
                try:
                    prolog.Parse(piece)
                except _RootReachedError:
                    prolog = None
            parser.feed(piece)
            events = list(parser.read_events())
            quiet = 0 if events else quiet + 1
            if quiet > _MOST_PIECES_A_TAG:
                raise InputError("file", "The XML has a tag, a text or a comment of over 1 MiB.")
            yield from events
        parser.close()
        yield from parser.read_events()
    except UnicodeError:
        raise
    except (ParseError, expat.ExpatError, LookupError, ValueError) as error:
        raise InputError("file", f"This is not well-formed XML: {error}.") from None


def _prolog_checker() -> "expat.XMLParserType":
    """Entities and outside references are declared in a DOCTYPE, which precedes the root."""

    def refuse(*_: object) -> None:
        raise InputError("file", "The XML has a DOCTYPE, which is never read. Remove that line.")

    def stop(*_: object) -> None:
        raise _RootReachedError

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse, stop
    return parser


def _encoding_of(body: bytes) -> str:
    """The bytes decide before the declaration does, since editors save without changing it."""
    found = text.encoding_of(body)
    declared = _DECLARED.match(text.opening(body))
    if found == "cp1252" and declared and not declared[1].lower().startswith("utf"):
        return declared[1]
    return found
