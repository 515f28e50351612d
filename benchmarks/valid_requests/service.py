"""Posting to the service, with every reply judged on its way back."""

import asyncio
import json
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import urlencode

import httpx

from app.main import create_app
from app.runtime.settings import Settings
from benchmarks.valid_requests import formats, identities
from benchmarks.valid_requests.identities import FaultError, require
from benchmarks.valid_requests.inputs.setting import Json


class Request(NamedTuple):
    """`route` is the path after /v1/."""

    route: str
    query: dict[str, str]
    body: bytes

    @property
    def target(self) -> str:
        return f"/v1/{self.route}?{urlencode(self.query)}".rstrip("?")


Transport = Callable[[Request], tuple[int, bytes]]
"""From a request to the status and the body of its reply."""


class RefusedError(Exception):
    """The service answered 422. `reason` is its first complaint, less names and numbers."""

    def __init__(self, problem: Json) -> None:
        super().__init__(problem["detail"])
        self.fields = [error["field"] for error in problem["errors"]]
        message = problem["errors"][0]["message"] if problem["errors"] else problem["detail"]
        general = re.sub(r"\"[^\"]*\"|'[^']*'|-?\d[\d.,e+-]*|\b[A-Z]{3,6}\b", "_", message)
        self.reason = general[:70]


class Service:
    """Posts the requests of one case, and keeps them in `sent`.

    Raises:
        RefusedError: For the status 422.
        FaultError: For any other status but 200, a NaN, an infinity or a broken identity.
    """

    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self.sent: list[Request] = []

    def post(self, route: str, request: Json) -> Json:
        """One request in 25 is sent again, padded so that only its curves are found cached."""
        body = json.dumps(request).encode()
        answer = self.upload(route, body, {})
        if zlib.crc32(body) % 25 == 0 and route != "curves/compare":  # which reports its own times
            require(self.upload(route, body + b" ", {}) == answer, "the cache changes no answer")
        return answer

    def upload(self, route: str, body: bytes, query: dict[str, str]) -> Json:
        answer: Json = json.loads(
            self._send(Request(route, query, body)), parse_constant=_no_number
        )
        if route in identities.BY_ROUTE:
            identities.BY_ROUTE[route](answer)
        return answer

    def render(self, route: str, request: Json, kind: str, width: int | None = None) -> bytes:
        query = {"format": kind} | ({"width": str(width)} if width else {})
        content = self._send(Request(route, query, json.dumps(request).encode()))
        formats.check(kind, content)
        return content

    def _send(self, request: Request) -> bytes:
        self.sent.append(request)
        status, content = self._transport(request)
        if status == 422:
            raise RefusedError(json.loads(content))
        require(status == 200, f"status {status}")
        return content


def _no_number(text: str) -> None:
    raise FaultError(f"no NaN or infinity: {text}")


@contextmanager
def in_process() -> Iterator[Transport]:
    """The whole ASGI application, with no socket. One core keeps a batch in this process."""
    app = create_app(Settings(cores=1))
    client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://service")
    with asyncio.Runner() as runner:

        def transport(request: Request) -> tuple[int, bytes]:
            posting = client.post(request.target, content=request.body)
            reply = runner.get_loop().run_until_complete(posting)
            return reply.status_code, reply.content

        yield transport
    app.state.desk.threads.shutdown()
