"""The compensation for changing a CSA."""

from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.schemas.amendments import AmendmentItem, AmendmentRequest, AmendmentResponse, TradeValue
from app.schemas.answers import caveats
from app.schemas.scene import Scene
from app.schemas.trades import resolve_trades
from engines.portfolio.amendment import amend


def price_amendment(request: AmendmentRequest, pricer: Pricer) -> Outcome[AmendmentResponse]:
    return price_amendment_in(request.scene(), request, pricer)


def price_amendment_in(
    scene: Scene, item: AmendmentItem, pricer: Pricer
) -> Outcome[AmendmentResponse]:
    csas = [scene.csa(item.before, "before"), scene.csa(item.after, "after")]
    book = resolve_trades(item.trades, scene.clock)
    solved = pricer.curves([scene.rates(csa) for csa in csas], book.horizon, item.engine.options())
    before, after = (curve.estimate for curve in solved)
    amendment = amend(book, before, after)

    compensation = amendment.compensation
    values = zip(item.trades, amendment.before.tolist(), amendment.after.tolist(), strict=True)
    notices = scene.csa_notices(csas, book.horizon)
    response = AmendmentResponse(
        compensation=compensation,
        payer="counterparty" if compensation > 0 else "us" if compensation < 0 else "none",
        currency=scene.given.currency,
        error=amendment.error,
        intrinsic=amendment.intrinsic,
        time_value=compensation - amendment.intrinsic,
        pv_before=amendment.pv_before,
        pv_after=amendment.pv_after,
        method_before=before.method,
        method_after=after.method,
        trades=[
            TradeValue(id=trade.id, pv_before=old, pv_after=new, compensation=old - new)
            for trade, old, new in values
        ],
        warnings=caveats(notices + before.notices(book.times) + after.notices(book.times)),
    )
    return Outcome(response, all(curve.cached for curve in solved))
