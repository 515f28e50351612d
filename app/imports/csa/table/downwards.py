"""A table with a row for each term."""

from collections.abc import Iterator
from dataclasses import replace

from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.blocks import Block, is_value
from app.imports.csa.table.entries import Entry
from app.imports.csa.table.keys import Key, headings_by_column, keys_of, role_of
from app.imports.csa.table.labels import Label, Labels
from app.imports.csa.table.names import is_currency_list, name_of
from app.imports.csa.table.notes import Notes
from app.imports.csa.table.versions import stage_of
from app.imports.csa.table.vocabulary import Heading, Term
from app.imports.files.sheet import column_letters, shown
from app.imports.sheets.cells import Cell, Row, first
from app.imports.sheets.figures import is_figure
from app.imports.sheets.phrases import FLAGS

_QUALIFIERS = ("unit", "party", "currency", "collateral", "version")
_WITH_FIGURES = known.AMOUNTS | known.BY_COLLATERAL | {Term.COLLATERAL_RATIO}


def read_downwards(
    block: Block, number: int, labels: Labels, notes: Notes, headings: list[str]
) -> Iterator[Entry]:
    """`headings` gains those of columns of values that name no CSA."""
    table = _Table(block, number, labels, notes)
    for key in table.keys.values():
        if key.heads and not (key.label.version or key.label.party or key.label.name):
            headings.append(shown(key.heads[0].written))
    if any(key.label.version for key in table.keys.values()):
        notes.version = None
    return table.entries()


class _Table:
    def __init__(self, block: Block, number: int, labels: Labels, notes: Notes) -> None:
        self._block, self._number, self._labels, self._notes = block, number, labels, notes
        self._at = block.labels_at
        self._lines = _with_lists_joined(block, labels)
        self._rows = [row for row in self._lines if len(row) > 1]
        self._heads = headings_by_column(block.headers)
        self._roles: dict[int, Heading] = {}
        used = sorted(
            {k for row in self._rows for k in row if k > self._at}
            | {k for k in self._heads if k > self._at}
        )
        for column in used:
            if role := self._role(column, used):
                self._roles[column] = role
        values = [column for column in used if column not in self._roles]
        if self._heads:
            headed = {k: self._heads[k] for k in values if k in self._heads}
            self.keys = keys_of(headed, labels, self._is_by_name(headed))
        else:
            self.keys = self._unheaded(values)
        self._group: tuple[Label, tuple[Cell, ...]] = Label(), ()

    def _role(self, column: int, used: list[int]) -> Heading | None:
        """That of a column that holds no values."""
        heads = self._heads.get(column, ())
        if any(cell.is_ignored for cell in heads):
            return "notes"
        if heads:
            role = role_of(heads)
            return role if role in (*_QUALIFIERS, "notes") and len(used) > 1 else None
        rows = [row for row in self._rows if column in row]
        if column == used[0] or not rows:
            return None
        said = [self._labels.read(row[column].text) for row in rows]
        terms = [self._labels.term(first(row).text) for row in rows]
        if (
            all(s and not s.term and not s.version and not s.party for s in said)
            and set(terms) <= _WITH_FIGURES
        ):
            return "unit"
        is_prose = all(
            len(row[column].text.split()) > 2 and not is_value(row[column].text) for row in rows
        )
        return "notes" if is_prose and self._heads else None

    def _is_by_name(self, headed: dict[int, tuple[Cell, ...]]) -> bool:
        """Whether there is a column for each collateral."""
        corner = role_of(self._heads.get(self._at, ()))
        named = any(is_currency_list(heads[-1].text) for heads in headed.values())
        if not self._rows or not (named or corner in ("collateral", "currency", "kind")):
            return False
        head, *others = self._rows[0].values()
        term = self._labels.term(head.text)
        ticks = term == Term.ELIGIBLE and all(FLAGS.of(cell.text) is not None for cell in others)
        staged = any((self._labels.read(h[-1].text) or Label()).version for h in headed.values())
        return (term in known.BY_COLLATERAL or ticks) and not staged

    def _unheaded(self, columns: list[int]) -> dict[int, Key]:
        """A list may run on over several cells, which makes no further CSA."""
        others = [
            row for row in self._rows if self._labels.term(first(row).text) not in known.LISTS
        ]
        columns = [
            k for k in columns if k == columns[0] or any(k in row for row in others or self._rows)
        ]
        return {
            k: Key(Label(version=f"column {column_letters(k)}" if len(columns) > 1 else None), ())
            for k in columns
        }

    def entries(self) -> Iterator[Entry]:
        for column in self._roles:
            if any(cell.is_ignored for cell in self._heads.get(column, ())):
                self._notes.leave_out(self._heads[column][-1], "its column is ignored by mapping")
        for key in self.keys.values():
            if key.label.name:
                label = replace(key.label, term=Term.ELIGIBLE, version=self._notes.version)
                yield Entry(key.heads[-1], "yes", label, key.heads, self._number, is_implied=True)
        above: Cell | None = None
        last = 0
        for row in self._lines:
            head = row.get(self._at)
            if above and first(row).row > last + 1 and self._ends_section(row):
                self._notes.start_table()
            last = first(row).row
            if len(row) == 1 and min(row) <= self._at:
                yield from self._notes.lone(first(row), self._number)
                above = None
            elif (head and head.is_ignored) or first(row).is_ignored:
                self._notes.leave_out(head or first(row), "its row is ignored by mapping")
            elif head is None and min(row) < self._at:  # such as a date, above the table
                yield from self._outside(row)
            else:
                qualified = any(self._roles.get(k) in _QUALIFIERS[1:] for k in row)
                above = head or (above if qualified else None)
                yield from self._row(row, above)

    def _ends_section(self, row: Row) -> bool:
        """After a blank row, unless the row means nothing without its section."""
        return bool(self._labels.term(first(row).text))

    def _outside(self, row: Row) -> Iterator[Entry]:
        head, *others = row.values()
        label = self._labels.read(head.text) or Label()
        for cell in others:
            yield Entry(cell, cell.text, label, (head,), self._number)

    def _row(self, row: Row, head: Cell | None) -> Iterator[Entry]:
        label, heads = self._label(row, head)
        extra = [
            c
            for k, c in row.items()
            if k > self._at and k not in self._roles and k not in self.keys
        ]
        cells = {k: row[k] for k in self.keys if k in row}
        if extra and cells and label.term in known.LISTS and len(self.keys) == 1:
            ((column, cell),) = cells.items()
            cells[column] = _joined([cell, *extra])
        elif extra and (label.term == Term.PROCEDURE or (not cells and len(row) == 1)):
            self._notes.remark(extra[0], "a note")
        elif extra and label.term and not all(cell.is_ignored for cell in extra):
            raise extra[0].error(
                "is in a column with no heading. Give it one, put in quotes any value that has a "
                f"comma, or put column {column_letters(extra[0].column)}=ignore in mapping."
            )
        elif extra and not cells:
            yield Entry(extra[0], extra[0].text, label, heads, self._number)
        for column, cell in cells.items():
            key = self.keys[column]
            if cell.is_ignored:
                self._notes.leave_out(cell, "ignored by mapping")
                continue
            if label.term and (
                both := replace(label, unit=None).clash(replace(key.label, multiple=None))
            ):
                raise cell.error(f"is headed as both {both}. Keep one.")
            said = label.over(key.label).over(Label(version=self._notes.version))
            named = key.heads if key.label.party or key.label.name else ()
            yield Entry(cell, cell.text, said, (*heads, *named), self._number)

    def _label(self, row: Row, head: Cell | None) -> tuple[Label, tuple[Cell, ...]]:
        """From the row's own label, the cells that qualify it, and its section."""
        left = [cell for column, cell in row.items() if column < self._at]
        if left:
            self._group = self._grouped(left)
        if head is None:
            return Label(), ()
        label, heads = self._labels.read(head.text), [head]
        title = (self._notes.title,) if self._notes.title else ()
        for section, cells in (self._group, (self._notes.section, title)):
            within = _within(section, label, head)
            heads += cells if within != label else []
            label = within
        label = label or Label()
        is_named = (
            label.party and not label.term and not any(is_value(c.text) for c in row.values())
        )
        if is_named and self._heads and not self._notes.section.term:  # as "Counterparty, Acme"
            label = Label(Term.PROCEDURE)
        for column, role in self._roles.items():
            if (cell := row.get(column)) and not any(
                c.is_ignored for c in self._heads.get(column, ())
            ):
                if role == "notes":
                    self._notes.remark(cell, "a note")
                elif label.term and label.term not in known.UNVALUED:
                    label = self._qualified(label, cell, role)
                    heads += [cell] * (role != "unit")
        return label, tuple(heads)

    def _grouped(self, left: list[Cell]) -> tuple[Label, tuple[Cell, ...]]:
        """What stands to the left of the terms holds until something else stands there."""
        group, cells = Label(), list[Cell]()
        for cell in left:
            said = self._labels.read(cell.text)
            if role_of(self._heads.get(cell.column, ())) == "version":
                said = Label(version=cell.text)
            elif role_of(self._heads.get(cell.column, ())) in ("collateral", "currency"):
                said = Label(name=name_of(cell, cell.text))
            if said and (not said.term or self._labels.term(cell.text)):
                group, cells = group.over(said), [*cells, cell]
            else:
                self._notes.leave_out(cell, "a number or a group, beside the terms")
        return group, tuple(cells)

    def _qualified(self, label: Label, cell: Cell, role: Heading) -> Label:
        said = self._labels.read(cell.text)
        if role == "version":
            said = Label(version=cell.text)
        elif role == "collateral":
            said = Label(name=name_of(cell, cell.text))
        elif cell.text.lower() in ("-", "n/a") or (
            label.term not in _WITH_FIGURES and role == "unit"
        ):
            return label
        if said is None or said.term:
            raise cell.unknown(
                f"is no {role} that is understood", "theirs" if role == "party" else "bp"
            )
        if said.name and (label.term in known.AMOUNTS or label.name or role == "unit"):
            said = replace(said, name=None, currency=said.name)
        if both := label.clash(said):
            raise cell.error(f"makes its row both {both}. Keep one.")
        return label.over(said)


def _joined(cells: list[Cell]) -> Cell:
    written, text = (", ".join(texts) for texts in zip(*(c[2:] for c in cells), strict=True))
    return cells[0]._replace(written=written, text=text)


def _with_lists_joined(block: Block, labels: Labels) -> list[Row]:
    """A list of collateral may run down its column, with its label blank or merged."""
    rows: list[Row] = []
    last, at = 0, block.labels_at
    for row in block.rows:
        head, own = rows[-1].get(at) if rows else None, row.get(at)
        is_list = head and len(rows[-1]) > 1 and labels.term(head.text) in known.LISTS
        is_same = head and (own.text == head.text if own else min(row) > at)
        values = {k: cell for k, cell in row.items() if k > at}
        has_names = not any(
            labels.party(c.text) or is_figure(c.text) or stage_of(c.text) for c in values.values()
        )
        if is_list and is_same and has_names and first(row).row == last + 1:
            more = {k: _joined([rows[-1][k], c]) if k in rows[-1] else c for k, c in values.items()}
            rows[-1] = dict(sorted((rows[-1] | more).items()))
        else:
            rows.append(row)
        last = first(row).row
    return rows


def _within(section: Label, label: Label | None, head: Cell) -> Label | None:
    """A row's label under a title such as "Party A", "EUR" or "Haircuts"."""
    if label and label.term:
        if section.term:
            return label.over(Label(version=section.version))
        by_name = label.term in known.BY_COLLATERAL
        return label.over(section if by_name else replace(section, name=None))
    if not section.term or section.name or section.term in known.UNVALUED:
        return label
    if label and (label.party or label.name) and not (section.party and label.party):
        if label.name and section.term in known.AMOUNTS:
            return label
        return label.over(section)
    if label is None and section.term in known.HAIRCUTS:
        return replace(section, name=name_of(head, head.text))
    return label
