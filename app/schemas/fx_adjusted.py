"""Curves for foreign collateral, from the curves or FX forwards that desks hold."""

from dataclasses import replace
from typing import Annotated

from pydantic import AfterValidator, Field

from app.problems import InputError
from app.schemas.curve_forms import PlainCurve
from app.schemas.fields import MAX_PILLARS, Amount, Number, Schema, Time, Times
from app.schemas.fx_dates import ValueDates
from app.schemas.fx_pairs import PairName, Quotation
from app.schemas.fx_quotes import FxQuotes
from app.schemas.times import Clock
from engines.market.curve import Curve, Interpolation

_PER_PILLAR = Field(min_length=1, max_length=MAX_PILLARS, fail_fast=True)
# With no pair to tell, a rate beyond this, or below its inverse, may be one against the yen.
_YEN_LIKE = 20.0


def _outright(value: float) -> float:
    if value <= 0:
        raise ValueError(
            f"{value:.12g} is not an outright forward, which is above 0. If these are points, "
            "give them as fx_points, with pair."
        )
    return value


_Outright = Annotated[
    Number, AfterValidator(_outright), Field(json_schema_extra={"exclusiveMinimum": 0})
]


class FxAdjusted(Schema):
    """Give `collateral_rate` with `foreign_discount`, or with `spot`, `pillars` and either
    `fx_forwards` or `fx_points`."""

    collateral_rate: PlainCurve
    """The collateral's own overnight curve, in its own currency."""
    foreign_discount: PlainCurve | None = None
    """The curve of flows in the collateral's currency under the base collateral. The result is
    base x `collateral_rate` / `foreign_discount`."""
    spot: Annotated[Number, Field(gt=0)] | None = None
    """The FX rate for `spot_date`, quoted as `pair` says."""
    pillars: Times | None = None
    """The value dates of the FX forwards: ISO dates, years from today, or tenors from `spot_date`.
    With `fx_points`, also `ON`, `TN` and `SN`."""
    fx_forwards: Annotated[list[_Outright], _PER_PILLAR] | None = None
    """Outright forwards, not points, quoted as `spot` is."""
    pair: PairName | None = None
    """The market's currency and the collateral's, in the order quoted: `EURUSD` is USD per EUR.
    Default: the market's currency per unit of the collateral's."""
    spot_date: Time | None = None
    """When `spot` settles: an ISO date, or calendar days such as `2D`. Default: today."""
    fx_points: Annotated[list[Amount], _PER_PILLAR] | None = None
    """In place of `fx_forwards`: each outright less `spot`, in pips of 1/10,000, or 1/100 for a
    price in JPY. `ON` and `TN` take the points of their own one-day swaps, as quoted."""

    def resolve(
        self,
        base: Curve,
        interpolation: Interpolation,
        clock: Clock,
        field: str,
        currency: str = "",
        name: str = "",
    ) -> Curve:
        """The curve called `name`, in a market of `currency`."""
        own = self._own(clock, field)
        quotation = Quotation.of(self.pair, currency, name, f"{field}.pair")
        if self.foreign_discount is not None:
            for extra in ("spot", "pillars", "fx_forwards", "fx_points", "spot_date"):
                if getattr(self, extra) is not None:
                    message = "Give foreign_discount or FX forwards, not both."
                    raise InputError(f"{field}.{extra}", message)
            discount = self.foreign_discount.resolve(None, clock, f"{field}.foreign_discount")
            return base + own + discount.scaled(-1)
        quotes = self.quotes(base, quotation, clock, field)
        quotes.check()
        spread = quotes.spread(interpolation)
        return base + replace(spread, last_pillar=min(spread.last_pillar, own.last_pillar))

    def quotes(self, base: Curve, quotation: Quotation, clock: Clock, field: str) -> FxQuotes:
        as_points, values = self.fx_points is not None, self.fx_points or self.fx_forwards
        if as_points and self.fx_forwards is not None:
            raise InputError(f"{field}.fx_points", "Give fx_forwards or fx_points, not both.")
        if self.spot is None or self.pillars is None or values is None:
            needed = ("spot", "pillars", "fx_forwards")
            missing = next(name for name in needed if getattr(self, name) is None)
            message = "Give spot, pillars and fx_forwards or fx_points; or give foreign_discount."
            raise InputError(f"{field}.{missing}", message)
        if as_points:
            self._check_pip(self.spot, quotation, f"{field}.pair")
        return FxQuotes.of(
            spot=self.spot,
            dates=ValueDates.of(self.pillars, self.spot_date, as_points, clock, field),
            given=values,
            as_points=as_points,
            quotation=quotation,
            own_less_base=self._own(clock, field) + base.scaled(-1),
            field=f"{field}.{'fx_points' if as_points else 'fx_forwards'}",
        )

    def _own(self, clock: Clock, field: str) -> Curve:
        return self.collateral_rate.resolve(None, clock, f"{field}.collateral_rate")

    def _check_pip(self, spot: float, quotation: Quotation, field: str) -> None:
        """Refuse points whose pip is in doubt, since it would scale them a hundredfold."""
        if quotation.unit == "JPY":
            raise InputError(
                field,
                "Points against the yen are quoted on a price in yen. Give them so, with a pair "
                'such as "USDJPY", or give outrights as fx_forwards.',
            )
        unnamed = not quotation.unit and quotation.price != "JPY"
        if unnamed and not 1 / _YEN_LIKE < spot < _YEN_LIKE:
            message = f"With a spot of {spot:.12g}, the size of a pip in fx_points is in doubt."
            raise InputError(field, f'{message} Give pair, such as "USDJPY".')


class CurveForm(PlainCurve):
    """A curve that discounts flows in the market's currency when one collateral is posted.

    Give exactly one form: `flat_rate`, `flat_spread`, `pillars` with one list of values, or
    `fx_adjusted`.
    """

    fx_adjusted: FxAdjusted | None = None
    """Foreign cash, from its own overnight curve and the cross-currency market."""

    @property
    def is_outright(self) -> bool:
        """Whether it is given by its own rates or factors, and not over the base."""
        spreads = self.flat_spread, self.zero_spreads, self.forward_spreads, self.fx_adjusted
        return all(form is None for form in spreads)

    def resolve(
        self, base: Curve | None, clock: Clock, field: str, currency: str = "", name: str = ""
    ) -> Curve:
        """The market's `currency` and the curve's `name` are what an FX pair is read against."""
        if self.fx_adjusted is None:
            return super().resolve(base, clock, field)
        if others := sorted(
            self.model_dump(exclude_defaults=True, exclude={"fx_adjusted", "interpolation"})
        ):
            raise InputError(
                field, f"This curve has fx_adjusted and {others[0]}. Give exactly one form."
            )
        if base is None:
            raise InputError(
                f"{field}.fx_adjusted", "The base cannot be adjusted to itself. Give its rates."
            )
        if self.fx_adjusted.foreign_discount and self.interpolation != "flat_forward":
            message = "This would be ignored. Set it inside collateral_rate and foreign_discount."
            raise InputError(f"{field}.interpolation", message)
        return self.fx_adjusted.resolve(
            base, self.interpolation, clock, f"{field}.fx_adjusted", currency, name
        )
