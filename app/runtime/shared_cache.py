"""Redis as a second level of the cache. A dead, slow or corrupt one costs speed, never an
answer."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from app import RELEASE
from app.runtime import metrics
from app.runtime.logs import LOG
from app.runtime.packing import pack, unpack
from app.runtime.settings import Settings
from engines.ctd.estimate import CurveEstimate

# After a failure Redis is left alone for this long, so that few requests pay the timeout.
_REST_SECONDS = 2.0


class SharedCache:
    def __init__(self, url: str, settings: Settings) -> None:
        import redis  # most processes have no Redis, and need not load its client
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        self._timeout, self._expiry = settings.redis_timeout_seconds, settings.redis_expiry_seconds
        self._client = redis.Redis.from_url(
            url, socket_timeout=self._timeout, socket_connect_timeout=self._timeout,
            retry=Retry(NoBackoff(), 0),
        )  # fmt: skip
        # A socket's timeout does not bound a name lookup or a trickle of bytes. A thread's does.
        self._callers = ThreadPoolExecutor(settings.pricing_threads, "redis")
        self._resting_until = 0.0

    def get(self, key: str) -> CurveEstimate | None:
        # MGET answers nil for a key of another type, which SET then replaces.
        (data,) = self._call(self._client.mget, [_name(key)]) or (None,)
        try:
            return None if data is None else unpack(key, data)
        except (ValueError, TypeError, IndexError):
            metrics.REDIS_FAULTS.inc()
            LOG.warning("Redis held a corrupt curve. It is solved again.")
            return None

    def put(self, key: str, estimate: CurveEstimate) -> None:
        self._call(self._client.set, _name(key), pack(key, estimate), self._expiry)

    def _call(self, command: Callable[..., Any], *arguments: object) -> Any:
        if time.monotonic() < self._resting_until:
            return None
        call = self._callers.submit(command, *arguments)
        try:
            return call.result(2 * self._timeout)
        except Exception as error:  # whatever a broken server makes its client raise
            call.cancel()
            self._resting_until = time.monotonic() + _REST_SECONDS
            metrics.REDIS_FAULTS.inc()
            LOG.warning(
                "Redis failed with %s. Curves are solved here meanwhile.", type(error).__name__
            )
            return None


def _name(key: str) -> str:
    return f"ctd:{RELEASE}:{key}"
