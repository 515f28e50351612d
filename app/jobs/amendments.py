"""The compensation for changing a CSA."""

import math
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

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
    FlowValue,
    TradeValue,
)
from app.schemas.answers import caveats
from app.schemas.conventions import conventions_used
from app.schemas.scene import Scene
from engines.portfolio.amendment import par_rates
from engines.portfolio.book import LegKind
from engines.portfolio.trades import Swap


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
        trades=list(_trades(amended, _flows(amended) if include_flows else None)),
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


def _trades(amended: Amended, flows: list[list[FlowValue]] | None) -> Iterator[TradeValue]:
    portfolio, amendment = amended.portfolio, amended.amendment
    sides = (amendment.before.full_shares, amendment.after.full_shares)
    fixed = np.array([t.fixed_rate if isinstance(t, Swap) else 0.0 for t in portfolio.terms])
    columns = [*(s.by_trade for s in sides), amendment.intrinsic_by_trade]
    columns += [par_rates(side.valuation, fixed) for side in sides]
    for index, row in enumerate(np.column_stack(columns).tolist()):
        before, after, intrinsic, par_before, par_after = row
        terms = portfolio.terms[index]
        yield TradeValue(
            id=portfolio.ids[index],
            pv_before=before,
            pv_after=after,
            compensation=before - after,
            intrinsic=intrinsic,
            time_value=before - after - intrinsic,
            par_rate_before=None if math.isnan(par_before) else par_before,
            par_rate_after=None if math.isnan(par_after) else par_after,
            conventions=conventions_used(terms.conventions, terms.projection)
            if isinstance(terms, Swap)
            else None,
            flows=flows and flows[index],
        )


def _flows(amended: Amended) -> list[list[FlowValue]]:
    book, clock = amended.portfolio.book, amended.scene.clock
    if book.flow_count > MAX_LISTED_FLOWS:
        counts = (
            f"There are {book.flow_count:,} flows, and at most {MAX_LISTED_FLOWS:,} are listed."
        )
        raise InputError("include_flows", f"{counts} Ask for fewer trades' flows at a time.")
    legs, periods = book.rows()
    amendment = amended.amendment
    sides = (amendment.before.full_shares.valuation, amendment.after.full_shares.valuation)
    amounts = [side.flow_amounts(legs, periods) for side in sides]
    undated: Sequence[date | None] = [None] * len(book.periods.payments)
    starts, ends, payments = (
        clock.dates(times) or undated
        for times in (book.periods.starts, book.periods.ends, book.periods.payments)
    )
    flows: list[list[FlowValue]] = [[] for _ in range(book.size)]
    for row, (leg, period) in enumerate(zip(legs.tolist(), periods.tolist(), strict=True)):
        kind = LegKind(book.legs.kinds[leg])
        accrues = kind != LegKind.CASHFLOW
        flow = {
            "leg": kind.name.lower(),
            "time": book.periods.payments[period],
            "payment_date": payments[period],
            "accrual_start": starts[period] if accrues else None,
            "accrual_end": ends[period] if accrues else None,
            "year_fraction": book.periods.accruals[period] if accrues else None,
            "amount_before": amounts[0][row],
            "amount_after": amounts[1][row],
            "pv_before": amounts[0][row] * sides[0].discounts[period],
            "pv_after": amounts[1][row] * sides[1].discounts[period],
        }
        flows[book.legs.owners[leg]].append(FlowValue.model_validate(flow))
    return flows
