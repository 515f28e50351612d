"""What a valuation uses of its request, which is all that is worth a warning."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from app.schemas.scene import Scene
from engines.csa import Csa
from engines.market.curve import Curve
from engines.model import GaussianRates


@dataclass(frozen=True)
class Use:
    """A scene, as one valuation uses it.

    Attributes:
        csas: By the field that holds each.
        horizon: The last maturity, in years.
        projections: The curves that coupons float on.
        moving_coupons: Whether those move with the discounting.
        currency: That of the flows, if it is not the market's.
    """

    scene: Scene
    csas: Mapping[str, Csa]
    horizon: float
    projections: tuple[str, ...] = ()
    moving_coupons: bool = False
    currency: str | None = None

    @cached_property
    def curves(self) -> list[str]:
        """The names of the market's curves in use."""
        cash = [self.currency] if self.currency else []
        return sorted({*self.scene.curves_used(*self.csas.values()), *self.projections, *cash})

    @cached_property
    def overnights(self) -> dict[str, Curve]:
        """The overnight curves in use, by currency."""
        market = self.scene.market
        names = {name for csa in self.csas.values() for name in csa.overnights(market)}
        return {
            name: market.overnight(name)
            for name in sorted(names.union(filter(None, [self.currency])))
        }

    def rates(self, csa: Csa) -> GaussianRates:
        return self.scene.rates(csa, self.currency)

    def factors(self, csa: Csa) -> list[str]:
        """The factors that are valued together under one CSA."""
        market, model = self.scene.market, self.scene.model
        floating = self.projections if self.moving_coupons else ()
        coupons = [factor for name in floating for factor in model.of_projection(market, name)]
        return sorted({*csa.factors(market, model, self.currency), *coupons})
