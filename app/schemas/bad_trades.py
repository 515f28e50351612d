"""Every bad trade of a request that has failed its schema, so that one refusal lists them."""

from collections import Counter
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from app.problems import InputError
from app.schemas.market import MarketInput
from app.schemas.trades import MOST_ERRORS, CashflowsTrade, Portfolio, Trade

_TO_FIRST_BAD = TypeAdapter[list[Trade]](Annotated[list[Trade], Field(fail_fast=True)])
# Booking happens here before any budget is charged, so it is held to about a second.
_MOST_BOOKED = 10_000


def schema_errors(error: ValidationError, data: Any) -> list[ErrorDetails]:
    """The errors to list. Pydantic's stop at the first bad trade, and this reads on from there.

    If there are too many, each bad trade shows one before any shows two.
    """
    details = error.errors(include_url=False)
    in_trades = [k for k, detail in enumerate(details) if _place(detail) is not None]
    if not in_trades or not isinstance(data["trades"], list):
        return details[:MOST_ERRORS]
    after = in_trades[-1] + 1
    details[after:after] = _later_errors(data["trades"], _place(details[in_trades[0]]) or 0)
    seen: Counter[int | None] = Counter()
    ranks = []
    for place in map(_place, details):
        ranks.append(0 if place is None else seen[place])
        seen[place] += 1
    kept = sorted(range(len(details)), key=ranks.__getitem__)[:MOST_ERRORS]
    return [details[k] for k in sorted(kept)]


def errors_on_market(
    data: Any, details: list[ErrorDetails], described: list[tuple[str, str]]
) -> list[tuple[str, str]]:
    """`described`, which is `details` in words, and the faults that the market shows in the other
    trades. Those can be sought only when the rest of the request has passed its schema."""
    bad = {_place(detail) for detail in details}
    if None in bad or not isinstance(data["trades"], list) or len(data["trades"]) > _MOST_BOOKED:
        return described
    readable = [
        _stand_in(trade, place) if place in bad else trade
        for place, trade in enumerate(data["trades"])
    ]
    try:
        market = MarketInput.model_validate(data["market"]).resolve()
        Portfolio.of(_TO_FIRST_BAD.validate_python(readable), market, data.get("missing_fixings"))
    except InputError as error:
        return sorted(described + error.errors, key=_trade_order)[:MOST_ERRORS]
    return described


def _place(detail: ErrorDetails) -> int | None:
    """The trade that an error lies in, if any."""
    match detail["loc"]:
        case ("trades", int(place), *_):
            return place
    return None


def _later_errors(trades: list[object], place: int) -> list[ErrorDetails]:
    """Those of the bad trades after the one at `place`, as many as a refusal has room for."""
    found: list[ErrorDetails] = []
    for _ in range(MOST_ERRORS - 1):
        try:
            _TO_FIRST_BAD.validate_python(trades[place + 1 :])
            break
        except ValidationError as error:
            details = error.errors(include_url=False)[:MOST_ERRORS]
        place += 1 + int(details[0]["loc"][0])
        for detail in details:
            detail["loc"] = ("trades", place, *detail["loc"][1:])
        found += details
    return found


def _stand_in(trade: object, place: int) -> CashflowsTrade:
    """A trade with no flows, which holds a bad trade's place and its id."""
    name = trade.get("id") if isinstance(trade, dict) else None
    name = name if isinstance(name, str) else f"\0{place}"
    return CashflowsTrade.model_construct(id=name, type="cashflows", flows=[])


def _trade_order(error: tuple[str, str]) -> int:
    path = error[0].split(".")
    return int(path[1]) if path[0] == "trades" else -1
