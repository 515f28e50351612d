"""Figures and tables as HTML. Each figure carries its place in the JSON that it came from."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple

from markupsafe import Markup, escape

from app.render.text import printable

Cell = Any
NONE = Markup('<span class="none">None</span>')
_LONGEST_DECIMAL, _MOST_PLACES = 30, 8


@dataclass(frozen=True)
class Node:
    """A value in a request or an answer, which a page shows as it is.

    Attributes:
        path: A JSON Pointer, whose first part names the document.
        places: The decimal places of amounts of money.
    """

    value: Any
    path: str
    places: int = 0

    def __getitem__(self, key: str | int) -> "Node":
        """A part of it, which is false if it is absent."""
        if isinstance(key, int):
            part = self.value[key]
        elif isinstance(self.value, Mapping):
            part = self.value.get(key)
        else:
            part = getattr(self.value, key, None)
        step = str(key).replace("~", "~0").replace("/", "~1")
        return Node(part, f"{self.path}/{step}", self.places)

    def __bool__(self) -> bool:
        return self.value is not None

    def __iter__(self) -> Iterator["Node"]:
        return (self[place] for place in range(len(self.value or ())))

    def items(self) -> Iterator[tuple[str, "Node"]]:
        return ((key, self[key]) for key in self.value or ())

    def derived(self, value: Any, name: str) -> "Node":
        """What the page works out from the answers, such as a remainder."""
        return replace(self, value=value, path=f"/derived/{name}")

    def __html__(self) -> Markup:
        if self.value is None:
            return NONE
        if isinstance(self.value, bool):
            return self._tagged("Yes" if self.value else "No", "flag")
        if isinstance(self.value, int | float):
            return self.exact()
        if isinstance(self.value, list):
            return joined(self) or self._tagged("None", "empty")
        return self._tagged(printable(str(self.value)), "text")

    def exact(self, scale: int = 1) -> Markup:
        """Times `scale`, with every digit that it takes to get the same number back."""
        number = (Decimal(repr(self.value)) * scale).normalize()
        digits = f"{number:z,f}"
        return self._tagged(digits if len(digits) <= _LONGEST_DECIMAL else str(number), "n", scale)

    def rounded(self, digits: int = 4, scale: int = 1) -> Markup:
        number = Decimal(f"{scale * self.value:.{digits}g}")
        return self._tagged(f"{number:z,f}", "n", scale)

    def money(self, scale: int = 1) -> Markup:
        if self.value is None:
            return Markup('<span class="none">n/a</span>')
        return self._tagged(f"{scale * self.value:z,.{self.places}f}", "n", scale)

    def size(self) -> Markup:
        """An amount with no sign, where words say who pays it."""
        return self.money(-1 if self.value < 0 else 1)

    def called(self, label: Cell) -> Markup:
        """A code, in words that stand for it."""
        return self._tagged(label, "code")

    @property
    def sign(self) -> int:
        """That of an amount as it is shown."""
        shown = round(self.value or 0.0, self.places)
        return int(shown > 0) - int(shown < 0)

    def _tagged(self, shown: str, kind: str, scale: int = 1) -> Markup:
        scaled = f' data-scale="{scale}"' if scale != 1 else ""
        return Markup(
            f'<span class="{kind}" data-path="{escape(printable(self.path))}"{scaled}>'
            f"{escape(shown)}</span>"
        )


class Table(NamedTuple):
    """Rows whose first cell heads them.

    Attributes:
        style: `figures` aligns the other cells as numbers; `series` has no cell that heads a row.
        total: A last row, which the others add up to.
    """

    caption: Cell
    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    style: str = "figures"
    total: Sequence[Cell] = ()
    note: Cell = ""


def places_for(amount: float) -> int:
    """Whole units, unless that would leave this amount fewer than three digits."""
    return min(max(2 - math.floor(math.log10(amount)), 0), _MOST_PLACES) if amount else 0


def name(given: str) -> Markup:
    """A user's name for something, which cannot act as markup or reorder the words around it."""
    return Markup("<bdi>{}</bdi>").format(printable(given))


def words(template: str, *parts: Cell, **named: Cell) -> Markup:
    """A sentence of ours, with what goes in it escaped."""
    return Markup(template).format(*parts, **named)


def joined(parts: Iterable[Cell], separator: str = ", ") -> Markup:
    return Markup(separator).join(parts)


def labelled(pairs: Iterable[tuple[Cell, Cell]]) -> Markup:
    return joined((words('<span class="pair">{}: {}</span>', *pair) for pair in pairs), "; ")


def sentence_case(field: str) -> str:
    return field.replace("_", " ").capitalize()
