"""Markets that requests repeat, each read and resolved once.

A trading system sends the same market with every CSA, and reading its pillars takes longer than
solving a curve. So a request's market is cut out of the body, and looked up by its very bytes.
"""

import os
import re
import threading
from dataclasses import replace
from typing import TypeVar

from cachetools import LRUCache
from pydantic import BaseModel, ValidationError

from app.problems import RefusalError
from app.schemas.market import MarketInput, ResolvedMarket
from app.schemas.reading import parse_json, read, validate
from engines.market.currencies import Market

_Request = TypeVar("_Request", bound=BaseModel)

_START = re.compile(rb'"market"\s*:\s*(?=\{)')
# A market comes first or is near the top. One behind a large book is not worth looking for.
_FURTHEST_START = 2**16
_MOST_OBJECTS = 2000
# No request can hold this, so finding it as the market shows that the right text was cut.
_PLACE = os.urandom(16).hex()
# The most memory that a market holds for each byte of its text, each curve and each knot.
_BYTES_A_BYTE, _BYTES_A_CURVE, _BYTES_A_KNOT = 20, 4000, 32


class _Known(MarketInput):
    """A market that keeps what it resolves to. A copy of it, which may differ, does not."""

    __slots__ = ("_resolved",)
    _resolved: ResolvedMarket

    def resolve(self) -> ResolvedMarket:
        kept = getattr(self, "_resolved", None)
        return replace(kept) if kept else super().resolve()


class KnownMarkets:
    """The most recently used markets, up to a number of bytes."""

    def __init__(self, max_bytes: int) -> None:
        self._lock = threading.Lock()
        self._markets: LRUCache[bytes, tuple[MarketInput, int]] = LRUCache(
            max_bytes, getsizeof=lambda entry: entry[1]
        )

    def read(self, body: bytes, schema: type[_Request]) -> _Request:
        """As `reading.read`, which also words any refusal, from the body as it came."""
        span = _span_of_market(body) if "market" in schema.model_fields else None
        if span is None or _BYTES_A_BYTE * (span.stop - span.start) > self._markets.maxsize:
            return read(body, schema)
        try:
            data = parse_json(
                b'%b"%b"%b' % (body[: span.start], _PLACE.encode(), body[span.stop :])
            )
            if isinstance(data, dict) and data.get("market") == _PLACE:
                data["market"] = self._market(body[span])
            else:
                data = None
        except (RefusalError, ValidationError):
            data = None
        return read(body, schema) if data is None else validate(data, schema)

    def _market(self, text: bytes) -> MarketInput:
        with self._lock:
            if known := self._markets.get(text):
                return known[0]
        market = _Known.model_validate(parse_json(text))
        resolved = market.resolve()
        object.__setattr__(market, "_resolved", resolved)
        weight = _BYTES_A_BYTE * len(text) + _weight_of_curves(resolved.market)
        if weight <= self._markets.maxsize:
            with self._lock:
                self._markets[text] = market, weight
        return market


def _weight_of_curves(market: Market) -> int:
    """A spread has all the knots of the curve that it is over, however short its text."""
    curves = list(market.curves.values())
    for currency in market.currencies.values():
        curves += filter(None, (currency.overnight, *currency.projections.values()))
    return sum(_BYTES_A_CURVE + _BYTES_A_KNOT * len(curve.knots) for curve in curves)


def _span_of_market(body: bytes) -> slice | None:
    """Where the market seems to be, by its braces. One within a name misleads this, and then one
    of the two parts is not JSON."""
    if (found := _START.search(body, 0, _FURTHEST_START)) is None:
        return None
    start = opening = closing = found.end()
    for _ in range(_MOST_OBJECTS):  # the k-th closing brace ends it, if k opened before that
        if (closing := body.find(b"}", closing + 1)) < 0:
            break
        if (opening := body.find(b"{", opening + 1, closing)) < 0:
            return slice(start, closing + 1)
    return None
