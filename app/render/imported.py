"""How a file was imported, as a table for its user to check."""

import json
from collections.abc import Iterable
from functools import singledispatch

from app.render.tables import Table
from app.schemas.imports import CurvesImported, FileRead, HistoriesImported, Imported, ReadAs
from app.schemas.imports.csa import CsaImported
from app.schemas.imports.fixings import FixingsImported
from app.schemas.imports.model import ModelImported
from app.schemas.imports.quotes import QuotesImported
from app.schemas.imports.trades import TradesImported

_MOST_SHOWN = 10


@singledispatch
def tabulate(answer: Imported) -> Table:
    raise TypeError(f"{type(answer).__name__} has no table.")


def _first(label: str, entries: Iterable[str]) -> list[str]:
    lines = [f"{label}: {entry}" for entry in entries]
    more = len(lines) - _MOST_SHOWN
    return lines[:_MOST_SHOWN] + [f"{label}: {more:,} more, which the JSON lists"] * (more > 0)


def _summary(read: FileRead, *lines: str) -> list[str]:
    return [*lines, *_first("Left out", read.left_out)]


def _series(read: ReadAs, summary: str) -> Table:
    fields = ("heading", "name", "values", "unit", "compounding", "day_count")
    return Table(
        _summary(read, summary, f"Header: row {read.header_row}"),
        ["column", "curve", *fields[2:]],
        [[getattr(column, field) for field in fields] for column in read.columns],
    )


@tabulate.register
def _market(a: CurvesImported) -> Table:
    summary = f"Curves for {a.market.currency} flows; valuation date: {a.market.valuation_date}"
    return _series(a.read_as, summary)


@tabulate.register
def _histories(a: HistoriesImported) -> Table:
    counts = (f"{len(history.dates):,} of {name}" for name, history in a.histories.items())
    return _series(a.read_as, f"Dates: {', '.join(counts)}")


@tabulate.register
def _trades(a: TradesImported) -> Table:
    """Every trade, with the terms that it has as one amount or word."""
    fields = ["id", "type", "side", "currency", "notional", "fixed_rate", "start", "end"]
    rows = [
        [*(None if isinstance(v := trade.get(f), list) else v for f in fields), None]
        for trade in a.trades
    ]
    rows += [[each.id, *[None] * (len(fields) - 1), each.reason] for each in a.not_imported]
    counts = f"Imported: {len(a.trades):,}; not imported: {len(a.not_imported):,}"
    return Table(_summary(a.read_as, counts), [*fields, "not_imported"], rows)


@tabulate.register
def _quotes(a: QuotesImported) -> Table:
    summary = f"Quotes for a market in {a.quotes.currency} on {a.quotes.valuation_date}"
    rows = [
        (each.field, each.count, ", ".join(each.units), each.source) for each in a.read_as.lists
    ]
    return Table(_summary(a.read_as, summary), ["field", "quotes", "unit", "source"], rows)


@tabulate.register
def _csa(a: CsaImported) -> Table:
    points = [
        f"{'To settle' if point.required else 'To confirm'}: {point.message}"
        for point in a.to_confirm
    ]
    rows = [(term, json.dumps(value, ensure_ascii=False)) for term, value in a.csa.items()]
    return Table([f"Amounts are in {a.currency}", *points], ["term", "value"], rows)


@tabulate.register
def _model(a: ModelImported) -> Table:
    parts = ("factors", "rates", "fx", "correlations")
    counts = "; ".join(f"{part}: {len(a.model.get(part, ()))}" for part in parts)
    rows = [(each.field, each.text, each.source) for each in a.read_as.terms]
    return Table(_summary(a.read_as, f"The model has {counts}"), ["field", "cell", "source"], rows)


@tabulate.register
def _fixings(a: FixingsImported) -> Table:
    fields = ["name", "count", "first", "last", "unit", "source"]
    rows = [[getattr(each, field) for field in fields] for each in a.read_as.rates]
    return Table(_summary(a.read_as, f"Fixings of {', '.join(a.fixings)}"), fields, rows)
