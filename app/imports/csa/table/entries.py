"""A value in a sheet of terms, with all that its row and its column say of it."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.labels import Label, Labels
from app.imports.csa.table.names import name_of
from app.imports.csa.table.vocabulary import Term
from app.imports.sheets.cells import Cell
from app.imports.sheets.phrases import Phrases
from app.problems import InputError, quote

_NOTHING = Phrases(
    {True: "none|nil|no|n a|na|not applicable|null|no floor|not floored|unfloored|no haircut"}
)
_BETWEEN = re.compile(r"; ?|, (?=\D)| / | and ")
_KEYED = re.compile(r"(.+?)(?: ?[:=] ?| (?=[-+\u2212(]?\d|unlimited|zero|infinit))(.+)", re.I)


@dataclass(frozen=True)
class Entry:
    """One value.

    Attributes:
        text: The cell's, or the part of it that is for one party or one collateral.
        heads: The cells that gave its label. The first names its term.
        block: Counts the sheet's tables.
        is_implied: Whether it only says that a schedule has a row for its collateral.
        blank_in: The CSA that is being read, if that is blank here and this is the current value.
    """

    cell: Cell
    text: str
    label: Label
    heads: tuple[Cell, ...]
    block: int
    is_implied: bool = False
    blank_in: str | None = None

    @property
    def term(self) -> Term | None:
        return self.label.term

    @property
    def is_nothing(self) -> bool:
        """Whether it says that there is no such term."""
        return not self.text.strip("-\u2013\u2014") or bool(_NOTHING.of(self.text))

    @property
    def has_figures(self) -> bool:
        """Whether its digits may tell the file's decimal mark. A name's and a date's do not."""
        is_figure = self.term in known.AMOUNTS | known.BY_COLLATERAL | {Term.COLLATERAL_RATIO}
        return is_figure and not self.cell.text.startswith("{")

    @property
    def cited(self) -> str:
        return f"{self.cell.cited}, for {self.title}," if self.heads else self.cell.cited

    @property
    def title(self) -> str:
        return quote(self.heads[0].written)

    def error(self, message: str, field: str = "file") -> InputError:
        return InputError(field, f"{self.cited} {message}")

    def saying(self, text: str, label: Label) -> "Entry":
        return replace(self, text=text, label=label.over(self.label))


def parts_of(entry: Entry, labels: Labels) -> Iterator[Entry]:
    """A cell may hold a value for each party or collateral, in words or as a JSON object."""
    term = entry.term
    by_name = term in known.BY_COLLATERAL and not entry.label.name
    by_party = term in known.AMOUNTS | {Term.SUBSTITUTION, Term.CONSENT} and not entry.label.party
    if not (by_name or by_party):
        yield entry
    elif entry.text.startswith("{"):
        for key, value in _object(entry).items():
            label = (
                Label(name=name_of(entry.cell, key)) if by_name else Label(party=labels.party(key))
            )
            if label == Label():
                raise entry.error('has a key that is neither "theirs" nor "ours". Mend it.')
            own = Label(unit="decimal" if by_name else None, is_own=True)
            yield entry.saying(str(value), label.over(entry.label).over(own))
    else:
        yield from _keyed(entry, labels, by_name) or [entry]


def _object(entry: Entry) -> dict[str, object]:
    try:
        pairs: list[tuple[str, object]] = json.loads(entry.text, object_pairs_hook=list)
    except ValueError:
        raise entry.error("starts as a JSON object, but is not one. Mend it.") from None
    if len(dict(pairs)) < len(pairs) or any(value is None for _, value in pairs):
        raise entry.error("has a null, or a key twice. Give each key one value.")
    return dict(pairs)


def _keyed(entry: Entry, labels: Labels, by_name: bool) -> list[Entry]:
    found = []
    for part in _BETWEEN.split(entry.text):
        if not (match := _KEYED.fullmatch(part)):
            return []
        key, label = match[1], labels.read(match[1])
        if (not by_name and label and label.party and not label.term) or (
            by_name and label and label == Label(name=label.name) and label.name
        ):
            found.append(entry.saying(match[2], label))
        elif by_name and (":" in part or "=" in part or entry.term in known.HAIRCUTS):
            found.append(entry.saying(match[2], Label(name=name_of(entry.cell, key))))
        else:
            return []
    return found
