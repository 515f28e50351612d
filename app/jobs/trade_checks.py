"""Every trade that an amendment would refuse."""

from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.schemas.trade_checks import TradeCheckRequest, TradeCheckResponse
from app.schemas.trades import seconds_to_book


def check_trades(request: TradeCheckRequest, pricer: Pricer) -> Outcome[TradeCheckResponse]:
    market = request.market.resolve()
    readable, faults = request.read_trades()
    pricer.afford(seconds_to_book(list(readable.values())), "trades", "Check fewer at a time.")
    faults += request.faults_on(market, readable)
    faults.sort(key=lambda fault: fault.place)
    bad = len({fault.place for fault in faults})
    return Outcome(TradeCheckResponse(bad_trades=bad, faults=faults))
