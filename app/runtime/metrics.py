"""Prometheus metrics. With several workers, `app.serve` gives them a folder to add up in."""

import os

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, multiprocess

_REGISTRY = CollectorRegistry()

REQUESTS = Counter("ctd_requests", "Requests answered.", ["route", "status"], registry=_REGISTRY)
SECONDS = Histogram(
    "ctd_request_seconds",
    "Time to answer, with any wait in the queue.",
    ["route"],
    buckets=(0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100),
    registry=_REGISTRY,
)
LOOKUPS = Counter(
    "ctd_cache_lookups", "Curves wanted, by where they came from.", ["source"], registry=_REGISTRY
)
REDIS_FAULTS = Counter(
    "ctd_redis_faults", "Redis calls that failed, or gave bad data.", registry=_REGISTRY
)


def exposition() -> bytes:
    if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
        return generate_latest(_REGISTRY)
    combined = CollectorRegistry()
    multiprocess.MultiProcessCollector(combined)  # type: ignore[no-untyped-call]
    return generate_latest(combined)
