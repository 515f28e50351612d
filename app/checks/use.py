"""What a valuation uses of its request, which is all that is worth a warning."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from app.checks.amounts import amount
from app.schemas.curve_forms import PlainCurve
from app.schemas.scene import Scene
from engines.csa import Csa
from engines.lazy import cached_property
from engines.market.currencies import Index
from engines.market.curve import Curve
from engines.model import GaussianRates
from engines.numerics import BASIS_POINT, Array
from engines.portfolio.adjustments import moving_periods
from engines.portfolio.book import Book, total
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
        book: Any trades.
        on_paths: Whether their exposure is simulated.
    """

    scene: Scene
    csas: Mapping[str, Csa]
    horizon: float
    projections: tuple[str, ...] = ()
    moving_coupons: bool = False
    currency: str | None = None
    with_volatility: bool = True
    valuation: Valuation | None = None
    book: Book | None = None
    on_paths: bool = False

    @property
    def traded(self) -> list[str]:
        """The other currencies that trades are in."""
        return self.book.foreign if self.book else []

    @property
    def foreign(self) -> list[str]:
        """The other currencies that flows are in."""
        return [self.currency] if self.currency else self.traded

    @cached_property
    def curves(self) -> list[str]:
        """The names of the market's curves in use."""
        of_csas = self.scene.curves_used(*self.csas.values())
        return sorted({*of_csas, *self.projections, *self.foreign})

    @cached_property
    def overnights(self) -> dict[str, Curve]:
        """The overnight curves in use, by currency."""
        market, names = self.scene.market, set(self.foreign)
        names.update(*(csa.overnights(market) for csa in self.csas.values()))
        return {name: market.overnight(name) for name in sorted(names)}

    @property
    def foreign_projections(self) -> list[Index]:
        """The other currencies' curves in use, besides their overnight ones."""
        indices = self.book.floating_on if self.book else ()
        return [index for index in indices if index.currency not in ("", index.name)]

    @cached_property
    def reach(self) -> object:
        """Which of the market's curves are in use, and how far."""
        curves = self.curves, self.overnights, self.foreign_projections
        return *map(tuple, curves), self.horizon

    @property
    def currency_forms(self) -> dict[str, tuple[str, PlainCurve]]:
        """By its path, each of the other currencies' curves in use: its currency, and its form."""
        forms, names = {}, self.scene.names
        for given, currency in self.scene.given.currencies.items():
            name, field = names.find(given, ""), f"market.currencies.{given}"
            if currency.overnight and name in self.overnights:
                forms[f"{field}.overnight"] = name, currency.overnight
            for curve, form in currency.projections.items():
                if Index(curve, name) in self.foreign_projections:
                    forms[f"{field}.projections.{curve}"] = name, form
        return forms

    def rates(self, csa: Csa) -> GaussianRates:
        return self.scene.rates(csa, self.currency)

    def factors(self, csa: Csa) -> list[str]:
        """The factors that the value under one CSA depends on."""
        return sorted({name for group in self.factor_groups(csa) for name in group})

    def factor_groups(self, csa: Csa) -> list[list[str]]:
        """The factors that are valued together, for each currency's flows."""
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
    def _factors(self) -> dict[int, list[list[str]]]:
        market, model = self.scene.market, self.scene.model
        coupons: dict[str, set[str]] = {name: set() for name in (self.currency or "", *self.traded)}
        if self.moving_coupons:
            coupons[""].update(a for n in self.projections for a in model.of_projection(market, n))
            for growth in moving_periods(self.book, market, model) if self.book else ():
                coupons[growth.currency].update(growth.rate(market, model).loadings)

        def funded(csa: Csa) -> list[str]:
            return [a for name in csa.funding for a in model.of_curve(market, name)]

        if self.on_paths:
            rates = (a for name in self.traded for a in model.of_overnight(name))
            shared = {*model.of_curve(market, market.base), *rates}.union(*coupons.values())
            return {
                id(csa): [sorted(shared.union(self.scene.factors(csa), funded(csa)))]
                for csa in self.csas.values()
            }
        return {
            id(csa): [
                sorted({*self.scene.factors(csa, name or None), *factors})
                for name, factors in coupons.items()
            ]
            for csa in self.csas.values()
        }
