"""The jobs that take a JSON request."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from app.jobs.amendments import price_amendment
from app.jobs.batches import price_batch
from app.jobs.calibration import calibrate
from app.jobs.compare import compare_methods
from app.jobs.convexity import adjust_forward
from app.jobs.curves import price_curve
from app.jobs.implied import imply_model
from app.jobs.markets import build_market
from app.jobs.no_substitution import plan_posting
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.jobs.ranges import measure_range
from app.jobs.risk import measure_risk
from app.jobs.sticky import value_sticky
from app.jobs.trade_checks import check_trades
from app.runtime import collector
from app.schemas.amendments import AmendmentRequest
from app.schemas.answers import Answer, Written
from app.schemas.batches import AmendmentBatchRequest, CurveBatchRequest
from app.schemas.calibration import CalibrationRequest
from app.schemas.compare import CompareRequest
from app.schemas.convexity import ConvexityRequest
from app.schemas.curves import CurveRequest
from app.schemas.fields import Schema
from app.schemas.implied import ImpliedRequest
from app.schemas.no_substitution import NoSubstitutionRequest
from app.schemas.quotes.request import MarketRequest
from app.schemas.ranges import RangeRequest
from app.schemas.reading import read
from app.schemas.risk import RiskRequest
from app.schemas.sticky import StickyRequest
from app.schemas.trade_checks import TradeCheckRequest


@dataclass(frozen=True)
class Job:
    request: type[Schema]
    work: Callable[[Any, Pricer], Outcome[Answer | Written]]

    def run(self, body: bytes, pricer: Pricer) -> Outcome[Answer | Written]:
        with collector.paused_for(body):
            return self.work(read(body, self.request), pricer)


JOBS = {
    "market": Job(MarketRequest, build_market),
    "curve": Job(CurveRequest, price_curve),
    "compare": Job(CompareRequest, compare_methods),
    "amendment": Job(AmendmentRequest, price_amendment),
    "risk": Job(RiskRequest, measure_risk),
    "range": Job(RangeRequest, measure_range),
    "check-trades": Job(TradeCheckRequest, check_trades),
    "no-substitution": Job(NoSubstitutionRequest, plan_posting),
    "sticky": Job(StickyRequest, value_sticky),
    "convexity": Job(ConvexityRequest, adjust_forward),
    "calibrate": Job(CalibrationRequest, calibrate),
    "implied": Job(ImpliedRequest, imply_model),
    "curve-batch": Job(CurveBatchRequest, price_batch),
    "amendment-batch": Job(AmendmentBatchRequest, price_batch),
}
