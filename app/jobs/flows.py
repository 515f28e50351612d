"""Each trade's payments, as an amendment lists them."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise, repeat

import numpy as np
from numpy.typing import NDArray
from pydantic import TypeAdapter

from app.jobs.amending import Amended
from app.problems import InputError
from app.schemas.amendments import (
    MAX_LISTED_FLOWS,
    FlowValue,
)
from app.schemas.trades import Portfolio
from engines.numerics import Array, Indices
from engines.portfolio.book import LegKind
from engines.portfolio.forwards import forward_fx
from engines.portfolio.trades import MultiLeg

_FLOWS = TypeAdapter(list[FlowValue])
_NULL = np.array(None)


def list_flows(amended: Amended) -> list[list[FlowValue]]:
    book, scene = amended.portfolio.book, amended.scene
    if book.flow_count > MAX_LISTED_FLOWS:
        counts = (
            f"There are {book.flow_count:,} flows, and at most {MAX_LISTED_FLOWS:,} are listed."
        )
        raise InputError("include_flows", f"{counts} Ask for fewer trades' flows at a time.")
    (legs, at), periods = book.rows(), book.periods
    kinds, owners = book.legs.kinds[legs], book.legs.owners[legs]
    accrues = np.isin(kinds, (LegKind.FIXED, LegKind.FLOATING))

    def dates(times: Array) -> NDArray[np.object_]:
        days = scene.clock.dates(times)
        return np.full(len(at), None) if days is None else np.array(days, object)[at]

    names = np.array([name or scene.given.currency for name in book.currencies], object)
    columns: dict[str, Iterable[object]] = {
        "leg": np.array([kind.name.lower() for kind in LegKind], object)[kinds],
        "leg_number": _leg_numbers(amended.portfolio, legs),
        "time": periods.payments[at].tolist(),
        "payment_date": dates(periods.payments),
        "accrual_start": np.where(accrues, dates(periods.starts), _NULL),
        "accrual_end": np.where(accrues, dates(periods.ends), _NULL),
        "year_fraction": np.where(accrues, periods.accruals[at], _NULL),
        "currency": names[periods.paid_in[at]],
    }
    prices = forward_fx(book, scene.market, periods.paid_in, periods.payments)
    for field, side in (("before", amended.amendment.before), ("after", amended.amendment.after)):
        valuation = side.full_shares.valuation
        amounts, fx = valuation.flow_amounts(legs, at), valuation.fx * np.ones(len(prices))
        columns[f"amount_{field}"] = (amounts * fx[at]).tolist()
        columns[f"currency_amount_{field}"] = (amounts * (fx / prices)[at]).tolist()
        columns[f"pv_{field}"] = (amounts * valuation.discounts[at]).tolist()
    flows = _FLOWS.validate_python(_rows(columns))
    return [flows[a:b] for a, b in pairwise(owners.searchsorted(np.arange(book.size + 1)).tolist())]


def _leg_numbers(portfolio: Portfolio, legs: Indices) -> Iterable[object]:
    book = portfolio.book
    numbered = np.array([type(trade) is MultiLeg for trade in portfolio.terms])
    if book.table is None or not numbered.any():
        return repeat(None)
    numbers = book.table.numbers[book.legs.rows[legs]]
    return np.where(numbered[book.legs.owners[legs]], numbers, _NULL)


def _rows(columns: Mapping[str, Iterable[object]]) -> Iterator[dict[str, object]]:
    names = list(columns)
    return (dict(zip(names, row, strict=True)) for row in zip(*columns.values(), strict=False))
