"""The values of the one CSA that is read, and a record of what each gave."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import TypeVar

from app.imports.csa.draft import SIDES, Draft, Side
from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.entries import Entry
from app.imports.csa.table.labels import Label
from app.imports.csa.table.vocabulary import Term
from app.imports.sheets.cells import Cell
from app.imports.sheets.figures import Figures
from app.imports.tables import numbers
from app.problems import InputError, listing, quote
from app.schemas.imports.files import TermRead

_Value = TypeVar("_Value")
# By the option for its unit: under this, a bare figure is more likely a decimal.
_LEAST = {"unit": 2e-5, "haircut_unit": 1e-3}


class Stated:
    """What the readers of each kind of term work from.

    Attributes:
        entries: Each one's party is `ours`, `theirs`, `both` or None.
        currency: That of amounts that name none.
        has_base: Whether the table states that currency.
    """

    def __init__(
        self, entries: list[Entry], figures: Figures, units: list[tuple[Label, Cell]], draft: Draft
    ) -> None:
        self.entries, self.figures, self.draft, self._units = entries, figures, draft, units
        self.currency: str | None = None
        self.has_base = False
        self._gave: dict[tuple[Cell, str], Entry] = {}

    def of(self, *terms: Term | Collection[Term]) -> list[Entry]:
        wanted = {t for each in terms for t in ([each] if isinstance(each, Term) else each)}
        return [entry for entry in self.entries if entry.term in wanted]

    def gave(self, entry: Entry, field: str) -> None:
        self._gave[entry.cell, field] = entry

    def terms_read(self) -> tuple[TermRead, ...]:
        """A party's own list gives only `eligible` if it holds all of that."""
        found = {}
        for (cell, field), entry in sorted(self._gave.items(), key=lambda item: item[0][0][:2]):
            is_merged = field.endswith("_post") and field not in self.draft.terms
            path = "eligible" if is_merged else field
            found[cell, path] = cell.gave(path, [] if entry.is_implied else entry.heads)
        return tuple(found.values())

    def leave_out(self, entry: Entry, why: str) -> None:
        self.draft.findings.leave_out(f"{entry.cited} {why}")

    def settle_blanks(self, terms: Collection[Term] = frozenset(Term)) -> None:
        """A blank beside a current value may mean that the term goes, or that it stays."""
        blanks = [entry for entry in self.of(terms) if entry.blank_in]
        if blanks and not self.draft.option("blank"):
            every = (e for e in self.entries if e.blank_in)
            labels = listing({e.heads[-1 if e.label.name else 0].written: e for e in every})
            raise InputError(
                "blank",
                f"Under {quote(blanks[0].blank_in)} there is no value for {labels}, where the "
                f"current CSA has one, as in cell {blanks[0].cell.address}. Set blank to unchanged "
                "if such a term stays, or to none if it goes.",
            )
        for entry in blanks:
            self.leave_out(entry, f"has no value under {quote(entry.blank_in)}, and so goes")
        self.entries = [e for e in self.entries if not (e.blank_in and e.term in terms)]

    def agreed(self, entries: Iterable[Entry], read: Callable[[Entry], _Value]) -> _Value | None:
        """The one value that they all state."""
        found = [(entry, read(entry)) for entry in entries]
        for entry, value in found[1:]:
            if value != found[0][1]:
                other = found[0][0].cell
                message = f"differs from cell {other.address} ({quote(other.written)})"
                raise entry.error(f"{message}, which states the same term. Keep one.")
        return found[0][1] if found else None

    def by_side(self, entries: list[Entry]) -> dict[Side, list[Entry]]:
        return {
            side: [entry for entry in entries if entry.label.party in (None, "both", side)]
            for side in SIDES
        }

    def in_titles(self, entry: Entry, part: str) -> str | None:
        """The unit, multiple or currency that a title gives to such values."""
        is_rate = entry.term in known.RATES | {Term.MARKET_FLOOR}
        for subjects in ({entry.term}, {Term.INTEREST} if is_rate else {None}, {None}):
            said = {getattr(label, part): c for label, c in self._units if label.term in subjects}
            said.pop(None, None)
            if part == "unit" and not is_rate:
                said.pop("bp", None)
            if len(said) == 1:
                return str(*said)
            if said and part != "unit":
                raise entry.error(f"is under titles that say {' and '.join(said)}. Keep one.")
        return None

    def rate(self, entry: Entry, text: str) -> float:
        """A margin, a floor or a fixed rate, as a decimal."""
        return self._decimal(entry, text, "unit", "decimal, percent or bp")

    def share(self, entry: Entry) -> float:
        """A haircut, a valuation percentage or a ratio, as a decimal."""
        if entry.label.unit == "bp" and not any(
            entry.heads[0].text.lower().count(u) for u in ("bp", "basis")
        ):
            entry = replace(entry, label=replace(entry.label, unit=None))
        value, unit = self.figures.rate(entry.cell, entry.text)
        is_bare = not (unit or entry.label.unit)
        # No share is over 1 as a decimal, and no valuation or ratio is as little as 1%.
        is_kept = entry.term in (Term.VALUATION, Term.COLLATERAL_RATIO)
        if is_bare and (not 1 < value < 2 if is_kept else value > 1):
            return numbers.as_decimal(value, "percent" if value > 1 else "decimal")
        return self._decimal(entry, entry.text, "haircut_unit", "decimal or percent")

    def _decimal(self, entry: Entry, text: str, option: str, choices: str) -> float:
        value, own = self.figures.rate(entry.cell, text)
        unit = own or entry.label.unit
        if value and not unit:
            found = self.in_titles(entry, "unit") or self.draft.option(option)
            unit = next((each for each in numbers.SCALES if each == found), None)
        if value and not unit:
            message = f"has no unit. Set {option} to {choices}, or write the unit in the cell."
            raise entry.error(message, option)
        decimal = numbers.as_decimal(value, unit or "decimal") + 0.0
        if unit != "decimal" and not own and 0 < abs(decimal) < _LEAST[option]:
            message = f"is only {1e4 * decimal:g} bp when read in {unit}, and may be a decimal."
            raise entry.error(f"{message} Write the unit in the cell.")
        return decimal
