"""What happens to every request: its id, path prefix, log line and metrics.

HEAD is answered as GET, and a redirect names only a path.
"""

import asyncio
import os
import re
import time
from functools import lru_cache
from itertools import count
from typing import Any

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.problems import BusyError
from app.routes import problems
from app.runtime import metrics
from app.runtime.admission import Admission
from app.runtime.errors import plain_problem
from app.runtime.logs import LOG

_USABLE_ID = re.compile(rb"[\w.:-]{1,64}")
_ID_HEADER = b"x-request-id"
_ORIGIN = re.compile(rb"^https?://[^/]*(?=/(?![/\\]))")
_POLLED = ("/healthz", "/readyz", "/metrics")


class Edge:
    """Pure ASGI middleware. A proxy may pass the prefix on, or strip it.

    While the queue is full, a POST is turned away here, before routing and with no log line.
    Under overload the event loop does little else, and the probes wait behind whatever it costs.
    """

    def __init__(self, app: ASGIApp, prefix: str, admission: Admission) -> None:
        self.app, self.prefix, self.admission = app, prefix, admission
        self._busy = problems.refusal(BusyError())
        stem = os.urandom(6).hex().encode()
        self._ids = (b"%b-%x" % (stem, number) for number in count())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        if self.prefix:
            scope["root_path"] = self.prefix
            if not (scope["path"] + "/").startswith(self.prefix + "/"):
                scope["path"] = self.prefix + scope["path"]
        offered = next((value for name, value in scope["headers"] if name == _ID_HEADER), b"")
        request_id = offered if _USABLE_ID.fullmatch(offered) else next(self._ids)
        fields: dict[str, Any] = {"request_id": request_id.decode(), "method": scope["method"]}
        start = time.perf_counter()
        if scope["method"] == "HEAD":
            scope = {**scope, "method": "GET"}  # the server's own copy tells it to drop the body

        async def stamped(message: Message) -> None:
            if message["type"] == "http.response.start":
                fields["status"] = message["status"]
                added = [(_ID_HEADER, request_id), (b"x-content-type-options", b"nosniff")]
                message["headers"] = [*message["headers"], *added]
                if message["status"] == 307:
                    message["headers"] = list(map(_without_origin, message["headers"]))
            await send(message)

        if scope["method"] == "POST" and self.admission.is_full:
            _instruments("shed", 503)[0]()
            return await self._busy(scope, receive, stamped)
        try:
            await self.app(scope, receive, stamped)
        except asyncio.CancelledError:  # uvicorn's word that the drain has run out
            if "status" in fields:
                raise
            await problems.stopping()(scope, receive, stamped)
        except Exception:
            LOG.exception("The request failed.", extra={"fields": fields})
            if "status" not in fields:
                problem = plain_problem(500, "The service failed. Its log has the cause.")
                await problems.respond(problem)(scope, receive, stamped)
        _record(scope, fields, time.perf_counter() - start)
        return None


def _without_origin(header: tuple[bytes, bytes]) -> tuple[bytes, bytes]:
    """The router redirects to the scheme and host that it saw, which behind a proxy are not the
    client's. Given only a path, the client keeps its own, and no forwarded header need be trusted.
    """
    name, value = header
    return (name, _ORIGIN.sub(b"", value)) if name == b"location" else header


def _record(scope: Scope, fields: dict[str, Any], seconds: float) -> None:
    """By the route and never by the path, which is the caller's text."""
    route, status = getattr(scope.get("route"), "path", "other"), fields.get("status", 0)
    increment, observe = _instruments(route, status)
    increment()
    observe(seconds)
    fields.update(route=route, ms=round(1e3 * seconds, 2))
    (LOG.debug if route in _POLLED and status == 200 else LOG.info)(
        "Answered.", extra={"fields": fields}
    )


@lru_cache(maxsize=1024)
def _instruments(route: str, status: int) -> tuple[Any, Any]:
    return metrics.REQUESTS.labels(route, status).inc, metrics.SECONDS.labels(route).observe
