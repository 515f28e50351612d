"""An element of ORE's XML, as terms that must all be read."""

import math
import re
from datetime import date
from functools import lru_cache
from xml.etree.ElementTree import Element

from app.imports.tables import dates
from app.imports.trades.booking.terms import Terms
from app.imports.trades.entries import NotImportedError
from app.problems import quote

_NUMBER = re.compile(r"[-+]?(\d{1,40}(\.\d{0,40})?|\.\d{1,40})(e[-+]?\d{1,3})?", re.I | re.ASCII)
_LONGEST_TEXT = 300


class Node(Terms):
    """An element's children. An empty one is the same as none."""

    def __init__(self, element: Element, path: str = "") -> None:
        self.path = path
        self._children: dict[str, list[Element]] = {}
        for child in element:
            self._children.setdefault(child.tag, []).append(child)
        self._read: set[str] = set()
        self._opened: list[Node] = []

    def place(self, name: str) -> str:
        return f"{self.path}/{name}" if self.path else name

    def text(self, name: str) -> str:
        if (element := self._one(name)) is None:
            return ""
        if len(element) or element.attrib:
            raise self.fault(name, "It should hold one plain value.")
        return text_of(element)

    def to_number(self, text: str) -> float | None:
        return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None

    def to_date(self, text: str) -> date | None:
        return _day(text)

    def has(self, name: str) -> bool:
        return name in self._children and any(map(_has_content, self._children[name]))

    def skip(self, *names: str) -> None:
        """For elements that change no payment."""
        self._read.update(names)

    def child(self, name: str) -> "Node":
        """With no children if it is absent."""
        element = self._one(name)
        return self._open(Element(name) if element is None else element, name)

    def children(self, name: str) -> list["Node"]:
        return [self._open(each, f"{name}[{k}]") for k, each in enumerate(self._all(name), 1)]

    def listed(self, name: str, attribute: str = "") -> list[tuple[str, str]]:
        """The text of each child of this name, and the one attribute that it may have."""
        elements = self._all(name)
        if any(len(each) or each.attrib.keys() - {attribute} for each in elements):
            raise self.fault(name, "It has an element or an attribute that we do not know.")
        return [(text_of(each), each.get(attribute, "").strip()) for each in elements]

    def check_all_read(self) -> None:
        for name in self._children:
            if name not in self._read and self.has(name):
                where = f"{self.path or 'The trade'} has {quote(name)}"
                raise NotImportedError(f"{where}, which is a term that we do not value.")
        for node in self._opened:
            node.check_all_read()

    def _all(self, name: str) -> list[Element]:
        self._read.add(name)
        return self._children.get(name, [])

    def _one(self, name: str) -> Element | None:
        elements = self._all(name)
        if len(elements) > 1:
            raise self.fault(name, f"There are {len(elements)} of them, and we can read only one.")
        return elements[0] if elements else None

    def _open(self, element: Element, name: str) -> "Node":
        if text := text_of(element):
            raise self.fault(name, f"It holds {quote(text)}, where elements should be.")
        self._opened.append(Node(element, self.place(name)))
        return self._opened[-1]


def text_of(element: Element | None) -> str:
    text = "" if element is None else (element.text or "").strip()
    return text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + " (cut)"


def _has_content(element: Element) -> bool:
    return any(text_of(each) or each.attrib for each in element.iter())


@lru_cache(maxsize=2**16)
def _day(text: str) -> date | None:
    """ORE has the year first or the day first. Its two-digit years follow a rule of their own."""
    return dates.day(text, "dmy", 2000) if re.search(r"\d{4}", text) else None
