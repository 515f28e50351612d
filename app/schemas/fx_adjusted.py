"""Curves for foreign collateral, from the curves or FX forwards that desks hold."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from app.problems import InputError
from app.schemas.curve_forms import Pillars, PlainCurve, check_forwards
from app.schemas.fields import Number, Positives, Schema, Times
from app.schemas.times import Clock
from engines.market.curve import Curve, Interpolation


class FxAdjusted(Schema):
    """Give `collateral_rate` with `foreign_discount`, or with `spot`, `pillars` and
    `fx_forwards`."""

    collateral_rate: PlainCurve
    """The collateral's own overnight curve, in its own currency."""
    foreign_discount: PlainCurve | None = None
    """The curve of flows in the collateral's currency under the base collateral. The result is
    base x `collateral_rate` / `foreign_discount`."""
    spot: Annotated[Number, Field(gt=0)] | None = None
    """Today's FX rate, in the market's currency per unit of the collateral's."""
    pillars: Times | None = None
    """The times of the FX forwards: years, ISO dates or tenors."""
    fx_forwards: Positives | None = None
    """Outright forwards, not points, quoted as `spot` is."""

    def resolve(self, base: Curve, interpolation: Interpolation, clock: Clock, field: str) -> Curve:
        own = self.collateral_rate.resolve(None, clock, f"{field}.collateral_rate")
        quotes = {"spot": self.spot, "pillars": self.pillars, "fx_forwards": self.fx_forwards}
        if self.foreign_discount is not None:
            if extra := [name for name, value in quotes.items() if value is not None]:
                raise InputError(
                    f"{field}.{extra[0]}", "Give foreign_discount or FX forwards, not both."
                )
            return (
                base
                + own
                + self.foreign_discount.resolve(None, clock, f"{field}.foreign_discount").scaled(-1)
            )
        if self.spot is None or self.pillars is None or self.fx_forwards is None:
            missing = next(name for name, value in quotes.items() if value is None)
            raise InputError(
                f"{field}.{missing}", "Give spot, pillars and fx_forwards, or foreign_discount."
            )

        pillars = Pillars.of(self.pillars, clock, f"{field}.pillars")
        times, forwards = pillars.times, pillars.ordered(self.fx_forwards, f"{field}.fx_forwards")
        drifts = np.log(forwards) - np.log(self.spot)
        if pillars.lists_today:
            if abs(drifts[0]) > 1e-12:
                message = (
                    f"Today's forward is {forwards[0]:.12g}, and must equal spot. Leave it out."
                )
                raise InputError(f"{field}.fx_forwards.{pillars.places[0]}", message)
            times, forwards, drifts = times[1:], forwards[1:], drifts[1:]
        check_forwards(
            times, drifts, forwards, pillars.places[-len(times) :], f"{field}.fx_forwards"
        )
        # The curve is own x spot / forward. Its spread over the base is what is smooth between
        # the quotes, so that is what is interpolated.
        spread = Curve.from_integrals(
            times, own.integral(times) + drifts - base.integral(times), interpolation
        )
        return base + replace(spread, last_pillar=min(spread.last_pillar, own.last_pillar))


class CurveForm(PlainCurve):
    """A curve that discounts flows in the market's currency when one collateral is posted.

    Give exactly one form: `flat_rate`, `flat_spread`, `pillars` with one list of values, or
    `fx_adjusted`.
    """

    fx_adjusted: FxAdjusted | None = None
    """Foreign cash, from its own overnight curve and the cross-currency market."""

    def resolve(self, base: Curve | None, clock: Clock, field: str) -> Curve:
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
        return self.fx_adjusted.resolve(base, self.interpolation, clock, f"{field}.fx_adjusted")
