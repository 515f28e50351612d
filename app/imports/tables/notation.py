"""How a table writes its numbers and dates: its one decimal mark, and its one order of dates."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import pairwise

from app.imports.files.sheet import Source, shown
from app.imports.tables import dates, numbers
from app.imports.tables.column import Column
from app.problems import quote
from app.schemas.imports import DateOrder, TableOptions, Unit

_DOTTED = re.compile(r"\d\d?\. ?\d\d?\. ?\d{2,4}\b")
# Dates that span this many times less when read year first are probably written so.
_CLOSER = 10


class Notation:
    """Call `settle_mark` before `number`. An option overrides what the cells suggest.

    Attributes:
        order: That of day, month and year; None while no date could be read two ways.
    """

    def __init__(self, options: TableOptions, source: Source, first_year: int) -> None:
        """Two-digit years count from `first_year`."""
        self._given_mark = {"point": ".", "comma": ",", None: None}[options.decimal]
        self._source, self._first_year = source, first_year
        self.mark = self._given_mark or "."
        self.order: DateOrder | None = options.date_order

    def settle_mark(self, rates: Sequence[Column], amounts: Sequence[Column] = ()) -> None:
        """By the first number that can be read only one way.

        Failing that, what separates the digits of `rates` is the decimal mark, unless bare hundreds
        among them suggest thousands. In `amounts` it could always be either.
        """
        if self._given_mark:
            return
        open_: list[tuple[Column, str]] = []
        for column in (*rates, *amounts):
            for text in column.texts:
                marks = numbers.decimal_marks(text) if "," in text or "." in text else set()
                # A workbook's own numbers have a point, whatever its texts have.
                if marks == {","} or (marks == {"."} and not self._source.is_workbook):
                    self.mark = marks.pop()
                    return
                if len(marks) > 1 and (not open_ or open_[-1][0] is not column):
                    open_.append((column, text))
        if open_:
            self.mark = self._likely_mark(*open_[0], rates)

    def _likely_mark(self, column: Column, text: str, rates: Sequence[Column]) -> str:
        mark = "," if "," in text else "."
        hundreds = any(re.fullmatch(r"-?\d{3}", t) for each in rates for t in each.texts)
        if (column in rates and not hundreds) or (mark, self._source.delimiter) == (".", ","):
            return mark
        name = "comma" if mark == "," else "point"
        message = f"{quote(text)} may have a decimal {name} or a thousands separator."
        raise column.error(
            column.first_row(text), f"{message} Set decimal to comma or point.", "decimal"
        )

    def number(self, text: str) -> tuple[float, Unit | None] | None:
        """The number as written, and its unit if the cell states one; None if it is no number."""
        found = numbers.number(text, self.mark)
        return numbers.number(text, ".") if found is None and self._source.is_workbook else found

    def why_no_number(self, text: str) -> str:
        if numbers.is_formula(text):
            return _uncalculated(text)
        if numbers.is_number(text) and not numbers.number(text, self.mark):
            name = "comma" if self.mark == "," else "point"
            return f"{quote(shown(text))} does not have the file's decimal {name}. Use one mark."
        return f"{quote(text)} is not a number. Mend it, or leave the cell blank."

    def why_no_date(self, text: str) -> str:
        if numbers.is_formula(text):
            return _uncalculated(text)
        return f"{quote(shown(text))} is not a date like the others in the file."

    def dates(self, columns: Iterable[Column], months: bool = False) -> dict[str, date]:
        """The cells that are dates, in the one order that reads the most of them.

        With `months`, a column that names months with no days gives their first days.

        Raises:
            InputError: If two orders read as many, and differ.
        """
        columns = list(columns)
        texts = list(dict.fromkeys(text for column in columns for text in column.texts if text))
        tried = {order: self._read(texts, order) for order in self._orders(texts)}
        most = max(map(len, tried.values()))
        if months and not most:
            return self._months(texts)
        fits = [order for order, days in tried.items() if len(days) == most]
        days = tried[fits[0]]
        for other in fits[1:]:
            differ = [text for text in days if days[text] != tried[other].get(text)]
            if differ and _in_doubt(days, other, tried[other], differ):
                text, choice = differ[0], f"Set date_order to {fits[0]} or {other}."
                column = next(column for column in columns if text in column.texts)
                both = f"{days[text]} or {tried[other].get(text, 'no date')}"
                message = f"{quote(text)} is {both}, and no date tells which. {choice}"
                raise column.error(column.first_row(text), message, "date_order")
        if any(other != days for other in tried.values()):
            self.order = fits[0]
        return days

    def strict_dates(self, columns: Sequence[Column], months: bool = False) -> dict[str, date]:
        """The same, where every cell that is not blank must be a date."""
        days = self.dates(columns, months)
        self.check_dates(columns, days)
        return days

    def check_dates(self, columns: Sequence[Column], days: dict[str, date]) -> None:
        """Refuse the first cell that is neither blank nor among `days`."""
        for column in columns:
            if (bad := column.where(lambda text: text and text not in days)).any():
                text = column.texts[column.codes[bad.argmax()]]
                raise column.error(int(column.rows[bad.argmax()]), self.why_no_date(text))

    def _orders(self, texts: list[str]) -> tuple[DateOrder, ...]:
        if self.order:
            return (self.order,)
        return ("ymd",) if all(re.match(r"\d{4}", text) for text in texts) else dates.ORDERS

    def _read(self, texts: list[str], order: DateOrder) -> dict[str, date]:
        year, offset = self._first_year, self._source.days_offset
        return {text: day for text in texts if (day := dates.day(text, order, year, offset))}

    def _months(self, texts: list[str]) -> dict[str, date]:
        """Jan-24 could be a day with no year, so the month must change from one to the next."""
        found = {text: day for text in texts if (day := dates.month(text, self._first_year))}
        steps = [a.month != b.month for a, b in pairwise(found.values())]
        whole_years = all(re.search(r"\d{4}", text) for text in found)
        return found if whole_years or 2 * sum(steps) > len(steps) else {}


def _in_doubt(
    days: dict[str, date], other: DateOrder, others: dict[str, date], differ: list[str]
) -> bool:
    """Dotted dates have the day first, and two-digit years come last, unless the dates lie far
    closer together the other way."""
    if other == "mdy":
        return not all(map(_DOTTED.match, differ))
    spans = [max(each.values()) - min(each.values()) for each in (days, others)]
    return spans[0] > _CLOSER * spans[1]


def _uncalculated(text: str) -> str:
    return (
        f"{quote(text)} is a formula with no result. Open the file in a spreadsheet program, "
        "calculate it and save it."
    )
