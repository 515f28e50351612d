"""The compensation for changing a CSA."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import TypeAdapter

from app.jobs.amending import Amended
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.problems import InputError
from app.schemas.amendments import (
    MAX_LISTED_FLOWS,
    AmendmentItem,
    AmendmentRequest,
    AmendmentResponse,
    Bucket,
    CurrencyValue,
    FlowValue,
    TradeValue,
)
from app.schemas.answers import caveats
from app.schemas.conventions import conventions_used, leg_conventions_used
from app.schemas.scene import Scene
from app.schemas.trades import Portfolio
from engines.numerics import Array, Indices
from engines.portfolio.amendment import par_rates
from engines.portfolio.book import LegKind
from engines.portfolio.forwards import forward_fx
from engines.portfolio.trades import MultiLeg, Swap

_TRADES, _FLOWS = TypeAdapter(list[TradeValue]), TypeAdapter(list[FlowValue])
_NULL = np.array(None)


def price_amendment(request: AmendmentRequest, pricer: Pricer) -> Outcome[AmendmentResponse]:
    return price_amendment_in(request.scene(), request, pricer)


def price_amendment_in(
    scene: Scene, item: AmendmentItem, pricer: Pricer
) -> Outcome[AmendmentResponse]:
    amended = Amended.of(scene, item, pricer)
    return Outcome(answer(amended, item.include_flows), amended.cached)


def answer(amended: Amended, include_flows: bool) -> AmendmentResponse:
    amendment = amended.amendment
    return AmendmentResponse(
        **amended.headline().model_dump(),
        intrinsic=amendment.intrinsic,
        time_value=amendment.compensation - amendment.intrinsic,
        pv_before=amendment.before.value,
        pv_after=amendment.after.value,
        method_before=amended.solved[0].estimate.method,
        method_after=amended.solved[1].estimate.method,
        coupon_method=amended.coupon_method,
        by_maturity=list(_buckets(amended)),
        by_currency=list(_currencies(amended)),
        trades=_trades(amended, _flows(amended) if include_flows else None),
        warnings=caveats(amended.notices()),
    )


def _buckets(amended: Amended) -> Iterator[Bucket]:
    ends = amended.bucket_ends
    values, intrinsic, errors = amended.amendment.by_maturity(ends)
    for k, end in enumerate(ends):
        yield Bucket(
            start=ends[k - 1] if k else 0.0,
            end=end,
            compensation=values[k],
            intrinsic=intrinsic[k],
            time_value=values[k] - intrinsic[k],
            error=None if errors is None else errors[k],
        )


def _currencies(amended: Amended) -> Iterator[CurrencyValue]:
    """The market's is listed unless all that is left to pay is in others."""
    book = amended.portfolio.book
    paid_in = set(np.flatnonzero(np.bincount(book.periods.paid_in)).tolist()) or {0}
    for place, (before, after, intrinsic) in enumerate(amended.amendment.by_currency().T.tolist()):
        if place in paid_in:
            yield CurrencyValue(
                currency=book.currencies[place] or amended.scene.given.currency,
                pv_before=before,
                pv_after=after,
                compensation=before - after,
                intrinsic=intrinsic,
                time_value=before - after - intrinsic,
            )


def _trades(amended: Amended, flows: list[list[FlowValue]] | None) -> list[TradeValue]:
    portfolio, amendment = amended.portfolio, amended.amendment
    sides = (amendment.before.full_shares, amendment.after.full_shares)
    before, after, intrinsic = sides[0].by_trade, sides[1].by_trade, amendment.intrinsic_by_trade
    pars = (_with_nulls(par_rates(s.valuation, portfolio.book.quoted_rates)) for s in sides)
    columns = (before.tolist(), after.tolist(), intrinsic.tolist(), *pars)
    listed = flows or repeat(None)
    rows = zip(portfolio.ids, *_conventions(portfolio), listed, *columns, strict=False)
    return _TRADES.validate_python(
        {
            "id": name,
            "pv_before": first,
            "pv_after": second,
            "compensation": first - second,
            "intrinsic": certain,
            "time_value": first - second - certain,
            "par_rate_before": par_before,
            "par_rate_after": par_after,
            "conventions": of_swap,
            "legs": of_legs,
            "flows": own,
        }
        for name, of_swap, of_legs, own, first, second, certain, par_before, par_after in rows
    )


def _conventions(portfolio: Portfolio) -> tuple[list[object], list[object]]:
    """For each trade: a swap's, or None; and those of each of its `legs`, or None."""
    table, (of_swaps, of_legs) = portfolio.book.table, np.full((2, len(portfolio.ids)), None)
    assert table is not None
    in_swaps = table.where(lambda terms: terms.of_swap)
    owners, (fixed, floating) = (
        table.owners[in_swaps][::2],
        table.term_places[in_swaps].reshape(-1, 2).T,
    )
    _, firsts, kinds = np.unique(
        fixed * len(table.terms) + floating, return_index=True, return_inverse=True
    )
    shown = np.full(len(firsts), None)
    for kind, place in enumerate(owners[firsts].tolist()):
        swap = portfolio.terms[place]
        assert isinstance(swap, Swap)
        shown[kind] = conventions_used(
            swap.conventions, swap.projection, swap.currency, swap.fixing
        )
    of_swaps[owners] = shown[kinds]
    for place in table.owners[~in_swaps & (table.numbers == 0)].tolist():
        of_legs[place] = [leg_conventions_used(leg.terms) for leg in portfolio.terms[place].legs]
    return of_swaps.tolist(), of_legs.tolist()


def _flows(amended: Amended) -> list[list[FlowValue]]:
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


def _with_nulls(values: Array) -> Any:
    return np.where(np.isnan(values), _NULL, values).tolist()


def _rows(columns: Mapping[str, Iterable[object]]) -> Iterator[dict[str, object]]:
    names = list(columns)
    return (dict(zip(names, row, strict=True)) for row in zip(*columns.values(), strict=False))
