"""A table with a column for each term, and a row for each CSA, party or collateral."""

import re
from collections.abc import Iterator
from dataclasses import replace

from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.blocks import Block, is_value
from app.imports.csa.table.entries import Entry
from app.imports.csa.table.keys import Key, headings_by_column, role_of
from app.imports.csa.table.labels import Label, Labels
from app.imports.csa.table.names import CASH, SECURITIES, cash_in, is_currency_list, name_of
from app.imports.csa.table.notes import Notes
from app.imports.csa.table.vocabulary import Heading, Term
from app.imports.files.sheet import column_letters
from app.imports.sheets.cells import Cell, Row, first
from app.imports.tables.cells import is_total

_NAMING = ("collateral", "kind", "currency", "band")
_SUBTITLE = re.compile(
    r"cash|cash collateral|(government |corporate |eligible )?(bonds|securities)", re.I
)
_NOTE = re.compile(r"[*(]|.*:|(\S+ ){3}")


def read_across(block: Block, number: int, labels: Labels, notes: Notes) -> Iterator[Entry]:
    return _Table(block, number, labels, notes).entries()


class _Table:
    def __init__(self, block: Block, number: int, labels: Labels, notes: Notes) -> None:
        self._block, self._number, self._labels, self._notes = block, number, labels, notes
        self._heads = headings_by_column(block.headers)
        self._is_schedule = self._lists_collateral()
        self._roles: dict[int, Heading] = {}
        self._keys: dict[int, Key] = {}
        for column in sorted({k for row in block.rows for k in row if k < min(self._heads)}):
            self._roles[column] = "terms"
        for column, heads in self._heads.items():
            self._sort(column, heads)
        self._above: Row = {}
        title = notes.title.text if notes.title else ""
        is_kind = SECURITIES.search(title) and not re.search(r"(?i)(?<!non.)cash", title)
        self._kind = notes.title if is_kind else None

    def _lists_collateral(self) -> bool:
        """Whether a row is one collateral. Otherwise it is a whole CSA, or one party's terms."""
        for column, heads in self._heads.items():
            term, label = self._labels.term(heads[-1].text), self._labels.read(heads[-1].text)
            cells = [row[column] for row in self._block.rows if column in row and len(row) > 1]
            has_lists = term in known.LISTS and any(len(cash_in(c.text) or []) > 1 for c in cells)
            is_named = term in known.BY_COLLATERAL and label and label.name
            if term in known.OF_AGREEMENT or has_lists or is_named:
                return False
        return True

    def _sort(self, column: int, heads: tuple[Cell, ...]) -> None:
        role, label = role_of(heads), Label()
        for cell in reversed(heads):
            label = label.over(self._labels.read(cell.text) or Label())
        if any(cell.is_ignored for cell in heads):
            self._notes.leave_out(heads[-1], "its column is ignored by mapping")
            self._roles[column] = "unit"
        elif role in ("terms", "version", "party", "notes") or (
            role in _NAMING and self._is_schedule
        ):
            self._roles[column] = role
        elif role == "collateral" and label.term == Term.PROCEDURE:
            self._roles[column] = "version"
        elif not label.term and (label.party or label.version) and self._is_schedule:
            term = (
                self._notes.section.term
                if self._notes.section.term in known.BY_COLLATERAL
                else Term.ELIGIBLE
            )
            self._keys[column] = Key(replace(label, term=term).over(self._notes.section), heads)
        elif role == "value" and self._notes.section.term:
            self._keys[column] = Key(self._notes.section, heads)
        else:
            if label.term == Term.MARKET_FLOOR and self._is_schedule:
                label = replace(label, term=Term.FLOOR)
            self._keys[column] = Key(label, heads[::-1])

    def entries(self) -> Iterator[Entry]:
        header = [cell.text for cell in self._block.headers[-1].values()]
        rows = [row for row in self._block.rows if len(row) > 1]
        for row in self._block.rows:
            cell = first(row)
            if cell.is_ignored:
                self._notes.leave_out(cell, "its row is ignored by mapping")
            elif [each.text for each in row.values()] == header:
                self._notes.leave_out(cell, "the header again")
            elif is_total(cell.text) and self._is_schedule and cell.column in self._roles:
                self._notes.leave_out(cell, "its row is a total or a comment")
            elif len(row) == 1 and not self._names_collateral(cell):
                yield from self._notes.lone(cell, self._number)
            else:
                yield from self._row(row, len(rows) > 1)

    def _names_collateral(self, cell: Cell) -> bool:
        """Whether a cell that stands alone in its row is a collateral with no terms."""
        if not self._is_schedule or self._roles.get(cell.column) not in _NAMING:
            return False
        if _SUBTITLE.fullmatch(cell.text):
            self._kind = cell if SECURITIES.search(cell.text) else None
            return False
        said = self._labels.read(cell.text)
        if is_currency_list(cell.text) or (
            said is None and cell.text.isupper() and " " not in cell.text
        ):
            return True
        if said or _NOTE.match(cell.text) or known.STAGES.of(cell.text.split()[0]):
            return False
        raise cell.error(
            "may be a collateral with no terms, or a title. Give it a haircut of 0, or put "
            f"{cell.key}=ignore in mapping.",
            "mapping",
        )

    def _row(self, row: Row, is_one_of_many: bool) -> Iterator[Entry]:
        label, heads = self._label(row)
        if not self._is_schedule and is_one_of_many and not (label.version or label.party):
            label = replace(label, version=f"row {first(row).row}")
        label = label.over(Label(version=self._notes.version, party=self._notes.section.party))
        ticks = [k for k, key in self._keys.items() if key.label.term in known.LISTS]
        if label.name:
            implied = replace(label, term=Term.ELIGIBLE)
            yield Entry(
                heads[0],
                "no" if ticks else "yes",
                implied,
                heads[:1],
                self._number,
                is_implied=True,
            )
        for column, cell in row.items():
            key = self._keys.get(column)
            if cell.is_ignored:
                self._notes.leave_out(cell, "ignored by mapping")
            elif self._roles.get(column) == "notes":
                self._notes.remark(cell, "a note")
            elif key:
                own = (
                    label
                    if key.label.term in known.BY_COLLATERAL | known.LISTS
                    else replace(label, name=None)
                )
                if both := own.clash(key.label):
                    raise cell.error(f"is headed as both {both}. Keep one.")
                named = heads if label.name or label.party else ()
                yield Entry(
                    cell, cell.text, key.label.over(own), (*key.heads, *named), self._number
                )
            elif column not in self._roles:
                raise cell.error(
                    "is in a column with no heading. Give it one, put in quotes any value that has "
                    f"a comma, or put column {column_letters(column)}=ignore in mapping."
                )

    def _label(self, row: Row) -> tuple[Label, tuple[Cell, ...]]:
        """Whose row it is. A blank under a CSA, a party or a kind repeats what is above it."""
        label, naming, heads = Label(), dict[str, Cell](), list[Cell]()
        for column, role in self._roles.items():
            carried = role in ("version", "party", "kind") or (
                role == "collateral" and "band" in self._roles.values()
            )
            cell = row.get(column) or (self._above.get(column) if carried else None)
            if cell is None or role in ("notes", "unit"):
                continue
            self._above[column] = cell
            said = self._labels.read(cell.text)
            if role in _NAMING:
                naming.setdefault(role, cell)
            elif role == "party" or (
                role == "terms" and said and said.party and "proposal" not in cell.text.lower()
            ):
                if not said or not said.party or said.term:
                    raise cell.unknown("is not a party that is known", "theirs")
                label, heads = label.over(said), [*heads, cell]
            elif role == "version" or not self._is_schedule or (said and said.version):
                label = label.over(Label(version=cell.text))
            elif column in self._heads or not is_value(cell.text) or is_currency_list(cell.text):
                naming.setdefault("collateral", cell)
        if not naming:
            if self._is_schedule and any(role in _NAMING for role in self._roles.values()):
                raise first(row).error("is in a row that names no collateral. Name it.")
            return label, tuple(heads)
        cells = [
            naming[role] for role in ("collateral", "currency", "kind", "band") if role in naming
        ]
        return replace(label, name=self._name(naming, cells[0])), (cells[0], *heads)

    def _name(self, naming: dict[str, Cell], cell: Cell) -> str:
        """Cash goes by its currency. A security has its own name, or its currency and its kind."""
        parts = {
            role: each.text for role, each in naming.items() if each.text not in ("-", "n/a", "N/A")
        }
        kind = parts.get("kind") or (self._kind.text if self._kind else "")
        named = [name_of(naming[r], parts[r]) for r in ("collateral", "currency") if r in parts]
        named = [name for name in dict.fromkeys(named) if name != CASH]
        if named and not is_currency_list(named[0]):
            words = named[1::-1] if self._is_in_several(naming) else named[:1]
        elif len(named) > 1:
            raise cell.error(f"is in a row for both {named[0]} and {named[1]}. Keep one.")
        elif kind and cash_in(kind) is None:
            words = [*named, kind]
        else:
            return named[0] if named else CASH
        return name_of(cell, " ".join(filter(None, [*words, parts.get("band")])))

    def _is_in_several(self, naming: dict[str, Cell]) -> bool:
        """Whether other rows give the same security in other currencies."""
        name, currency = naming.get("collateral"), naming.get("currency")
        if name is None or currency is None:
            return False
        rows = (row for row in self._block.rows if name.column in row and currency.column in row)
        same = (row for row in rows if row[name.column].text.casefold() == name.text.casefold())
        return any(row[currency.column].text != currency.text for row in same)
