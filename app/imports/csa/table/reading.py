"""From a sheet's tables to its values, each with a label."""

from collections.abc import Iterator
from dataclasses import replace

from app.imports.csa.draft import Draft
from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.across import read_across
from app.imports.csa.table.blocks import Block
from app.imports.csa.table.downwards import read_downwards
from app.imports.csa.table.entries import Entry, parts_of
from app.imports.csa.table.labels import Labels
from app.imports.csa.table.notes import Notes
from app.imports.csa.table.vocabulary import Term
from app.problems import InputError

_NO_TERMS = (
    "This is neither a table of a CSA's terms, nor a CDM agreement in JSON, nor ORE's netting XML. "
    "A table has a row such as Eligible collateral, with its value beside it."
)


class Reader:
    """Call `entries` first.

    Attributes:
        units: What titles and notes say of every amount or rate.
        headings: Those of the columns of values that name no CSA.
    """

    def __init__(self, labels: Labels, draft: Draft) -> None:
        self._labels, self._draft = labels, draft
        self._notes = Notes(labels, draft)
        self.units = self._notes.units
        self.headings: list[str] = []

    def entries(self, blocks: list[Block]) -> list[Entry]:
        """Of every column. A value whose label is not understood is refused."""
        found = [entry for number, block in enumerate(blocks) for entry in self._of(block, number)]
        if all(entry.term in (None, *known.UNVALUED, Term.BASE_CURRENCY) for entry in found):
            raise InputError("file", _NO_TERMS)
        return [
            part
            for entry in found
            if self._is_known(entry)
            for part in parts_of(entry, self._labels)
        ]

    def _of(self, block: Block, number: int) -> Iterator[Entry]:
        self._notes.start_table()
        for title in block.titles:
            yield from self._notes.lone(title, number)
        if block.is_across and block.headers:
            entries = read_across(block, number, self._labels, self._notes)
        else:
            entries = read_downwards(block, number, self._labels, self._notes, self.headings)
        for entry in entries:
            label = entry.label
            if entry.term not in known.BY_COLLATERAL | known.LISTS:
                label = replace(label, name=None)
            if entry.term not in known.BY_PARTY:
                label = replace(label, party=None)
            yield replace(entry, label=label)

    def _is_known(self, entry: Entry) -> bool:
        if entry.term:
            return True
        if entry.text.lower() in ("n/a", "na", "not applicable", "-"):
            self._draft.findings.leave_out(f"{entry.cited} says that it does not apply")
            return False
        if not entry.heads:
            mend = f"Give it one, or put {entry.cell.address}=ignore in mapping."
            raise entry.cell.error(f"has no label, and may be a term with value. {mend}", "mapping")
        what = "is not a term that is understood, and may have value"
        raise entry.heads[0].unknown(what, "their threshold")
