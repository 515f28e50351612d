"""A column of rates or spreads, in the unit that the evidence leaves."""

from app.checks.codes import Code
from app.imports.files.sheet import shown
from app.imports.tables.numbers import as_decimal
from app.imports.trades.tables.cells.context import Context
from app.imports.trades.tables.cells.spellings import CellError
from app.imports.trades.tables.layout.fields import SPREADS, Headed
from app.problems import InputError, quote
from app.schemas.imports.files import Unit

# As decimals, the highest rate and spread that are taken with no option.
_HIGHEST_RATE, _HIGHEST_SPREAD = 0.25, 0.10
_LOWEST_RATE = -0.03
# A rate below this is more likely a decimal than a percentage.
_LIKE_A_DECIMAL = 0.12
# Rates have long been so low here that 0.05 may well be percent.
_LOW_RATES = ("JPY", "CHF")


class Rates:
    """Reads a column's cells. `texts` are those of its cells that are rates of interest.

    Attributes:
        doubt: Whether a rate that was read as a decimal is one, in a currency with low rates.
        shows_decimals: Whether one was so read in another currency, where it is no percentage.
    """

    def __init__(self, headed: Headed, texts: list[str], context: Context) -> None:
        self._headed, self._context = headed, context
        self._is_spread = headed.field in SPREADS
        self._option = "spread_unit" if self._is_spread else "unit"
        self._numbers = {text: context.notation.number(text) for text in texts}
        found = {text: number for text, number in self._numbers.items() if number}
        self._bare = {text: abs(x) for text, (x, unit) in found.items() if x and unit is None}
        # A workbook's number that is shown in percent is stored as a decimal.
        self._own = {"bp" if u == "bp" else "percent": t for t, (_, u) in found.items() if u}
        self._assumed = self.shows_decimals = False
        self.doubt: InputError | None = None
        self._unit = self._settled()
        if self._bare:
            context.units[headed.field] = self._unit

    def read(self, text: str, currency: str) -> float:
        number = self._numbers.get(text) or self._context.notation.number(text)
        if number is None:
            raise CellError("is not a rate, with the file's decimal mark.")
        rate = as_decimal(number[0], number[1] or self._unit)
        highest = _HIGHEST_SPREAD if self._is_spread else _HIGHEST_RATE
        if not (-highest if self._is_spread else _LOWEST_RATE) <= rate <= highest:
            if not self._context.option(self._option):
                raise CellError(
                    f"means {100 * rate:g}%, which is unlike a market's. Mend it, or set "
                    f"{self._option} to confirm it."
                )
            self._context.assume(Code.CHECK_UNITS, "a rate or a spread is unlike a market's.")
        if rate and number[1] is None and not self._is_spread:
            self._check_bare(text, abs(number[0]), currency)
        return rate

    def _check_bare(self, text: str, size: float, currency: str) -> None:
        low = currency in _LOW_RATES
        if self._assumed and size < _LIKE_A_DECIMAL:
            if (self._unit == "decimal") != low:
                self.shows_decimals |= not low
            elif self.doubt is None:
                self.doubt = self._doubt(f"{quote(text)} in {currency} may be percent or a decimal")
                if not low:
                    raise self.doubt
        if self._unit == "percent" and size < _LIKE_A_DECIMAL and not low:
            message = f"{self._headed.column.label} is read as percent, but looks like a decimal."
            self._context.assume(Code.CHECK_UNITS, message)

    def _settled(self) -> Unit:
        """The unit of numbers that state none. The option settles what is open or in conflict."""
        stated = self._stated()
        if len(stated) > 1:
            return self._given(" but ".join(f"{by} says {unit}" for unit, by in stated.items()))
        if not stated:
            return self._inferred() if self._bare else "decimal"
        ((unit, source),) = stated.items()
        other = next((text for own, text in self._own.items() if own != unit), None)
        if other and self._headed.clues.units:
            return self._given(f"{source} says {unit}, but a cell is {quote(shown(other))}")
        if self._bare and not self._fits(unit):
            return self._given(f"{source} says {unit}, but the largest is {quote(self._largest)}")
        return unit

    def _stated(self) -> dict[Unit, str]:
        """By the heading, or else by the titles."""
        if units := self._headed.clues.units:
            return dict.fromkeys(sorted(units), "its heading")
        subject, usual = ("spreads", "bp") if self._is_spread else ("rates", "percent")
        return {
            unit: each.source
            for each in self._context.statements
            for unit in each.clues.units
            if subject in each.subjects or (not each.subjects and unit == usual)
        }

    @property
    def _largest(self) -> str:
        return max(self._bare, key=self._bare.__getitem__)

    def _fits(self, unit: Unit) -> bool:
        """Whether the column as a whole could be in it. One odd cell is its own trade's fault."""
        sizes = [as_decimal(size, unit) for size in self._bare.values()]
        if self._is_spread:
            return min(sizes) <= _HIGHEST_SPREAD and max(sizes) >= 5e-6
        return min(sizes) <= 1 and max(sizes) >= _LIKE_A_DECIMAL / 100

    def _inferred(self) -> Unit:
        largest, options = self._bare[self._largest], self._context.options
        doubt = f"nothing states the unit of {quote(self._largest)}"
        if getattr(options, self._option):
            return self._given(doubt)
        if self._is_spread and options.unit and (options.unit == "bp" or largest < 1):
            self._context.options_used.add("unit")
            return options.unit
        # A field's own name, as a request spells it, brings a request's unit.
        heading = self._headed.column.heading
        if heading == self._headed.field and "_" in heading and largest < self._most_as_decimal:
            return "decimal"
        if self._is_spread or not (largest < _LIKE_A_DECIMAL or 1 < largest <= 100 * _HIGHEST_RATE):
            raise self._doubt(doubt)
        unit: Unit = "percent" if largest > 1 else "decimal"
        self._assumed = True
        self._context.findings.notices.append(
            Code.UNIT_ASSUMED.notice(
                f"Nothing states the unit of {self._headed.column.label}, so {quote(self._largest)}"
                f" is read as {100 * as_decimal(largest, unit):g}%. Set unit to confirm it."
            )
        )
        return unit

    @property
    def _most_as_decimal(self) -> float:
        return 0.03 if self._is_spread else _LIKE_A_DECIMAL

    def _given(self, doubt: str) -> Unit:
        unit: Unit | None = self._context.option(self._option)
        if unit is None:
            raise self._doubt(doubt)
        return unit

    def _doubt(self, doubt: str) -> InputError:
        mend = f"Set {self._option} to percent, bp or decimal."
        return InputError(self._option, f"In {self._headed.column.label}, {doubt}. {mend}")


def check_decimals(columns: list[Rates]) -> None:
    """Refuse rates that look like decimals only in currencies where percentages do too."""
    if not any(each.shows_decimals for each in columns):
        for each in columns:
            if each.doubt:
                raise each.doubt
