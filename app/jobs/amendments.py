"""The compensation for changing a CSA."""

import io
from collections.abc import Iterator
from itertools import islice, repeat
from typing import Any

import numpy as np
from pydantic import TypeAdapter
from pydantic_core import to_json

from app.jobs.amending import Amended
from app.jobs.explanation import explain
from app.jobs.exposure import exposure_profile, simulation_used
from app.jobs.flows import list_flows
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.schemas.amendments import (
    AmendmentItem,
    AmendmentRequest,
    AmendmentResponse,
    Bucket,
    CurrencyValue,
    TradeValue,
)
from app.schemas.answers import Written, caveats
from app.schemas.conventions import conventions_used, leg_conventions_used
from app.schemas.explanation import Explanation
from app.schemas.exposure import ExposureProfile
from app.schemas.scene import Scene
from app.schemas.trades import Portfolio
from engines.numerics import Array
from engines.portfolio.amendment import par_rates
from engines.portfolio.trades import Swap

_TRADES = TypeAdapter(list[TradeValue])
_AT_A_TIME = 200
# Within any text its quotes would be escaped, so it can only be the field.
_NO_TRADES = b',"trades":[]'


def price_amendment(request: AmendmentRequest, pricer: Pricer) -> Outcome[AmendmentResponse]:
    return price_amendment_in(request.scene(), request, pricer)


def price_amendment_in(
    scene: Scene, item: AmendmentItem, pricer: Pricer
) -> Outcome[AmendmentResponse]:
    amended = Amended.of(scene, item, pricer)
    explanation = explain(amended, pricer) if item.include_explanation else None
    cached = amended.cached and not explanation
    return Outcome(answer(amended, item.include_flows, explanation), cached)


def write_amendment(request: AmendmentRequest, pricer: Pricer) -> Outcome[Written]:
    """`price_amendment` as JSON. A model for each trade would take more time and memory than its
    text, so the trades are written from their fields. They are finite if their sums are, which the
    rest of the answer checks."""
    amended = Amended.of(request.scene(), request, pricer)
    explanation = explain(amended, pricer) if request.include_explanation else None
    whole, rows = _answer(amended, [], explanation), _trades(amended, request.include_flows)
    start, _, end = whole.as_json().partition(_NO_TRADES)
    text, separator = io.BytesIO(), start + _NO_TRADES[:-1]
    while trades := list(islice(rows, _AT_A_TIME)):
        text.writelines((separator, to_json(trades)[1:-1]))
        separator = b","
    text.write(b"]" + end)
    return Outcome(Written(text.getvalue(), whole.warnings), amended.cached and not explanation)


def answer(
    amended: Amended, include_flows: bool, explanation: Explanation | None = None
) -> AmendmentResponse:
    return _answer(amended, _TRADES.validate_python(_trades(amended, include_flows)), explanation)


def _answer(
    amended: Amended, trades: list[TradeValue], explanation: Explanation | None
) -> AmendmentResponse:
    amendment = amended.amendment
    return AmendmentResponse(
        **amended.headline().model_dump(),
        intrinsic=amendment.intrinsic,
        time_value=amendment.compensation - amendment.intrinsic,
        pv_before=amendment.before.value,
        pv_after=amendment.after.value,
        method_before=amended.methods[0],
        method_after=amended.methods[1],
        coupon_method=amended.coupon_method,
        threshold_value=amendment.threshold_value,
        minimum_transfer_effect=amended.transfer_effect,
        policy_gap=amended.policy_gap,
        simulation=amended.estimate and simulation_used(amended.estimate),
        exposure=_exposure(amended),
        explanation=explanation,
        by_maturity=list(_buckets(amended)),
        by_currency=list(_currencies(amended)),
        trades=trades,
        not_imported=[each.id for each in amended.terms.not_imported] if amended.terms else [],
        warnings=caveats(amended.notices()) + (explanation.warnings if explanation else []),
    )


def _exposure(amended: Amended) -> ExposureProfile | None:
    if not (amended.terms and amended.terms.include_exposure):
        return None
    return exposure_profile(amended.scene, amended.terms, amended.portfolio.book, amended.csas)


def _buckets(amended: Amended) -> Iterator[Bucket]:
    ends = amended.bucket_ends
    values, intrinsic, errors = amended.amendment.by_maturity(ends)
    apart = amended.amendment.thresholds_by_maturity(ends)[0]
    for k, end in enumerate(ends):
        yield Bucket(
            start=ends[k - 1] if k else 0.0,
            end=end,
            compensation=values[k],
            intrinsic=intrinsic[k],
            time_value=values[k] - intrinsic[k],
            error=None if errors is None else errors[k],
            threshold_value=apart[k],
        )


def _currencies(amended: Amended) -> Iterator[CurrencyValue]:
    """The market's is listed unless all that is left to pay is in others."""
    book = amended.portfolio.book
    paid_in = set(np.flatnonzero(np.bincount(book.periods.paid_in)).tolist()) or {0}
    for place, (before, after, intrinsic) in enumerate(amended.amendment.by_currency().T.tolist()):
        if place in paid_in or before or after or intrinsic:
            yield CurrencyValue(
                currency=book.currencies[place] or amended.scene.given.currency,
                pv_before=before,
                pv_after=after,
                compensation=before - after,
                intrinsic=intrinsic,
                time_value=before - after - intrinsic,
            )


def _trades(amended: Amended, include_flows: bool) -> Iterator[dict[str, object]]:
    """The fields of each `TradeValue`, in its order."""
    portfolio, amendment = amended.portfolio, amended.amendment
    sides = (amendment.before.full_shares, amendment.after.full_shares)
    before, after, intrinsic = sides[0].by_trade, sides[1].by_trade, amendment.intrinsic_by_trade
    pars = (_with_nulls(par_rates(s.valuation, portfolio.book.quoted_rates)) for s in sides)
    columns = (before.tolist(), after.tolist(), intrinsic.tolist(), *pars)
    listed = list_flows(amended) if include_flows else repeat(None)
    rows = zip(portfolio.ids, *_conventions(portfolio), listed, *columns, strict=False)
    return (
        {
            "compensation": first - second,
            "intrinsic": certain,
            "time_value": first - second - certain,
            "id": name,
            "pv_before": first,
            "pv_after": second,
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


def _with_nulls(values: Array) -> Any:
    return np.where(~np.isfinite(values), np.array(None), values).tolist()
