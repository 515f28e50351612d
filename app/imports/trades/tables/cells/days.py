"""A table's dates and tenors."""

import re

from app.imports.tables import dates, tenors
from app.imports.trades.tables.cells.context import Context
from app.imports.trades.tables.cells.spellings import CellError
from app.imports.trades.tables.layout.fields import DATES, PAYMENT_DATES, Fields
from app.problems import quote

# Two-digit years run from this one to 2075.
FIRST_YEAR = 1976
# An earlier payment is more likely one whose year was cut to two digits.
_FIRST_PAYMENT = "1990"
_DAY_FIRST = re.compile(r"\d\d?[-/ .]?[^\W\d]{3,}[-/ .]?\d+|\d{4}.*").fullmatch
_COUNT = re.compile(r"\d{1,3}([.,]\d+)?").fullmatch


class Days:
    """Reads the columns of dates, in the one order that they share."""

    def __init__(self, fields: Fields, context: Context) -> None:
        self._fields, notation = fields, context.notation
        names = [name for name in (*DATES, "trade_date") if name in fields.used]
        columns = fields.columns(names)
        spelled = {text: c for c in columns for text in c.texts if dates.is_date(text)}
        hinted = {fields.used[name].clues.date_order for name in names} - {None}
        if notation.order is None and len(hinted) == 1:
            notation.order = hinted.pop()
        if notation.order is None and not all(text[:4].isdigit() for text in spelled):
            # No trading system writes 18-Mar-26 for 2018.
            notation.order = "dmy" if all(map(_DAY_FIRST, spelled)) else None
        self._days = {text: day.isoformat() for text, day in notation.dates(columns).items()}
        stray = next((text for text in spelled if text not in self._days), None)
        if stray and not context.options.date_order:
            raise spelled[stray].error(
                spelled[stray].first_row(stray),
                f"{quote(stray)} is no date in the order of the others, {notation.order}. Use one "
                "order, or set date_order.",
                "date_order",
            )

    def read(self, name: str, text: str) -> str | float:
        """An ISO date or a tenor; or years, under a request's own heading `time`."""
        if day := self._days.get(text):
            if name in PAYMENT_DATES and day < _FIRST_PAYMENT:
                raise CellError(f"is {day}, which is long past. Write the year in full.")
            return day
        headed = self._fields.used[name]
        if headed.column.heading == "time" and _COUNT(text):
            return float(text.replace(",", "."))
        period = headed.clues.period
        tenor = tenors.tenor(text + period if period and _COUNT(text) else text)
        if not isinstance(tenor, str) or not text[0].isdigit():
            raise CellError("is not a date like the file's others, nor a tenor such as 10Y.")
        if name in ("start", *PAYMENT_DATES) and "trade_date" in self._fields.used:
            raise CellError("may count from the trade date or from today. Write a date.")
        return tenor
