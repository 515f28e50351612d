"""Which cells of a table are the fixings of which rate, and on which dates."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from app.imports.files.sheet import Sheet
from app.imports.findings import Findings
from app.imports.fixings.names import gist, index_in, key_of
from app.imports.indices import RateIndex, index_named
from app.imports.tables import dates, numbers
from app.imports.tables.column import Column, words
from app.imports.tables.evidence import Nearness, Remark
from app.imports.tables.mapping import IGNORE
from app.imports.tables.table import Table
from app.problems import InputError, quote
from app.runtime.cancellation import checkpoint
from engines.market.calendars import CURRENCY_CODES

_MOST_GROUPS = 2_000
_NAMING = {"index", "indices", "name", "reference", "benchmark", "curve", "ticker", "series"}
_KEYS = ("index", "tenor", "currency")
_FIXED_ON = re.compile(r"fixing|reset", re.IGNORECASE).search
# An overnight rate is published a day late, and a term rate's period starts days after its fixing.
_PUBLISHED_ON = re.compile(r"publi|release|pay|matur|\bend", re.IGNORECASE).search
_STARTS_ON = re.compile(r"value|start|effective|settle|accrual|pay|matur|\bend", re.I).search


@dataclass(frozen=True, eq=False)
class Series:
    """The cells that hold one rate.

    Attributes:
        name: Its key in `fixings`; None if the file does not say which rate it is.
        index: None too for a curve that only the user's market knows.
        rows: Whether each row of the table has one of its fixings.
        remarks: All that may state its unit.
        by_option: Whether the option `index` completed its name.
    """

    name: str | None
    index: RateIndex | None
    source: str
    days: Column
    values: Column
    rows: NDArray[np.bool_]
    remarks: list[Remark]
    by_option: bool = False

    def called(self, given: str) -> "Series":
        """As the user names it: an index, or else a curve of the market."""
        index = index_in(given)
        if index is None and (family := index_named(given)) and family.lacks_tenor:
            raise InputError("index", f"{quote(given)} needs its tenor, as in {given} 6M.")
        return replace(self, name=key_of(index) if index else given, index=index)


def with_header(sheet: Sheet) -> Sheet:
    """ORE's list has no header, and may have only spaces between a date, an index and a rate."""
    if sheet.source.is_workbook or sheet.grid.shape[1] not in (1, 3):
        return sheet

    def cells(place: int) -> list[str]:
        row = sheet.row(place)
        return row[0].split() if len(row) == 1 and not row[0].startswith("#") else row

    first = next((row for row in map(cells, range(len(sheet))) if row[0][:1] != "#"), [])
    if len(first) != 3 or not dates.is_date(first[0]) or not numbers.is_number(first[2]):
        return sheet
    headed = Sheet.of([["Date", "Index", "Rate"], *map(cells, range(len(sheet)))], sheet.source)
    return Sheet(headed.texts, headed.grid, np.insert(sheet.numbers, 0, 0), sheet.source)


class Layout:
    """A table's columns by what they hold. `mapped` has the meanings that the user gave."""

    def __init__(self, table: Table, mapped: dict[Column, str], findings: Findings) -> None:
        self._table, self._mapped = table, mapped
        self._roles = {column: self._role(column) for column in table.columns}
        for column in self._having("other"):
            findings.leave_out(f"Column{column.label[6:]}: not used")
        if not self._having("date"):
            raise InputError("mapping", "No column holds dates. Name it, as in column A=date.")

    def series(self, family: str | None) -> Iterator[Series]:
        """For each column of numbers, one for each name in its rows.

        `family` is the option `index`, which may complete headings that are only tenors.
        """
        units = [
            Remark(text, "the cell", Nearness.CELL)
            for column in self._having("unit")
            for text in column.texts
        ]
        groups = list(self._groups())
        for column in self._having("rate"):
            days, headings = self._days_of(column), self._table.headings(column)
            filled = ~column.where(numbers.is_missing)
            for label, rows in groups:
                checkpoint()
                if not (own := rows & filled).any():
                    continue
                source = column.label + f" for {quote(label)}" * bool(label)
                remarks = [*units, *headings, *self._table.titles]
                found = Series(None, None, source, days, column, own, remarks)
                yield self._named(found, label, family)

    def check_days(self, series: Series) -> None:
        """Refuse a column of dates that would put every fixing on another day."""
        days, index = series.days, series.index
        is_other = _PUBLISHED_ON if index is None or index.is_overnight else _STARTS_ON
        if days not in self._mapped and not _FIXED_ON(days.heading) and is_other(days.heading):
            raise InputError(
                "mapping",
                f"For {series.source}, {days.label} may not hold the days that it is fixed for. "
                f"If it does, set mapping to {quote(days.key + '=date')}.",
            )

    def _having(self, *roles: str) -> list[Column]:
        return [column for column, role in self._roles.items() if role in roles]

    def _role(self, column: Column) -> str:
        if meaning := self._mapped.get(column):
            known = meaning.lower() in ("date", *_KEYS)
            return "other" if meaning == IGNORE else meaning.lower() if known else "rate"
        content, said = self._table.contents[column], {*words(column.heading)}
        texts = [text for text in column.texts[:_MOST_GROUPS] if text]
        if content != "text":
            roles = {"dates": "date", "tenors": "tenor", "numbers": "rate", "nothing": "nothing"}
            return roles.get(content, "other")
        if said & {"unit", "units"}:
            return "unit"
        if all(text.upper() in CURRENCY_CODES for text in texts):
            return "currency"
        if said & _NAMING or any(index_named(gist(text)) for text in texts):
            return "index"
        # A column of rates that are all spoiled is refused, and not passed over.
        return "rate" if index_in(column.heading) else "other"

    def _groups(self) -> Iterator[tuple[str, NDArray[np.bool_]]]:
        """Each name that the rows give, and whether each row has it."""
        keys = self._having(*_KEYS)
        if not keys:
            yield "", np.ones(len(self._table.columns[0].rows), bool)
            return
        kinds, places = np.unique([key.codes for key in keys], axis=1, return_inverse=True)
        if kinds.shape[1] > _MOST_GROUPS:
            raise InputError("file", f"The rows name over {_MOST_GROUPS:,} rates. Split the file.")
        for place, codes in enumerate(kinds.T.tolist()):
            texts = (key.texts[code] for key, code in zip(keys, codes, strict=True))
            yield " ".join(filter(None, texts)), places.ravel() == place

    def _days_of(self, values: Column) -> Column:
        """The dates to its left, since tables may stand side by side; or else the first."""
        runs: list[list[Column]] = [[]]
        for column in self._having("date", "rate"):
            if self._roles[column] == "date":
                runs[-1].append(column)
            elif runs[-1]:
                runs.append([])
        runs = [run for run in runs if run]
        run = [runs[0], *(each for each in runs if each[0].place < values.place)][-1]
        chosen = [c for c in run if c in self._mapped] or [c for c in run if _FIXED_ON(c.heading)]
        first, *others = chosen or run
        if other := next((each for each in others if each.cells() != first.cells()), None):
            raise InputError(
                "mapping",
                f"Both {first.label} and {other.label} hold dates. Say which are the fixings', as "
                f"in {quote(first.key + '=date')}.",
            )
        return first

    def _named(self, series: Series, label: str, family: str | None) -> Series:
        meaning = self._mapped.get(series.values, "")
        if gist(meaning):
            return series.called(meaning)
        # A line such as "Source: Bloomberg" is no part of a name.
        headings = [each.text for each in self._table.headings(series.values)]
        own = [label, *(text for text in headings if ": " not in text and not meaning)]
        stated = index_in(*own)
        index = stated or (index_in(family, *own) if family else self._by_title(own))
        if index is None:
            return series
        return replace(
            series, name=key_of(index), index=index, by_option=not stated and bool(family)
        )

    def _by_title(self, own: list[str]) -> RateIndex | None:
        """The one index that the nearest titles name, with what the column's own texts say."""
        for nearness in (Nearness.SUBTITLE, Nearness.TITLE):
            titles = [each.text for each in self._table.titles if each.nearness == nearness]
            clauses = [clause for title in titles for clause in re.split("[;:,]", title)]
            if named := {index_in(clause, *own) for clause in clauses} - {None}:
                return named.pop() if len(named) == 1 else None
            if titles and nearness == Nearness.SUBTITLE:
                break  # what stands above the first table is about that one
        return None
