"""The market and model that every valuation starts from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from app.problems import InputError, listing, quote
from app.schemas.csa import CsaInput
from app.schemas.fields import Schema
from app.schemas.market import MarketInput, ResolvedMarket, fold
from app.schemas.model import ModelInput
from engines.csa import Csa, FactorModel
from engines.loadings import Rate, factors_of
from engines.model import GaussianRates
from engines.notices import Notice


@dataclass(frozen=True)
class Scene(ResolvedMarket):
    """A resolved market with its model, in which any number of CSAs can be valued."""

    model: FactorModel
    _rates: dict[tuple[int, str | None], tuple[Csa, GaussianRates]] = field(
        default_factory=dict, init=False
    )
    _candidates: dict[tuple[int, str | None], tuple[Csa, tuple[list[str], list[Rate]]]] = field(
        default_factory=dict, init=False
    )

    def afresh(self) -> "Scene":
        """The same, holding no CSA's rates."""
        return replace(self)

    def csa(self, given: CsaInput, path: str) -> Csa:
        return given.resolve(self.names, path, self.market)

    def rates(self, csa: Csa, currency: str | None = None) -> GaussianRates:
        """Kept for the request, since they hold their envelope once it is traced."""
        key = id(csa), currency
        if key not in self._rates:
            candidates = self._candidates_of(csa, currency)
            self._rates[key] = csa, csa.rates_from(candidates, self.market, self.model)
        return self._rates[key][1]

    def factors(self, csa: Csa, currency: str | None = None) -> list[str]:
        """The factors that any of a CSA's candidate rates depends on."""
        return factors_of(self._candidates_of(csa, currency)[1])

    def _candidates_of(self, csa: Csa, currency: str | None) -> tuple[list[str], list[Rate]]:
        key = id(csa), currency
        if key not in self._candidates:
            self._candidates[key] = csa, csa.candidates(self.market, self.model, currency)
        return self._candidates[key][1]

    def curves_used(self, *csas: Csa) -> list[str]:
        return sorted({self.market.base}.union(*(csa.curves for csa in csas)))

    def flow_currency(self, given: str | None, csa: Csa, path: str) -> str | None:
        """The other currency that flows are in, or None if they are in the market's."""
        market = self.market
        if given is None or fold(given) == fold(market.currency):
            return None
        name = next((name for name in market.currencies if fold(name) == fold(given)), None)
        if name is None or market.currencies[name].overnight is None:
            raise InputError(
                path,
                f"Flows in {quote(given)} need its own overnight curve. Give it in "
                f"market.currencies.{given}.overnight, or ask for {quote(market.currency)}.",
            )
        self.check_model_for(name, csa)
        return name

    def check_model_for(self, currency: str, csa: Csa) -> None:
        """Refuse a model in which flows in another currency would not reprice their curve."""
        market, model = self.market, self.model
        why = f"With flows in {quote(currency)}, its own cash would no longer reprice its curve."
        if model.is_outright(market):
            message = f"The base has an outright factor. {why} Use model.rates, and spread factors."
            raise InputError(f"model.factors.{market.base}", message)
        for pair, value in model.correlations.items():
            moving = value and all(map(model.is_stochastic, pair))
            if moving and self.must_be_independent(pair, currency, csa):
                message = f"{listing(sorted(pair))} are a rate and a spread, and are correlated."
                raise InputError("model.correlations", f"{message} {why} Remove that correlation.")

    def must_be_independent(self, pair: frozenset[str], currency: str, csa: Csa) -> bool:
        """Whether two factors are a rate and a spread that flows in another currency depend on."""
        currencies = (self.market.currency, currency, *csa.overnights(self.market))
        rates = {self.model.rates.get(name) for name in currencies}
        return bool(pair & rates and pair & csa.curves)

    def notices(self, used: Iterable[str], horizon: float) -> list[Notice]:
        """`csa_notices` on some curves alone."""
        return self.csa_notices([], horizon, list(used))

    def csa_notices(
        self,
        csas: list[Csa],
        horizon: float,
        projections: Sequence[str] = (),
        moving_coupons: bool = False,
    ) -> list[Notice]:
        """`app.checks.inputs.input_notices`, under the name that release 0.1 gave it."""
        from app.checks.inputs import Use, input_notices

        named = {f"csa {place}": csa for place, csa in enumerate(csas)}
        return input_notices(Use(self, named, horizon, tuple(projections), moving_coupons))


class SceneInput(Schema):
    market: MarketInput
    """Today's curves."""
    model: ModelInput | None = None
    """How the curves move. Without it the option has its intrinsic value only."""

    def scene(self) -> Scene:
        market = self.market.resolve()
        model = self.model.resolve(market.names, market) if self.model else FactorModel()
        parts = market.given, market.market, market.clock, market.names
        return Scene(*parts, model, known_notices=market.known_notices)
