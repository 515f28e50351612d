"""The market and model that every valuation starts from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from app.schemas.csa import CsaInput, csa_notices, flip_notices
from app.schemas.fields import Schema
from app.schemas.market import MarketInput, ResolvedMarket
from app.schemas.model import ModelInput, model_notices
from engines.csa import Csa, FactorModel
from engines.model import GaussianRates
from engines.notices import Notice


@dataclass(frozen=True)
class Scene(ResolvedMarket):
    """A resolved market with its model, in which any number of CSAs can be valued."""

    model: FactorModel
    _rates: dict[int, tuple[Csa, GaussianRates]] = field(default_factory=dict, init=False)

    def afresh(self) -> "Scene":
        """The same, holding no CSA's rates."""
        return replace(self)

    def csa(self, given: CsaInput, path: str) -> Csa:
        return given.resolve(self.names, path)

    def rates(self, csa: Csa) -> GaussianRates:
        """Kept for the request, since they hold their envelope once it is traced."""
        if id(csa) not in self._rates:
            self._rates[id(csa)] = csa, csa.rates(self.market, self.model)
        return self._rates[id(csa)][1]

    def curves_used(self, *csas: Csa) -> list[str]:
        return sorted({self.market.base}.union(*(csa.curves for csa in csas)))

    def csa_notices(
        self,
        csas: list[Csa],
        horizon: float,
        projections: Sequence[str] = (),
        moving_coupons: bool = False,
    ) -> list[Notice]:
        """Caveats on the inputs to a valuation out to `horizon` years."""
        notices = self.notices(sorted({*self.curves_used(*csas), *projections}), horizon)
        for csa in csas:
            notices += model_notices(
                self.model, {*csa.collateral, *[self.market.base] * moving_coupons}
            )
            notices += csa_notices(csa, self.market, self.model)
            notices += flip_notices(self.rates(csa), horizon)
        return notices


class SceneInput(Schema):
    market: MarketInput
    """Today's curves."""
    model: ModelInput | None = None
    """How the curves move. Without it the option has its intrinsic value only."""

    def scene(self) -> Scene:
        market = self.market.resolve()
        model = self.model.resolve(market.names) if self.model else FactorModel()
        return Scene(market.given, market.market, market.clock, market.names, model)
