"""The quotes to meet, and the parameters that may move to meet them."""

from typing import Annotated, Literal

from pydantic import Field

from app.schemas.amendments import AmendmentTerms
from app.schemas.csa import CsaInput
from app.schemas.engine import AutoEngine, Engine
from app.schemas.fields import MAX_AMOUNT, Amount, Flag, Name, Number, Schema, Time
from app.schemas.implied.swaptions import DEFAULT_TOLERANCE_BP, SwaptionQuote, ToleranceBp
from app.schemas.model import ModelInput
from app.schemas.scene import SceneInput
from app.schemas.variants import PickedBy

MAX_QUOTES = 500
MAX_FREE = 100
SCALE = "volatility_scale"

Path = Annotated[str, Field(strict=True, min_length=1, max_length=250)]


class AdjustmentQuote(Schema):
    """A CSA's zero rate over the base curve's, as /v1/curves gives it."""

    type: Literal["adjustment"]
    """The kind of quote."""
    csa: CsaInput
    """The CSA that is quoted."""
    tenor: Time
    """The maturity: years (ACT/365F), an ISO date or a tenor."""
    adjustment_bp: Annotated[Number, Field(ge=-1e4, le=1e4)]
    """The whole adjustment, intrinsic value included, in basis points: 12 is 12 bp."""
    currency: Name | None = None
    """The currency of the flows. Default: the market's."""
    tolerance_bp: ToleranceBp = DEFAULT_TOLERANCE_BP
    """The miss that still counts as met, in basis points. Misses are weighed in units of it."""
    engine: Engine = Field(default_factory=AutoEngine)
    """The method for this quote. Default: the request's."""


class CompensationQuote(AmendmentTerms):
    """A figure for an amendment, as /v1/amendments gives it."""

    type: Literal["compensation"]
    """The kind of quote."""
    compensation: Amount
    """In the market's currency. Positive means that we receive."""
    tolerance: Annotated[Number, Field(ge=1e-12, le=MAX_AMOUNT)] | None = None
    """The miss that still counts as met, in the market's currency. Misses are weighed in units of
    it. Default: 0.1% of the quote, or of the starting model's time value if that is more."""
    engine: Engine = Field(default_factory=AutoEngine)
    """The method for this quote. Default: the request's."""


Quote = Annotated[AdjustmentQuote | CompensationQuote | SwaptionQuote, PickedBy("type")]


class ImpliedRequest(SceneInput):
    """The parameters at which a model gives some quoted figures."""

    model: ModelInput
    """Where the search starts. All that is not free is kept."""
    free: Annotated[list[Path], Field(min_length=1, max_length=MAX_FREE)]
    """The parameters to fit, such as `factors.EUR.volatility`, `rates.USD.mean_reversion`,
    `fx.EUR.volatility` or `correlations.EUR.GBP`; or `volatility_scale`, which multiplies every
    volatility in `factors`. A volatility by period frees each of its periods."""
    quotes: Annotated[list[Quote], Field(min_length=1, max_length=MAX_QUOTES, fail_fast=True)]
    """The figures to meet."""
    by_period: Flag = False
    """Whether each free volatility of a spread or a rate gets new periods, which end at the
    maturities of the quotes that depend on it. A swaption's is its expiry."""
    bounds: Annotated[
        dict[Path, Annotated[list[Number], Field(min_length=2, max_length=2)]],
        Field(max_length=MAX_FREE),
    ] = Field(default_factory=dict)
    """The lowest and highest value to try, by a path in `free`, in the parameter's own unit.
    Default: from 0 to 0.05 for a volatility, 1 for that of FX and 3 for a mean reversion, or to
    four times the start if that is more."""
    engine: Engine = Field(default_factory=AutoEngine)
    """The method that values adjustments and compensations. Default: `auto`, to 0.1 bp."""
