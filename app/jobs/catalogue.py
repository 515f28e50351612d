"""The jobs that take a JSON request. Each is imported when it is first looked up, so that a command
loads only its own."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pkgutil import resolve_name
from typing import Any

from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.runtime import collector
from app.schemas.answers import Answer, Written
from app.schemas.fields import Schema
from app.schemas.formats import Format
from app.schemas.reading import read

Work = Callable[[Any, Pricer], Outcome[Answer | Written]]

# Each job's request within app.schemas, and its work within app.jobs.
_PLACES = {
    "market": ("quotes.request:MarketRequest", "markets:build_market"),
    "curve": ("curves:CurveRequest", "curves:price_curve"),
    "compare": ("compare:CompareRequest", "compare:compare_methods"),
    "amendment": ("amendments:AmendmentRequest", "amendments:price_amendment"),
    "risk": ("risk:RiskRequest", "risk:measure_risk"),
    "range": ("ranges:RangeRequest", "ranges:measure_range"),
    "check-trades": ("trade_checks:TradeCheckRequest", "trade_checks:check_trades"),
    "no-substitution": ("no_substitution:NoSubstitutionRequest", "no_substitution:plan_posting"),
    "sticky": ("sticky:StickyRequest", "sticky:value_sticky"),
    "convexity": ("convexity:ConvexityRequest", "convexity:adjust_forward"),
    "calibrate": ("calibration:CalibrationRequest", "calibration:calibrate"),
    "implied": ("implied:ImpliedRequest", "implied:imply_model"),
    "curve-batch": ("batches:CurveBatchRequest", "batches:price_batch"),
    "amendment-batch": ("batches:AmendmentBatchRequest", "batches:price_batch"),
}
# Where a format has work of its own.
_BY_FORMAT: dict[tuple[str, Format], str] = {
    ("amendment", "html"): "report:prepare_report",
    ("amendment", "json"): "amendments:write_amendment",
    ("curve", "ore"): "ore_quotes:price_for_ore",
}


@dataclass(frozen=True)
class Job:
    request: type[Schema]
    work: Work

    def run(self, body: bytes, pricer: Pricer) -> Outcome[Answer | Written]:
        with collector.paused_for(body):
            return self.work(read(body, self.request), pricer)


class _Jobs(Mapping[str, Job]):
    def __getitem__(self, name: str) -> Job:
        return _job(*_PLACES[name])

    def __iter__(self) -> Iterator[str]:
        return iter(_PLACES)

    def __len__(self) -> int:
        return len(_PLACES)


JOBS: Mapping[str, Job] = _Jobs()


def job_for(name: str, form: Format) -> Job:
    """The job whose answer has all that `form` will need."""
    request, work = _PLACES[name]
    return _job(request, _BY_FORMAT.get((name, form), work))


def import_all() -> None:
    """Import every job, and so declare every kernel."""
    for places in _PLACES.values():
        _job(*places)
    for name, form in _BY_FORMAT:
        job_for(name, form)


@cache
def _job(request: str, work: str) -> Job:
    return Job(resolve_name(f"app.schemas.{request}"), resolve_name(f"app.jobs.{work}"))
