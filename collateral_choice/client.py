"""The client: its connection, and how a route's method becomes an answer."""

import json
import os
import ssl
import weakref
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import httpx
from pydantic import ValidationError

from collateral_choice.answers import (
    AmendmentBatchResponse,
    Caveat,
    CurveBatchResponse,
    CurveResponse,
    Health,
    Problem,
)
from collateral_choice.arguments import File
from collateral_choice.errors import ClientError, UnreachableError, warn
from collateral_choice.fields import FORMATS
from collateral_choice.inputs import RequestBuilder
from collateral_choice.private import PrivateService
from collateral_choice.routes import AnAnswer, Routes
from collateral_choice.transport import address_of, send
from collateral_choice.values import as_csv, is_frame, plain

_CONNECT_SECONDS = 10.0


class Client(Routes):
    """Calls the service at `url`, or starts a private one if there is none.

    A private service stops at the end of a `with` block, on `close()`, or when this process ends.
    Threads may share a client.

    Args:
        url: Such as `https://quant.example.com/ctd`.
        api_key: One of that service's keys, if it has any.
        timeout: The seconds to wait for an answer; None waits for ever.
        max_wait: The seconds that one request may spend in waits that `Retry-After` asks for.
        verify: A context with your own certificate authority, or client certificate.
        settings: A private service's, such as `{"work_budget_seconds": 600}`. It ignores the
            `CTD_` variables of the environment.
        transport: In place of httpx's own.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        api_key: str | None = None,
        timeout: float | None = 600.0,
        max_wait: float = 60.0,
        verify: ssl.SSLContext | bool = True,
        settings: Mapping[str, object] | None = None,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        if url is None and api_key is not None:
            raise ValueError("api_key needs the url of its service. A private one makes its own.")
        if url is not None and settings:
            raise ValueError("settings are for a private service. Remove them, or the url.")
        if url is not None and not url.lower().startswith(("http://", "https://")):
            raise ValueError("url must start with http:// or https://.")
        api_key = api_key and api_key.strip()
        if api_key and not (api_key.isascii() and api_key.isprintable()):
            raise ValueError("api_key has a character that a header cannot hold.")
        self.max_wait = max_wait
        self._service = None
        if url is None:
            self._service = service = PrivateService(settings or {})
            self._stop = weakref.finalize(self, service.stop)
            try:
                service.wait_until_ready()
            except BaseException:
                self._stop()
                raise
            url, api_key = service.url, service.key
        self._http = httpx.Client(
            base_url=url,
            headers={"X-API-Key": api_key} if api_key else {},
            timeout=httpx.Timeout(timeout, connect=_CONNECT_SECONDS),
            verify=verify,
            transport=transport,
            trust_env=self._service is None,  # a proxy cannot reach our loopback
        )

    @property
    def url(self) -> str:
        return address_of(self._http)

    def close(self) -> None:
        """Close the connections, and stop a private service. Answers keep their figures."""
        self._http.close()
        if self._service:
            self._stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Client({self.url!r})"

    def health(self) -> Health:
        """Whether the service is alive, and its release: `GET /healthz`."""
        return self._read(self._send("/healthz", None, {}), Health)

    def ready(self) -> Health:
        """Wait for the service to have compiled its code, up to `max_wait`: `GET /readyz`."""
        return self._read(self._send("/readyz", None, {}), Health)

    def metrics(self) -> str:
        """The service's metrics, as Prometheus reads them: `GET /metrics`."""
        return self._send("/metrics", None, {}).text

    def _call(
        self, route: str, kind: type[AnAnswer], request: Any, fields: Mapping[str, Any]
    ) -> AnAnswer:
        builder = RequestBuilder(self._post)
        body = _encoded(builder.build(route, request, fields))
        return self._answer(route, kind, body, {}, builder.warnings)

    def _import(
        self, route: str, kind: type[AnAnswer], file: File, options: Mapping[str, Any]
    ) -> AnAnswer:
        return self._answer(route, kind, _content(file), _query(options), [])

    def _answer(
        self,
        route: str,
        kind: type[AnAnswer],
        body: bytes,
        query: Mapping[str, str],
        earlier: list[Caveat],
    ) -> AnAnswer:
        """`earlier` are the warnings of the files that went into the request."""
        answer = self._read(self._send(route, body, query), kind)
        caveats = [*earlier, *getattr(answer, "warnings", ())]
        if earlier and "warnings" in kind.model_fields:
            answer = answer.model_copy(update={"warnings": caveats})
        sent = body if route in FORMATS else b""
        answer._origin = _Request(self, route, sent, frozenset(each.code for each in caveats))
        for caveat in caveats:
            warn(caveat.code, caveat.message)
        if isinstance(answer, CurveBatchResponse | AmendmentBatchResponse):
            _warn_of_items(answer)
        return answer

    def _post(self, route: str, body: Any, options: Mapping[str, Any]) -> dict[str, Any]:
        content = body if isinstance(body, bytes) else _encoded(body)
        response = self._send(route, content, _query(options))
        try:
            return dict(response.json())
        except (ValueError, TypeError) as error:
            raise self._not_understood(route) from error

    def _send(self, route: str, body: bytes | None, query: Mapping[str, str]) -> httpx.Response:
        if self._http.is_closed:
            raise UnreachableError(
                "The client is closed. Save files and call to_quantlib() inside its `with` block. "
                'A curve that was asked for with tenors="nodes" needs no client for the latter.'
            )
        try:
            return send(self._http, route, body, query, self.max_wait)
        except UnreachableError as error:
            if self._service and self._service.process.poll() is not None:
                raise UnreachableError(self._service.last_words("has stopped")) from error
            raise

    def _read(self, response: httpx.Response, kind: type[AnAnswer]) -> AnAnswer:
        try:
            return kind.model_validate_json(response.content)
        except ValidationError as error:
            raise self._not_understood(response.url.path) from error

    def _not_understood(self, route: str) -> ClientError:
        return ClientError(
            f"The answer to {route} is not one that this client knows. Check that {self.url} is "
            "collateral-choice, at this release or a later one."
        )


@dataclass(frozen=True)
class _Request:
    """An answer's request as it was sent, so that later changes to its inputs cannot reach it.

    Attributes:
        warned: The codes that the user has been warned of.
    """

    client: Client
    route: str
    body: bytes
    warned: frozenset[str]

    def fetch(self, form: str, width: int | None) -> bytes:
        if form not in (offered := FORMATS.get(self.route, ("json",))):
            raise ValueError(f"{self.route} has no {form}. Choose from {', '.join(offered)}.")
        query = _query({"format": form, "width": width})
        response = self.client._send(self.route, self.body, query)
        for code in response.headers.get("X-Warnings", "").replace(",", " ").split():
            if code not in self.warned:
                warn(code, f"The {form} file has this warning, which the answer did not.")
        return response.content

    def on_nodes(self, longest: float) -> CurveResponse:
        request = json.loads(self.body) | {"tenors": "nodes"}
        if longest > 40:
            request["horizon"] = max(longest, 14_610 / 365)  # 40 years with their leap days
        else:
            request["horizon"] = "40Y"
        return self.client._answer(self.route, CurveResponse, _encoded(request), {}, [])


def _warn_of_items(batch: CurveBatchResponse | AmendmentBatchResponse) -> None:
    """Once for each code, since a batch may have thousands of items."""
    by_code: dict[str, dict[int, str]] = {}
    for place, result in enumerate(batch.results):
        for caveat in () if isinstance(result, Problem) else result.warnings:
            by_code.setdefault(caveat.code, {}).setdefault(place, caveat.message)
    for code, messages in by_code.items():
        place, message = next(iter(messages.items()))
        others = f" and {len(messages) - 1:,} more" * (len(messages) > 1)
        warn(code, f"In item {place}{others}: {message}")


def _encoded(request: object) -> bytes:
    return json.dumps(request, separators=(",", ":")).encode()


def _content(file: Any) -> bytes:
    if is_frame(file):
        return as_csv(file)
    if isinstance(file, str | os.PathLike):
        return Path(file).read_bytes()
    if isinstance(file, Mapping):
        return _encoded(plain(file, "file"))
    content = file.read() if hasattr(file, "read") else file
    if not isinstance(content, str | bytes | bytearray):
        raise TypeError("file must be a path, bytes, an open file or a pandas data frame.")
    return content.encode() if isinstance(content, str) else bytes(content)


def _query(options: Mapping[str, Any]) -> dict[str, str]:
    """Pairs go as a JSON object, whose keys may hold any text; and names with commas between."""
    query = {}
    for name, given in options.items():
        value = plain(given, name)
        if isinstance(value, dict):
            pairs = {key: "none" if each is None else each for key, each in value.items()}
            query[name] = json.dumps(pairs)
        elif isinstance(value, list):
            query[name] = ",".join(map(str, value))
        elif value is not None:
            query[name] = str(value)
    return query
