"""What a valuation uses of its request, which is all that is worth a warning."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.checks.amounts import amount
from app.schemas.curve_forms import PlainCurve
from app.schemas.scene import Scene
from engines.csa import Csa
from engines.market.curve import Curve
from engines.model import GaussianRates
from engines.numerics import BASIS_POINT, Array
from engines.portfolio.book import total
from engines.portfolio.valuation import Valuation


@dataclass(frozen=True)
class Use:
    """A scene, as one valuation uses it.

    Attributes:
        csas: By the field that holds each.
        horizon: The last maturity, in years.
        projections: The curves that coupons float on.
        moving_coupons: Whether those move with the discounting.
        currency: That of the flows, if it is not the market's.
        with_volatility: False if the method that was asked for ignores it.
        valuation: Any trades under one of the CSAs, to put amounts in messages.
    """

    scene: Scene
    csas: Mapping[str, Csa]
    horizon: float
    projections: tuple[str, ...] = ()
    moving_coupons: bool = False
    currency: str | None = None
    with_volatility: bool = True
    valuation: Valuation | None = None

    @cached_property
    def curves(self) -> list[str]:
        """The names of the market's curves in use."""
        cash = [self.currency] if self.currency else []
        return sorted({*self.scene.curves_used(*self.csas.values()), *self.projections, *cash})

    @cached_property
    def overnights(self) -> dict[str, Curve]:
        """The overnight curves in use, by currency."""
        market, names = self.scene.market, {self.currency} if self.currency else set()
        names.update(*(csa.overnights(market) for csa in self.csas.values()))
        return {name: market.overnight(name) for name in sorted(names)}

    @property
    def overnight_forms(self) -> dict[str, PlainCurve]:
        """The same as they were given, under the request's spelling."""
        return {
            name: currency.overnight
            for name, currency in self.scene.given.currencies.items()
            if currency.overnight and self.scene.names.find(name, "") in self.overnights
        }

    def rates(self, csa: Csa) -> GaussianRates:
        return self.scene.rates(csa, self.currency)

    def factors(self, csa: Csa) -> list[str]:
        """The factors that are valued together under one CSA."""
        return self._factors[id(csa)]

    def effect(self, integral: Callable[[Array], Array]) -> str:
        """In words, what a change in the discounting does, given its integral up to any times."""
        rate = float(integral(np.array([self.horizon]))[0]) / self.horizon
        words = f"{rate / BASIS_POINT:z,.2f} bp in the zero rate at {self.horizon:.3g} years"
        if self.valuation is None:
            return words
        times, slots = self.valuation.book.calendar
        values = total(slots, self.valuation.by_period, len(times))
        change = abs(float(values @ np.expm1(-np.clip(integral(times), -50, None))))
        return f"{words}, or {self.amount(change)} on these trades"

    def amount(self, value: float) -> str:
        """An estimate, to three digits."""
        return amount(float(f"{value:.3g}"), self.scene.given.currency)

    @cached_property
    def _factors(self) -> dict[int, list[str]]:
        market, model = self.scene.market, self.scene.model
        floating = self.projections if self.moving_coupons else ()
        coupons = [factor for name in floating for factor in model.of_projection(market, name)]
        return {
            id(csa): sorted({*csa.factors(market, model, self.currency), *coupons})
            for csa in self.csas.values()
        }
