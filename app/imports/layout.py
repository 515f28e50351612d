"""Which column or heading gives each value its curve, its date and its pillar."""

import re
from dataclasses import dataclass

from app.imports import cells
from app.imports.table import Column, Table, words
from app.problems import InputError, listing, quote
from app.schemas.market import fold

_NAME_WORDS = {"currency", "ccy", "curve", "name", "collateral"}
_AS_OF_WORDS = {"asof", "as", "valuation", "reference", "trade", "observation", "cob"}
_VALUE_WORDS = (
    r"values?|rates?|yields?|zeros?|spreads?|forwards?|fwds?|discounts?|factors?|dfs?|quotes?|mid"
    r"|in|percent|pct|%|bps?|basis|points|decimals?"
)
_DESCRIPTION = re.compile(
    rf"(?:(?:^|[ _,]+|[ _]*[(\[]|(?=%)|(?-i:(?<=[a-z])(?=[A-Z])))(?:{_VALUE_WORDS})[)\]]?)+$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Series:
    """A column of values, with the curve or the pillar that its heading names."""

    column: Column
    name: str | None
    pillar: str | None


@dataclass(frozen=True)
class Layout:
    """`pillars` may be dates, and `tenors` then restates them.

    Attributes:
        wanted: The folded names of the curves to keep from `names`; None keeps all.
    """

    series: list[Series]
    names: Column | None
    as_of: Column | None
    pillars: Column | None
    tenors: Column | None
    wanted: set[str] | None


def find_layout(table: Table, history: bool, chosen: list[str] | None) -> Layout:
    series = [_series(column) for column in table.holding("numbers")]
    across = [s for s in series if s.pillar is not None]
    dates, tenors = table.holding("dates"), table.holding("tenors")
    as_of = pillars = None
    if across and not tenors:
        series, as_of = across, next(iter(dates), None)
    elif history:
        as_of, pillars = next(iter(dates), None), next(iter(tenors), None)
    else:
        as_of = _as_of(table, dates, tenors)
        pillars = next((column for column in dates + tenors if column is not as_of), None)
    if history and as_of is None:
        raise InputError("file", f"No column beneath row {table.header_row} holds dates.")
    if pillars is None and series is not across:
        needed = "tenors" if history else "dates or tenors"
        raise InputError("file", f"Neither a column nor the header holds {needed}, such as 5Y.")
    if not series:
        raise InputError("file", f"No column beneath row {table.header_row} holds numbers.")

    names = _names(table)
    series, wanted = _choose(table, series, names, chosen)
    if names and pillars and len(series) > 1:
        unnamed = [s for s in series if s.name is None]
        if len(unnamed) != 1:
            headings = listing(s.column.heading for s in series)
            raise InputError(
                "columns", f"Several columns could hold the values. Name one of {headings}."
            )
        series = unnamed
    restating = next(iter(tenors), None) if pillars in dates else None
    used = {names, as_of, pillars, *(s.column for s in series)}
    for column in table.columns:
        if column not in used and (column.heading or column.content != "nothing"):
            reason = "not chosen" if column.content == "numbers" else f"holds {column.content}"
            table.left_out.append(f"C{column.label[1:]}: {reason}")
    return Layout(series, names, as_of, pillars, restating, wanted)


def _series(column: Column) -> Series:
    """Headings such as "EUR", "EUR zero rate (%)", "5Y", "EUR 5Y" or "value"."""
    text = _DESCRIPTION.sub("", column.heading.removeprefix("#")).strip()
    if cells.tenor(text) is not None or cells.is_date(text) or cells.digits_of(text):
        return Series(column, None, text)
    joined = re.fullmatch(r"(.+?)[ _.:-]+(\d.*)", text)
    if joined and cells.tenor(joined[2]) is not None:
        return Series(column, text, joined[2])
    return Series(column, text or None, None)


def name_beside_tenor(series: Series) -> str | None:
    """The EUR of "EUR 5Y"."""
    if series.name is None or series.pillar is None:
        return series.name
    return series.name.removesuffix(series.pillar).rstrip(" _.:-")


def _as_of(table: Table, dates: list[Column], tenors: list[Column]) -> Column | None:
    """Among a curves file's dates, those on which it was observed, not its pillars."""
    if len(dates) + len(tenors) < 2:
        return None
    for column in dates:
        distinct = {column.of(row) for _, row in table.rows}
        if {*words(column.heading)} & _AS_OF_WORDS or len(distinct) == 1 < len(table.rows):
            return column
    if len(dates) == 1:
        pairs = {(dates[0].of(row), tenors[0].of(row)) for _, row in table.rows}
        return dates[0] if len(pairs) > 1.5 * len({day for day, _ in pairs}) else None
    return None


def _names(table: Table) -> Column | None:
    """The column that tells curves apart: the one that varies, or else the one headed as such."""
    labels = table.holding("text")
    headed = [column for column in labels if {*words(column.heading)} & _NAME_WORDS]
    varying = [c for c in headed or labels if len({fold(c.of(row)) for _, row in table.rows}) > 1]
    if headed:
        wide = sum(s.name is not None for s in map(_series, table.holding("numbers"))) > 1
        return varying[0] if varying else None if wide else headed[0]
    # Remarks beside a wide table are text too, but leave most rows blank or name no value column.
    complete = [c for c in varying if all(c.of(row) for _, row in table.rows)]
    return (
        complete[0]
        if complete and any(_series(c).name is None for c in table.holding("numbers"))
        else None
    )


def _choose(
    table: Table, series: list[Series], names: Column | None, chosen: list[str] | None
) -> tuple[list[Series], set[str] | None]:
    """`columns` may name headings, or the curves of a long file."""
    if chosen is None:
        return series, None
    labels = {fold(names.of(row)): names.of(row) for _, row in table.rows} if names else {}
    picked, wanted = [], set()
    for text in chosen:
        matches = [s for s in series if fold(text) in (fold(s.column.heading), fold(s.name or ""))]
        if matches:
            picked += [s for s in matches if s not in picked]
        elif fold(text) in labels:
            wanted.add(fold(text))
        elif fold(text) not in (fold(c.heading) for c in table.columns if c.content != "numbers"):
            known = listing([*(s.column.heading for s in series), *labels.values()], most=60)
            raise InputError("columns", f"{quote(text)} is not in the file, which has {known}.")
    return picked or series, wanted or None
