"""A column of notionals or amounts, with the multiples and currencies that are written on them."""

import re
from dataclasses import replace
from typing import cast

from app.checks.codes import Code
from app.imports.files.money import Sign
from app.imports.files.workbook import SHOWN_IN
from app.imports.tables.amounts import FACTORS, Parts, has_marks, parts_of
from app.imports.tables.column import Column
from app.imports.trades.tables.cells.context import Context
from app.imports.trades.tables.cells.spellings import CellError
from app.imports.trades.tables.layout.fields import Headed
from app.problems import InputError, quote
from app.schemas.imports.files import Multiple

_GROUPED = re.compile(r"-?(?:[1-9]\d{0,2}(?:,\d{3}){1,9}|\d{1,30})(?:\.\d+)?", re.ASCII).fullmatch
_SMALLEST_NOTIONAL = 10_000
_LARGEST = 5e10
# Currencies whose unit is worth about a cent or less, and so come in far larger amounts.
_SMALL_UNITS = frozenset(["JPY", "KRW", "IDR", "VND", "HUF", "CLP", "COP", "INR"])


_UNMARKED = Parts("")


def digits_of(column: Column) -> Column:
    """The column without multiples and currencies, for the decimal mark to be read from."""
    return replace(column, texts=[parts_of(t).digits if has_marks(t) else t for t in column.texts])


class Amounts:
    """Reads a column's cells."""

    def __init__(self, headed: Headed, context: Context) -> None:
        self._headed, self._context = headed, context
        titles = [s for s in context.statements if "amounts" in s.subjects or not s.subjects]
        stated = dict.fromkeys(sorted(headed.clues.multiples), "its heading") or {
            multiple: each.source for each in titles for multiple in each.clues.multiples
        }
        self._given: Multiple | None = context.option("amounts_in")
        if len(stated) > 1 and not self._given:
            raise self._doubt(" but ".join(f"{by} says {what}" for what, by in stated.items()))
        self._multiple: Multiple = self._given or (min(stated) if stated else "units")
        self._source = stated.get(self._multiple)
        if stated and not self._source:
            message = f"{headed.column.label} is read in {self._given}, though the file says "
            context.findings.notices.append(Code.CHECK_UNITS.notice(f"{message}{min(stated)}."))
        elif any(each.source == self._source and not each.subjects for each in titles):
            message = f"{headed.column.label} is read in {self._multiple}, by {self._source}."
            context.findings.notices.append(Code.UNIT_ASSUMED.notice(message))
        context.units[headed.field] = self._multiple
        self._currencies = headed.clues.currencies or next(
            (each.clues.currencies for each in titles if each.clues.currencies), ()
        )
        marked = list(filter(has_marks, headed.column.texts))
        self._has_mm = any(text.endswith("MM") for text in marked)
        values = [value for value in map(self._value, headed.column.texts) if value]
        self.has_positive = any(value > 0 for value in values)
        self.has_negative = any(value < 0 for value in values)
        sizes = list(map(abs, values)) or [0.0]
        self._all_small = max(sizes) < _SMALLEST_NOTIONAL and not any(
            self._parts(text).multiple for text in marked
        )
        # A file that was saved from a workbook may have whole amounts that it showed in thousands.
        self._all_large = min(sizes) >= FACTORS["millions"]

    def currencies(self, text: str, sign: Sign | None) -> tuple[str, ...]:
        """Those that the cell or its format allows it to be in, as far as the heading or a title
        narrows them; or else those of the heading or the title."""
        own = sign.currencies if sign else parts_of(text).currencies
        return tuple(code for code in own if code in self._currencies) or own or self._currencies

    def read(self, text: str, currency: str, is_notional: bool, sign: Sign | None) -> float:
        """`sign` is the one that the cell's number format shows."""
        value = self._value(text)
        if value is None:
            raise CellError("is not an amount, with the file's decimal mark.")
        _, own, marked = self._parts(text) if has_marks(text) else _UNMARKED
        if own:
            self._check_multiple(text, own)
        allowed = marked or (() if self._headed.mapped else self._currencies)
        if sign and value and currency not in sign.currencies:
            raise CellError(sign.against(currency))
        if sign and allowed and set(allowed).isdisjoint(sign.currencies):
            raise CellError(
                f"is shown with {quote(sign.text)} by its number format, but its heading or a "
                f"title says {allowed[0]}. Mend whichever is wrong."
            )
        if allowed and currency not in allowed:
            raise CellError(
                f"is marked as {allowed[0]}, but its currency is {currency}, so it may have been "
                "converted. Give the amount in its own currency."
            )
        factor = FACTORS[own or self._multiple]
        amount = value if factor == 1 else float(f"{value * factor:.15g}")
        if not self._given:
            self._check_size(text, abs(amount), currency, is_notional, scaled=not own)
        return amount

    def _parts(self, text: str) -> Parts:
        if multiple := self._shown_in(text):
            return Parts(text[:-5], multiple)
        return parts_of(text)

    def _shown_in(self, text: str) -> Multiple | None:
        """The multiple in which a workbook's format shows a number that is stored in full."""
        return cast(Multiple | None, SHOWN_IN.get(text[-5:])) if self._context.is_workbook else None

    def _value(self, text: str) -> float | None:
        """Before any multiple."""
        if self._context.notation.mark == "." and _GROUPED(text):
            return float(text.replace(",", ""))
        number = self._context.notation.number(self._parts(text).digits)
        return None if number is None or number[1] else number[0]

    def _check_multiple(self, text: str, own: Multiple) -> None:
        if self._source and own != self._multiple and not self._given:
            cell = f"shown in {own}" if self._shown_in(text) else quote(text)
            raise self._doubt(f"{self._source} says {self._multiple}, but a cell is {cell}")
        if self._shown_in(text) and self._given not in (None, "units", own):
            raise CellError(
                f"is shown in {own}, but amounts_in is {self._given}. Clear the cell's number "
                "format, or set amounts_in to units if it is stored in full."
            )
        if self._has_mm and text.endswith("M") and not text.endswith("MM"):
            raise CellError("may be in thousands, since the column writes millions as MM.")

    def _check_size(
        self, text: str, size: float, currency: str, is_notional: bool, scaled: bool
    ) -> None:
        small_units = currency in _SMALL_UNITS
        too_large = size > _LARGEST * (1000 if small_units else 1)
        if scaled and self._source and (too_large or (self._all_large and not small_units)):
            made = f"which makes {quote(text)} {size:,.0f} {currency}"
            raise self._doubt(f"{self._source} says {self._multiple}, {made}")
        if too_large:
            self._context.assume(Code.CHECK_UNITS, "an amount is larger than markets trade.")
        if is_notional and 0 < size < _SMALLEST_NOTIONAL:
            if self._all_small:
                raise self._doubt(f"{quote(text)} is too small for a notional in units")
            raise CellError("is too small for a notional. Mend it, or set amounts_in.")

    def _doubt(self, doubt: str) -> InputError:
        mend = "Set amounts_in to units, thousands, millions or billions."
        return InputError("amounts_in", f"In {self._headed.column.label}, {doubt}. {mend}")
