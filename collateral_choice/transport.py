"""HTTP: one request, its retries, and its refusal as an exception."""

import time
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

import httpx
from pydantic import ValidationError

from collateral_choice.answers import Problem
from collateral_choice.errors import UnreachableError, error_for

_BUSY = (429, 503)
# `Retry-After: 0` must not become a flood.
_SHORTEST_WAIT = 0.25


def send(
    http: httpx.Client,
    route: str,
    body: bytes | None,
    query: Mapping[str, str],
    max_wait: float,
) -> httpx.Response:
    """A successful response to a POST, or to a GET if there is no body.

    A busy service is asked again when it says, while the waits add up to at most `max_wait`
    seconds. No route changes anything, so a request is safe to repeat.
    """
    kind = "application/octet-stream" if route.startswith("/v1/imports/") else "application/json"
    method, headers = ("GET", {}) if body is None else ("POST", {"Content-Type": kind})
    while True:
        try:
            response = http.request(method, route, content=body, params=query, headers=headers)
        except httpx.RequestError as error:
            reason = str(error) or type(error).__name__
            if isinstance(error, httpx.ReadTimeout):
                reason = (
                    f"it took over {http.timeout.read:g} seconds, which is the client's timeout"
                )
            raise UnreachableError(f"{address_of(http)} did not answer: {reason}.") from error
        if response.is_success:
            return response
        asked = _retry_after(response)
        wait = None if asked is None else max(asked, _SHORTEST_WAIT)
        if response.status_code not in _BUSY or wait is None or wait > max_wait:
            raise error_for(_problem(response), asked)
        time.sleep(wait)
        max_wait -= wait


def address_of(http: httpx.Client) -> str:
    """Without any password that the URL holds."""
    return str(http.base_url.copy_with(userinfo=b"")).rstrip("/")


def _retry_after(response: httpx.Response) -> float | None:
    """Seconds. A date is counted from the server's own clock, if it tells the time."""
    text = response.headers.get("Retry-After", "").strip()
    if text.isascii() and text.isdecimal():
        return float(text)
    if (then := _moment(text)) is None:
        return None
    now = _moment(response.headers.get("Date", "")) or datetime.now(UTC)
    return max(0.0, (then - now).total_seconds())


def _moment(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _problem(response: httpx.Response) -> Problem:
    """The service's own, or one that stands for a proxy's page or a redirect."""
    try:
        return Problem.model_validate_json(response.content)
    except ValidationError:
        detail = " ".join(response.text.split())[:300] or "The response was empty."
    if response.has_redirect_location:  # following it could hand the key to another host
        detail = f"The service has moved to {response.headers['Location']}. Use its new URL."
    return Problem(
        type="about:blank",
        title=response.reason_phrase,
        status=response.status_code,
        detail=detail,
        errors=[],
    )
