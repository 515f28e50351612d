"""Titles and notes: the units that they state, and the section that they start."""

import re
from collections.abc import Iterator
from dataclasses import replace

from app.imports.csa.draft import Draft
from app.imports.csa.nodes import cited
from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.blocks import is_value
from app.imports.csa.table.entries import Entry
from app.imports.csa.table.labels import Label, Labels
from app.imports.csa.table.vocabulary import Term
from app.imports.sheets.cells import Cell
from app.imports.sheets.phrases import Words

# Words that make a remark more than procedure.
_ECONOMIC = re.compile(
    r"\b(thresholds?|haircuts?|floor\w*|eligib\w+|substitut\w+|consent|downgrade\w*|rating"
    r"|one.way|unilateral|independent amount|interest|spreads?|margins?|bps?|unless|only if"
    r"|subject to|mta|minimum transfer)\b|%",
    re.IGNORECASE,
)
_FIGURE = re.compile(r"\d ?(%|bps?\b|[mk]\b|m[mn]\b|million)|\d[,.]000|\d{5}|unlimited", re.I)
_LONGEST_VALUE = 3  # words, as in "USD 10 million"
_ONE_WAY = re.compile(r"\b(one.way|unilateral)\b", re.IGNORECASE)
_STATES_UNITS = re.compile(
    r"\b(?:in|units?:) (.*?)(?: unless| except|$)|\(([^()]*)\)", re.IGNORECASE
)
_AROUND_A_VERSION = frozenset(["csa", "terms", "schedule", "agreement", "collateral", "eligible"])


class Notes:
    """Reads the cells that stand alone in their rows, from the top down.

    Attributes:
        section: What the last of them says of the rows beneath, and `title` is that cell.
        version: The CSA that the last such title as "Proposed terms" named.
        units: Each statement of units, with the term that it is about, if any.
    """

    def __init__(self, labels: Labels, draft: Draft) -> None:
        self._labels, self._draft = labels, draft
        self.section, self.units = Label(), list[tuple[Label, Cell]]()
        self.title: Cell | None = None
        self.version: str | None = None

    def start_table(self) -> None:
        self.section, self.title = Label(), None

    def lone(self, cell: Cell, block: int) -> Iterator[Entry]:
        """A cell such as "Threshold: 10m" is a value."""
        head, value = self._split(cell.text)
        term = self._labels.term(head)
        if value and term not in (None, Term.PROCEDURE) and (label := self._labels.read(head)):
            label = label.over(Label(version=self.version))
            yield Entry(cell, value, label, (cell._replace(written=head, text=head),), block)
            return
        self.start_table()
        label, words = self._labels.read(cell.text), Words(cell.text)
        stages = words.take(known.STAGES)
        words.trim(_AROUND_A_VERSION)
        if cell.is_ignored:
            self.leave_out(cell, "ignored by mapping")
        elif len(stages) == 1 and not words.left:
            self.version = cell.text.rstrip(":")
        elif (
            label
            and (self._labels.term(cell.text) or not label.term)
            and (label.term or label.party or label.name)
        ):
            self.section, self.title = (Label() if term == Term.PROCEDURE else label), cell
            self._state_units(cell)
            self.leave_out(cell, "a title, or a term with no value")
        else:
            if _ONE_WAY.search(cell.text) or (
                _ECONOMIC.search(cell.text) and _FIGURE.search(cell.text)
            ):
                raise cell.error(
                    "is free text that may state a term with value. Give the term a row, with its "
                    f"value in the next cell, or put {cell.address}=ignore in mapping.",
                    "mapping",
                )
            self.title = cell
            self.remark(cell, "a title or a note", self._state_units(cell))

    def _split(self, text: str) -> tuple[str, str]:
        """A label and its value, with a colon or only a space between."""
        head, _, value = (part.strip() for part in text.partition(":"))
        spaces = list(re.finditer(" ", text)) if not value and _FIGURE.search(text) else []
        for space in spaces[-_LONGEST_VALUE:]:
            if is_value(text[space.end() :]) and self._labels.term(text[: space.start()]):
                return text[: space.start()], text[space.end() :]
        return head, value

    def remark(self, cell: Cell, what: str, is_understood: bool = False) -> None:
        """Leave out free text, and ask for it to be confirmed if it may qualify a term."""
        self.leave_out(cell, what)
        if not is_understood and not cell.is_ignored and _ECONOMIC.search(cell.text):
            stated = f"Cell {cell.address} has free text, which is not read: {cited(cell.text)}."
            self._draft.confirm("free_text", None, stated)

    def leave_out(self, cell: Cell, why: str) -> None:
        self._draft.findings.leave_out(f"{cell.cited}: {why}")

    def _state_units(self, cell: Cell) -> bool:
        """Such as "All amounts in EUR millions; margins in bp"."""
        count = len(self.units)
        for clause in re.split(r"[;,.] | and ", cell.text):
            terms = Words(clause).take(known.TERMS) or [Term.PROCEDURE]
            for match in _STATES_UNITS.finditer(clause):
                said = self._labels.read(match[1] or match[2] or "")
                if not said or said.term or said.party or said.version:
                    continue
                said = replace(said, name=None, currency=said.currency or said.name)
                subjects = [t for t in terms if t in known.AMOUNTS | known.BY_COLLATERAL]
                is_general = not subjects and not set(terms) & known.LISTS
                self.units += [(replace(said, term=term), cell) for term in subjects]
                self.units += [(said, cell)] * is_general
        return len(self.units) > count
