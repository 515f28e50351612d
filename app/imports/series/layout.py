"""Which column or heading gives each value its curve, its date and its pillar."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from app.checks.codes import Code
from app.imports.findings import Findings
from app.imports.series import labels
from app.imports.series.columns import Series, named, unwanted
from app.imports.series.keys import Columns
from app.imports.tables import dates, tenors
from app.imports.tables.column import Column, paired
from app.problems import InputError, listing, quote
from app.schemas.imports import DateOrder

# Rows further apart than this, in days, are not a daily or weekly history.
_WEEK = 7


@dataclass(frozen=True)
class Layout:
    """One block of a table. What no column gives is in the headings of `series`.

    Attributes:
        as_of: The dates on which the values were observed.
        tenors: Restates `pillars`, where those are dates.
        starts: The dates on which each value's period starts.
        names: Together they name each row's curve.
        descriptions: They say what each row's values are.
    """

    columns: Columns
    series: list[Series]
    as_of: Column | None = None
    pillars: Column | None = None
    tenors: Column | None = None
    starts: Column | None = None
    names: list[Column] = field(default_factory=list)
    descriptions: list[Column] = field(default_factory=list)

    @cached_property
    def dates_across(self) -> bool:
        """Whether the headings are the dates of observation."""
        return self.pillars is not None and all(_is_day(s.heading.pillar) for s in self.series)

    @property
    def keys(self) -> list[Column]:
        return [*self.names, *filter(None, (self.as_of, self.pillars))]


def find_layout(
    block: Columns, history: bool, chosen: list[str], findings: Findings
) -> Layout | None:
    """None if the option `columns`, whose entries are `chosen`, takes nothing from this block."""
    series = Series.all_of(block)
    keyed = block.keys("tenor") if history else block.keys("tenor", "maturity", "date")
    if not keyed and not any(each.heading.pillar for each in series):
        block = labels.with_tenors_from_names(block)
    picked = [s for s in series if any(map(s.is_called, chosen))]
    reasons = {s.column: "not chosen" for s in series if chosen and s not in picked}
    reasons |= unwanted(picked or series, history, bool(picked))
    layout = None
    if series := [s for s in series if s.column not in reasons]:
        layout = _with_keys(block, series, history)
        if layout.pillars is None:
            reasons |= {s.column: _no_pillar(s) for s in series if s.heading.pillar is None}
        layout = _with_names(layout, reasons, findings)
    elif not chosen or picked:
        _refuse_empty(block, reasons)
    _list_unused(block, layout, reasons, findings)
    return layout


def _refuse_empty(block: Columns, reasons: dict[Column, str]) -> None:
    if not reasons:
        raise InputError("file", f"No column beneath row {block.table.header_row} holds numbers.")
    column, reason = next((c, r) for c, r in reasons.items() if r != "not chosen")
    raise InputError(
        "mapping",
        f"No column holds values that this import reads: {column.label} {reason}. Par rates and FX "
        "quotes go to /v1/imports/quotes. If the heading is wrong, say what the values are with "
        "mapping, as in heading=zero rates.",
    )


def _no_pillar(series: Series) -> str:
    return "starts forward" if series.heading.starts_forward else "its heading names no tenor"


def _is_day(text: str | None) -> bool:
    return text is not None and any(dates.day(text, order, 2000) for order in dates.ORDERS)


def _with_keys(block: Columns, series: list[Series], history: bool) -> Layout:
    periods = sorted(block.keys("tenor"), key=lambda c: not any(map(tenors.tenor, c.texts)))
    maturities, starts = block.keys("maturity"), block.keys("start")
    days = block.keys("as of") or block.keys("date")
    tenor = next(iter(periods), None)
    if history:
        as_of = _only(days or starts or maturities * (not tenor), "dates the observations", "as of")
        layout = Layout(block, series, as_of, tenor)
    elif not tenor and not maturities and _pillars_are_across(block, series, days):
        layout = Layout(block, series, next(iter(days), None))
    else:
        as_of = _as_of(block, tenor, len(block.keys("as of", "date", "maturity", "tenor")))
        ends = maturities or [c for c in block.keys("date") if c is not as_of]
        ends = ends or [c for c in days + starts if c is not as_of and not tenor]
        end = next(iter(maturities), None) or _only(ends, "holds the pillars", "maturity")
        start = next((column for column in starts if column is not end), None)
        layout = Layout(block, series, as_of, end or tenor, tenor if end else None, start)
    if layout.pillars is None and not any(s.heading.pillar for s in series):
        needed = "tenors" if history else "dates or tenors"
        first = next(c for c, held in block.contents.items() if held in ("numbers", "row numbers"))
        raise InputError(
            "mapping",
            f"No column holds {needed}, and none of the headings "
            f"{listing(s.column.heading for s in series)} names one, such as 5Y. Give each its "
            f"tenor with mapping, as in {series[-1].column.key}=5Y. Or if {first.label} holds "
            f"the tenors, say what they count, as in {first.key}=years.",
        )
    return layout


def _only(columns: list[Column], task: str, meaning: str) -> Column | None:
    """Of columns of dates that could do one task. They may be several if they are alike."""
    if not all(_are_alike(columns[0], other) for other in columns[1:]):
        raise InputError(
            "mapping",
            f"Either {columns[0].label} or {columns[1].label} {task}. Say which with mapping, as "
            f"in {columns[0].key}={meaning}.",
        )
    return next(iter(columns), None)


def _are_alike(one: Column, other: Column) -> bool:
    """Whether two columns have the same dates, however each spells them."""
    pairs = {*zip(one.cells(), other.cells(), strict=True)}
    return any(
        all(dates.day(a, order, 2000) == dates.day(b, order, 2000) for a, b in pairs)
        for order in dates.ORDERS
    )


def _pillars_are_across(block: Columns, series: list[Series], days: list[Column]) -> bool:
    """In a file of curves, "EUR 6M" may be a point of one curve, or the name of another."""
    pillars = [s.heading.pillar for s in series if s.heading.pillar]
    if not pillars or not days or len(days) > 1:
        return not days and not block.keys("start")
    long = any((tenors.years(pillar) or 2) > 1 for pillar in pillars)
    rows = [days[0].texts[code] for code in days[0].codes[:50]]
    if len({*rows}) == 1 or (long and 2 * len(pillars) > len(series)):
        return True
    if block.keys("as of") or min(_usual_gap(rows, order) for order in dates.ORDERS) <= _WEEK:
        return 2 * len(pillars) > len(series)
    if len(pillars) < len(series) or all(s.heading.curve for s in series):
        return False
    raise InputError(
        "mapping",
        f"The headings {listing(pillars)} may be pillars, or the names of curves. Set mapping to "
        f"{days[0].key}=as of if each row is a day's curve, or to "
        f"{days[0].key}=maturity if each column is a curve.",
    )


def _usual_gap(texts: list[str], order: DateOrder) -> float:
    days = [dates.day(text, order, 2000) for text in texts]
    gaps = np.diff(np.unique([day.toordinal() for day in days if day]))
    return float(np.median(gaps)) if len(gaps) and all(days) else np.inf


def _as_of(block: Columns, tenor: Column | None, keys: int) -> Column | None:
    """Among a curves file's dates, those on which it was observed, not its pillars."""
    if keys < 2:
        return None
    plain = block.keys("date")
    constant = [c for c in plain if len({*c.texts} - {""}) == 1 < len(c.codes)]
    if found := block.keys("as of") or constant or plain * bool(block.keys("maturity")):
        return found[0]
    if len(plain) == 1 and tenor:
        pairs = paired(plain[0].codes, tenor.codes).max() + 1
        return plain[0] if pairs > 1.5 * len(plain[0].texts) else None
    return None


def _with_names(layout: Layout, reasons: dict[Column, str], findings: Findings) -> Layout:
    """`reasons` gains the columns that this leaves out."""
    block, across = layout.columns, layout.pillars is None
    series = [s for s in layout.series if s.column not in reasons]
    series, unused = named(series, across or layout.dates_across)
    if unused:
        findings.leave_out(f"In the headings, {listing(unused, 3)}: no name of a curve")
    names = labels.naming(block, series, layout.pillars, layout.as_of)
    if names and not across and not layout.dates_across and len(series) > 1:
        unnamed = [s for s in series if s.heading.name is None]
        if not unnamed:
            headings = listing(s.column.heading for s in series)
            message = f"Several columns could hold the values. Name one of {headings}."
            raise InputError("columns", message)
        reasons |= {s.column: "not the curves' values" for s in series if s not in unnamed}
        series = unnamed
    descriptions = [column for column in labels.describing(block) if column not in names]
    return replace(layout, series=series, names=names, descriptions=descriptions)


def _list_unused(
    block: Columns, layout: Layout | None, reasons: dict[Column, str], findings: Findings
) -> None:
    used = [*layout.keys, *layout.descriptions] if layout else []
    places = {c.place for c in used} | {s.column.place for s in (layout.series if layout else [])}
    for column, content in block.contents.items():
        if column.place not in places and (column.heading or not column.is_blank):
            ignored = content == "nothing" and column in block.renamed
            reason = reasons.get(column) or ("ignored" if ignored else f"holds {content}")
            findings.leave_out(f"C{column.label[1:]}: {reason}")
    dropped = [(column, why) for column, why in reasons.items() if why != "not chosen"]
    if dropped and layout:
        shown = "; ".join(f"{quote(column.heading)}: {why}" for column, why in dropped[:5])
        message = f"Columns of numbers are left out, {len(dropped):,} in all. {shown}."
        findings.notices.append(
            Code.COLUMNS_LEFT_OUT.notice(f"{message} To read one, say what it holds with mapping.")
        )
