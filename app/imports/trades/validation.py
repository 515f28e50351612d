"""Whether an imported trade would be taken in a request, on a market that had its curves."""

from datetime import UTC, datetime
from typing import Any

from pydantic import TypeAdapter, ValidationError

from app.problems import InputError
from app.schemas.market import MarketInput, ResolvedMarket
from app.schemas.reading import explain
from app.schemas.trades import Trade

_TRADE = TypeAdapter[Trade](Trade)
_CURRENCY = "USD"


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

    def fault(self, trade: dict[str, Any]) -> str | None:
        """The first field that a request would be refused for, and why."""
        try:
            _TRADE.validate_python(trade).resolve(self._market)
        except ValidationError as error:
            detail = error.errors(include_url=False)[0]
            path = ".".join(str(step) for step in detail["loc"] if not str(step).startswith("<"))
            return f"{path or 'type'}: {explain(detail)}"
        except InputError as error:
            return ": ".join(error.errors[0])
        return None
