"""Prometheus metrics. With several workers, `app.serve` gives them a folder to add up in."""

import os
from contextlib import suppress
from functools import cache

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    generate_latest,
    multiprocess,
    values,
)

from app.runtime.metrics_folder import MetricsFolder


def _choose_folder() -> MetricsFolder | None:
    """Tell prometheus_client where to keep its values: in memory, if there can be no folder."""
    path = os.environ.get("PROMETHEUS_MULTIPROC_DIR")
    if path and (folder := MetricsFolder(path)).mend():
        values.ValueClass = values.MultiProcessValue(folder.identity)  # type: ignore[no-untyped-call]
        return folder
    values.ValueClass = values.MutexValue
    return None


_FOLDER = _choose_folder()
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
# The first histogram opens a file, which must not wait for a time when the folder may be gone.
SECONDS.labels("other")


def exposition() -> bytes:
    """The workers' totals, or this worker's own while their folder cannot be read."""
    if _FOLDER:
        with suppress(OSError, ValueError):
            combined = CollectorRegistry()
            multiprocess.MultiProcessCollector(combined, _FOLDER.path)  # type: ignore[no-untyped-call]
            return generate_latest(combined)
    return generate_latest(_REGISTRY)


def count_lookup(source: str) -> None:
    """Count a curve that came from `source`."""
    _lookups_from(source).inc()


@cache
def _lookups_from(source: str) -> Counter:
    return LOOKUPS.labels(source)
