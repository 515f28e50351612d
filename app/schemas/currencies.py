"""The currencies of a market, other than its own."""

from typing import Annotated

from pydantic import Field

from app.schemas.curve_forms import PlainCurve
from app.schemas.fields import MAX_CURVES, Key, Number, Schema
from app.schemas.times import Clock
from engines.market.currencies import Currency


class CurrencyInput(Schema):
    """Another currency. Its cash is the curve of the same name in `curves`."""

    fx_rate: Annotated[Number, Field(gt=0)] | None = None
    """The price of one unit in the market's currency, for exchange today. Trades in it need
    this."""
    overnight: PlainCurve | None = None
    """Its own overnight curve. A floor or a fixed rate on its cash needs it, and so do flows and
    trades in it."""
    projections: Annotated[dict[Key, PlainCurve], Field(max_length=MAX_CURVES)] = Field(
        default_factory=dict
    )
    """Its other curves by name, such as a term index's, for its trades to float on. A spread is
    over `overnight`."""

    def resolve(self, clock: Clock, field: str) -> Currency:
        overnight = (
            self.overnight.resolve(None, clock, f"{field}.overnight") if self.overnight else None
        )
        projections = {
            name: form.resolve(overnight, clock, f"{field}.projections.{name}")
            for name, form in self.projections.items()
        }
        return Currency(overnight, self.fx_rate, projections)
