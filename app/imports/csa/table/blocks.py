"""The tables of a sheet of terms: where each starts, and which way its terms run."""

import re
from collections import Counter
from dataclasses import dataclass, field

from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.labels import Label, Labels
from app.imports.csa.table.names import is_currency_list
from app.imports.csa.table.vocabulary import HEADINGS, Term
from app.imports.sheets.cells import Cell, Row, first, panels
from app.imports.sheets.figures import is_figure
from app.imports.sheets.phrases import FLAGS, Words
from app.imports.tables import numbers
from app.imports.tables.amounts import parts_of

_OF_SCHEDULE = ("collateral", "kind", "currency")
_WORDY_VALUE = re.compile(r"unlimited|infinit\w+|zero|nil|act.{0,4}/ ?36\d\w*", re.IGNORECASE)


@dataclass
class Block:
    """One table.

    Attributes:
        is_across: Whether its terms head columns. Otherwise they head rows.
        labels_at: The column of its terms, if they head rows.
        headers: None, one row, or a row of groups and then the row beneath it.
        titles: The lone cells above it.
    """

    is_across: bool
    labels_at: int = 0
    headers: list[Row] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    titles: list[Cell] = field(default_factory=list)


def is_value(text: str) -> bool:
    """Whether it could not be a heading."""
    plain = is_figure(text) or numbers.is_number(parts_of(text).digits) or numbers.is_missing(text)
    flag = FLAGS.of(text) is not None and not known.TERMS.of(text) and not HEADINGS.of(text)
    return plain or flag or is_currency_list(text) or bool(_WORDY_VALUE.fullmatch(text))


def find_blocks(rows: list[Row], labels: Labels) -> list[Block]:
    def has_labels(cells: list[Cell]) -> bool:
        heads = (HEADINGS.of(cell.text) in ("terms", *_OF_SCHEDULE) for cell in cells[:2])
        terms = {labels.term(cell.text) for cell in cells} - {None, Term.PROCEDURE}
        return any(heads) or len(terms) > 1

    return [
        block for panel in panels(rows, has_labels) for block in _Finder(panel, labels).blocks()
    ]


class _Finder:
    def __init__(self, rows: list[Row], labels: Labels) -> None:
        self._rows, self._labels = rows, labels
        self._across = [self._heads_across(place) for place in range(len(rows))]
        counts = Counter(
            cell.column
            for row, across in zip(rows, self._across, strict=True)
            for cell in list(row.values())[:-1]
            if not across and (self._term(cell) or HEADINGS.of(cell.text) == "terms")
        )
        self._at = max(sorted(counts), key=counts.__getitem__, default=min(map(min, rows)))

    def blocks(self) -> list[Block]:
        blocks, downwards = [Block(False, self._at)], list[Row]()
        for place, row in enumerate(self._rows):
            last = blocks[-1]
            if self._across[place]:
                blocks.append(self._start(last, True, row))
            elif last.headers and not last.rows and self._is_subheader(row, last):
                last.headers.append(row)
            elif self._heads_down(place, last):
                blocks.append(self._start(last, False, row))
            elif last.is_across and self._is_term_row(row, last):
                blocks.append(self._start(last, False, None))
                blocks[-1].headers, blocks[-1].rows = downwards, [*blocks[-1].rows, row]
            else:
                last.rows.append(row)
            if not blocks[-1].is_across:
                downwards = blocks[-1].headers
        return blocks

    def _start(self, last: Block, is_across: bool, header: Row | None) -> Block:
        """A new block, which takes its titles and any group headings from the end of the last."""
        block = Block(is_across, self._at, [header] if header else [])
        if header and last.rows and self._is_group(last.rows[-1], header):
            block.headers.insert(0, last.rows.pop())
        elif header and last.headers and not last.rows and self._is_group(last.headers[-1], header):
            block.headers.insert(0, last.headers[-1])
            block.titles, last.headers, last.titles = last.titles, last.headers[:-1], []
        while last.rows and len(last.rows[-1]) == 1 and not self._belongs(last):
            block.titles.insert(0, first(last.rows.pop()))
        return block

    def _belongs(self, block: Block) -> bool:
        """Whether its last row, of one cell, may be a schedule's collateral with no terms."""
        cell = first(block.rows[-1])
        above = first(block.rows[-2] if len(block.rows) > 1 else (block.headers or block.rows)[-1])
        words = Words(cell.text)
        is_title = any([words.take(known.TERMS), words.take(HEADINGS), words.take(known.STAGES)])
        is_name = is_currency_list(cell.text) or not (is_title or "schedule" in words.left)
        return block.is_across and is_name and cell.row == above.row + 1

    def _term(self, cell: Cell) -> Term | None:
        term = self._labels.term(cell.text)
        return None if term == Term.PROCEDURE else term

    def _is_key(self, cell: Cell) -> bool:
        """Whether it names a party or a CSA, and no term."""
        label = self._labels.read(cell.text)
        return bool(label and not label.term and (label.party or label.version))

    def _heads_across(self, place: int) -> bool:
        row = self._rows[place]
        head, *others = row.values()
        if not others or any(is_value(c.text) and not HEADINGS.of(c.text) for c in row.values()):
            return False
        terms = {self._term(cell) for cell in others if not HEADINGS.of(cell.text)}
        terms -= {None, self._term(head)} if self._term(head) == Term.FUNDING_CURVE else {None}
        keys = [self._labels.read(cell.text) for cell in others if self._is_key(cell)]
        if HEADINGS.of(head.text) in _OF_SCHEDULE and not terms:
            # A tick for each party or CSA, unless the rows beneath are terms.
            beneath = [first(each) for each in self._rows[place + 1 : place + 2]]
            listed = keys or all(HEADINGS.of(cell.text) for cell in others)
            return bool(listed and beneath) and not self._term(beneath[0])
        heads = [
            c
            for c in row.values()
            if c.is_ignored or self._labels.read(c.text) or HEADINGS.of(c.text)
        ]
        if HEADINGS.of(head.text) in _OF_SCHEDULE:
            return True
        return bool(terms) and 2 * len(heads) >= len(row) and (len(row) > 2 or len(heads) == 2)

    def _heads_down(self, place: int, last: Block) -> bool:
        row = self._rows[place]
        corner = row.get(self._at)
        others = [cell for column, cell in row.items() if column > self._at]
        following = self._rows[place + 1].get(self._at) if place + 1 < len(self._rows) else None
        below = self._labels.read(following.text) if following else None
        if not others or (corner and corner.is_ignored):
            return False
        heading = HEADINGS.of(corner.text) if corner else None
        if heading == "terms":
            return True
        is_fresh = not last.headers or first(row).row > first(self._rows[place - 1]).row + 1
        if (heading in _OF_SCHEDULE or not corner) and is_fresh and len(others) > 1:
            # A column for each collateral, over terms that name none.
            by_name = below and below.term in known.BY_COLLATERAL and not below.name
            is_list = corner and "eligible" in corner.text.lower()
            if by_name and not is_list and not any(is_figure(cell.text) for cell in others):
                return True
        if any(is_value(cell.text) for cell in others):
            return False
        keys = [self._labels.read(cell.text) or Label() for cell in others if self._is_key(cell)]
        if any(HEADINGS.of(cell.text) == "value" for cell in others) or any(
            k.version for k in keys
        ):
            return not (corner and self._term(corner)) or len(keys) == len(others) > 1
        if corner and ((self._labels.read(corner.text) and heading is None) or heading == "notes"):
            return False
        if len(keys) > 1 and len({key.party for key in keys}) > 1 and not last.is_across:
            return True
        is_first = not last.headers and not any(self._is_term_row(r, last) for r in last.rows)
        is_wide = len(others) > 1 or not corner
        return is_first and is_wide and bool(following and self._term(following))

    def _is_subheader(self, row: Row, block: Block) -> bool:
        """Parties, CSAs or units beneath the headings."""
        start = min(block.headers[-1]) if block.is_across else block.labels_at
        corner = row.get(start)
        if len(block.headers) > 1 or (corner and HEADINGS.of(corner.text) != "unit"):
            return False
        labels = [self._labels.read(cell.text) for cell in row.values() if cell is not corner]
        return bool(labels) and all(each and not each.term and not each.name for each in labels)

    def _is_group(self, row: Row, header: Row) -> bool:
        above = first(row).row + 1 == first(header).row and min(row) > min(header)
        return above and all(map(self._is_key, row.values()))

    def _is_term_row(self, row: Row, block: Block) -> bool:
        """Whether it starts with a term, where a row of the block would start with a value."""
        cell = row.get(self._at)
        if cell is None or len(row) < 2:
            return False
        term = self._labels.term(cell.text)
        if not block.is_across:
            return term not in (None, Term.PROCEDURE)
        above = block.headers[-1].get(self._at)
        is_curve = term == Term.FUNDING_CURVE and above and self._term(above) == term
        is_party = (
            self._labels.party(cell.text) and above and HEADINGS.of(above.text) in _OF_SCHEDULE
        )
        return bool(term or is_party) and not is_curve and not is_currency_list(cell.text)
