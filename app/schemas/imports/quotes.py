"""The options of an import of quotes, and its answer."""

from typing import Annotated, Literal

from app.schemas.answers import Answer
from app.schemas.fields import Name
from app.schemas.imports.files import AnyCase, FileRead, Imported, Pairs, TableOptions, Unit
from app.schemas.quotes.request import MarketRequest
from app.schemas.times import ValuationDate


class QuotesOptions(TableOptions):
    currency: Name | None = None
    """The currency of the market to be built. Default: the one that the FX pairs share."""
    valuation_date: ValuationDate | None = None
    """The quotes' date, as an ISO date, where the file has none or several."""
    basis_unit: Annotated[Unit, AnyCase] | None = None
    """The unit of cross-currency basis spreads, where the file leaves it in doubt."""
    pip: Pairs | None = None
    """What a forward point is worth, by pair: `EURUSD=1` reads its points as differences in price.
    Default: 0.0001, or 0.01 for a price in JPY."""
    futures_month: Annotated[Literal["start", "end"], AnyCase] | None = None
    """Whether a future is named for the month that its three months start in, as on the exchanges,
    or end in. Default: `start`."""


class ListRead(Answer):
    """The quotes that went into one field of the request."""

    field: str
    """Its path in `quotes`, such as `overnight.USD.swaps`."""
    count: int
    """How many quotes it has."""
    source: str
    """Where they stand in the file."""
    units: list[str]
    """What the file wrote them in: `decimal`, `percent`, `bp`, `pips` or `price`."""


class QuotesRead(FileRead):
    layout: Literal["ore", "table"]
    """ORE's market data file, or a table with headings."""
    lists: list[ListRead]
    """Where each part of the request came from."""


class QuotesImported(Imported):
    quotes: MarketRequest
    """Ready to post to `/v1/markets`."""
    read_as: QuotesRead
    """How the file was read. Check it."""
