"""Compile or load every kernel, so that no request waits for one."""

from app.jobs.amendments import price_amendment
from app.jobs.pricer import Pricer
from app.runtime.settings import Settings
from app.schemas.amendments import AmendmentRequest
from app.schemas.examples import AMENDMENTS
from app.schemas.reading import validate


def warm_up() -> None:
    """Price a small amendment by each method, on one factor and on two."""
    pricer = Pricer(Settings(cache_bytes=0))
    example = AMENDMENTS["three_currencies"]["value"]
    request = example | {
        "after": {"eligible": example["before"]["eligible"][:2]},
        "trades": [{"id": "a", "type": "cashflows", "flows": [{"time": 1, "amount": 1}]}],
    }
    for method in ("projection", "fd", "mc"):
        price_amendment(
            validate(request | {"engine": {"method": method}}, AmendmentRequest), pricer
        )
