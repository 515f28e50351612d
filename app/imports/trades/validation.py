"""Whether an imported trade would be taken in a request, on a market that had its curves."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from typing import Any

from pydantic import TypeAdapter, ValidationError

from app.problems import InputError
from app.schemas.market import MarketInput, ResolvedMarket
from app.schemas.reading import explain
from app.schemas.times import FIRST_YEAR
from app.schemas.trades import Trade
from engines.market.calendars import serial
from engines.portfolio import trades as terms
from engines.portfolio.booking import book_of

_TRADE = TypeAdapter[Trade](Trade)
_CURRENCY = "USD"
_FLOWS_AT_ONCE = 50_000
_LONGEST_HOLIDAY = 12
_BEFORE_ALL = serial(date(FIRST_YEAR - 1, 1, 1))


class _AnyMarket(ResolvedMarket):
    """Has every currency and every curve."""

    def currency(self, given: str | None, field: str) -> str:
        return (given or "").upper()

    def floating_rate(self, currency: str | None, projection: str | None) -> tuple[str, str]:
        return self.currency(currency, "currency"), _CURRENCY


class Validator:
    """Today's date matters only to tenors, and to the horizon of 100 years."""

    def __init__(self) -> None:
        flat = MarketInput.model_validate(
            {
                "valuation_date": datetime.now(UTC).date(),
                "currency": _CURRENCY,
                "curves": {_CURRENCY: {"flat_rate": 0.0}},
            }
        ).resolve()
        self._market = _AnyMarket(flat.given, flat.market, flat.clock, flat.names)

    def faults(self, trades: Sequence[dict[str, Any] | None]) -> dict[int, str]:
        """By each bad trade's place, the first field that it would be refused for, and why."""
        found: dict[int, str] = {}
        to_book: dict[int, terms.Trade] = {}
        for place, trade in enumerate(trades):
            try:
                for part in _parts(trade) if trade else ():
                    resolved = _TRADE.validate_python(part).resolve(self._market)
                    if _needs_booking(resolved):
                        to_book[place] = resolved
            except ValidationError as error:
                detail = error.errors(include_url=False)[0]
                path = ".".join(str(step) for step in detail["loc"] if str(step)[:1] != "<")
                found[place] = f"{path or 'type'}: {explain(detail)}"
            except InputError as error:
                found[place] = ": ".join(error.errors[0])
        return found | _booking_faults(to_book)


def _parts(trade: dict[str, Any]) -> list[dict[str, Any]]:
    """A trade with very many flows is validated a part at a time, to save memory."""
    flows = trade.get("flows")
    if not isinstance(flows, list) or len(flows) <= _FLOWS_AT_ONCE:
        return [trade]
    starts = range(0, len(flows), _FLOWS_AT_ONCE)
    return [trade | {"flows": flows[start : start + _FLOWS_AT_ONCE]} for start in starts]


def _needs_booking(trade: terms.Trade) -> bool:
    """Whether only its schedule can show a fault: in a list of notionals, or in having no days."""
    if isinstance(trade, terms.Cashflows):
        return False
    if isinstance(trade, terms.MultiLeg):
        return any(leg.steps or leg.end - leg.start < _LONGEST_HOLIDAY for leg in trade.legs)
    return bool(trade.notionals) or trade.end - trade.start < _LONGEST_HOLIDAY


def _booking_faults(trades: dict[int, terms.Trade]) -> dict[int, str]:
    """They are booked as of a day before any could start, so that none lacks a fixing."""
    places = list(trades)
    try:
        if trades:
            book_of(list(trades.values()), _BEFORE_ALL, len(trades))
    except terms.BookingError as error:
        return {places[each.index]: f"{each.field}: {each}" for each in error.errors}
    return {}
