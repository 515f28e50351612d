"""A check of trades against a market, which lists every bad one."""

from typing import Annotated, Any

from pydantic import Field, GetCoreSchemaHandler, GetPydanticSchema, TypeAdapter, ValidationError
from pydantic_core import core_schema

from app.schemas.answers import Answer
from app.schemas.fields import Schema
from app.schemas.fixings import MissingFixings
from app.schemas.market import MarketInput, ResolvedMarket
from app.schemas.reading import describe
from app.schemas.trades import Trade, every_fault

MAX_CHECKED = 20_000
_MOST_FOR_A_TRADE = 5
_TRADE = TypeAdapter[Trade](Trade)


def _unread(_: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
    """Documented as a trade, but taken as it comes, so that a bad one refuses no other."""
    return core_schema.json_or_python_schema(
        handler.generate_schema(Trade), core_schema.any_schema()
    )


class TradeFault(Answer):
    place: int
    """The trade's place in `trades`, counting from 0."""
    field: str
    """The dotted path of the field to mend, such as `trades.3.end`."""
    message: str
    """What is wrong, and how to mend it."""


class TradeCheckRequest(Schema):
    market: MarketInput
    """Today's curves, with the currencies and fixings that the trades need."""
    trades: Annotated[
        list[Annotated[Any, GetPydanticSchema(_unread)]],
        Field(min_length=1, max_length=MAX_CHECKED),
    ]
    """The trades to check. Send a larger book in parts."""
    missing_fixings: MissingFixings | None = None
    """As in an amendment: whether a running period with no rate is a fault, or is estimated."""

    def read_trades(self) -> tuple[dict[int, Trade], list[TradeFault]]:
        """By place, the trades that pass their schema; and the faults of the rest."""
        readable, faults = {}, []
        for place, given in enumerate(self.trades):
            try:
                readable[place] = _TRADE.validate_python(given)
            except ValidationError as error:
                for detail in error.errors(include_url=False)[:_MOST_FOR_A_TRADE]:
                    detail["loc"] = ("trades", place, *detail["loc"])
                    field, message = describe(detail, _Book, {"trades": self.trades})
                    faults.append(TradeFault(place=place, field=field, message=message))
        return readable, faults

    def faults_on(self, market: ResolvedMarket, readable: dict[int, Trade]) -> list[TradeFault]:
        return [
            TradeFault(place=place, field=field, message=message)
            for place, field, message in every_fault(readable, market, self.missing_fixings)
        ]


class _Book(Schema):
    trades: list[Trade]


class TradeCheckResponse(Answer):
    bad_trades: int
    """How many trades have a fault. An amendment accepts the trades if this is 0."""
    faults: list[TradeFault]
    """At least one for each bad trade, in the order of the trades."""
