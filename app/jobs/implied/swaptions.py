"""Quoted swaptions: those of one currency depend on its rate factor alone."""

from app.checks.codes import Code
from app.checks.units import level_notices
from app.jobs.implied.pricer import TrialPricer
from app.jobs.implied.targets import Figure, Quoted, Target
from app.problems import InputError, quote
from app.schemas.implied.swaptions import ResolvedSwaption, SwaptionQuote
from app.schemas.model import RATES
from app.schemas.scene import Scene
from engines.notices import Notice
from engines.numerics import BASIS_POINT
from engines.swaptions import Swaptions

_RESOLUTION, _NOISE = 1e-4 * BASIS_POINT, 1e-4
_SECONDS_A_CALL, _SECONDS_A_QUOTE, _SECONDS_A_TERM = 3e-4, 2e-6, 2e-7


class QuotedSwaptions(Target):
    """Quotes in one currency, by their places in the request."""

    def __init__(
        self, given: dict[int, tuple[SwaptionQuote, ResolvedSwaption]], scene: Scene
    ) -> None:
        self.quotes = [_quoted(place, *pair) for place, pair in given.items()]
        self._swaptions = [resolved.swaption for _, resolved in given.values()]
        self._currency = next(iter(given.values()))[1].currency
        if self._currency not in scene.model.rates:
            raise InputError(
                f"{self.quotes[0].field}.currency",
                f"A swaption is priced on its currency's rate factor, and {quote(self._currency)} "
                f"has none. Add model.rates.{self._currency}, such as "
                '{"volatility": 0.008, "mean_reversion": 0.03}.',
            )
        self._all = Swaptions(self._swaptions)

    def figures(self, scene: Scene, pricer: TrialPricer) -> list[Figure]:
        pricer.work.spent += _SECONDS_A_CALL + _SECONDS_A_QUOTE * len(self.quotes)
        pricer.work.spent += _SECONDS_A_TERM * self._all.size
        found = self._all.normal_volatilities(scene.model.factors[RATES + self._currency])
        return [Figure(volatility, None, 0.0) for volatility in found.tolist()]

    def factors(self, scene: Scene) -> set[str]:
        return {RATES + self._currency}

    def notices(self, scene: Scene, pricer: TrialPricer) -> list[Notice]:
        name, market, model = self._currency, scene.market, scene.model
        forwards = [swaption.forward for swaption in self._swaptions]
        notices = list(level_notices(forwards, f"the forward swap rates of {quote(name)}", name))
        last = max(swaption.schedule.edges[-1] for swaption in self._swaptions)
        # A swap that ends a few days after the last pillar is the one that the pillar came from.
        if last > (end := self._swaptions[0].curve.last_pillar) + 0.1:
            message = f"The overnight curve of {quote(name)} ends at {end:.6g} years. The last"
            notices.append(
                Code.EXTRAPOLATED.notice(f"{message} forward is continued to {last:.6g} years.")
            )
        has_spread = name == market.currency and model.is_stochastic(market.cash)
        if has_spread or not model.fit_curves:
            left_out = f"model.factors.{market.cash}" if has_spread else "model.fit_curves"
            message = f"Swaptions in {quote(name)} ignore {left_out}: they are priced on the rate"
            notices.append(
                Code.FIELD_IGNORED.notice(f"{message} factor alone, fitted to the overnight curve.")
            )
        return notices


def _quoted(place: int, given: SwaptionQuote, resolved: ResolvedSwaption) -> Quoted:
    expiry, tenor = (t if isinstance(t, str) else f"{t:g}Y" for t in (given.expiry, given.tenor))
    tolerance = given.tolerance_bp * BASIS_POINT
    return Quoted(
        place=place,
        type="swaption",
        description=f"{resolved.currency} {expiry} into {tenor}",
        value=given.normal_volatility,
        unit="decimal",
        tolerance=tolerance,
        resolution=min(_RESOLUTION, tolerance),
        noise=_NOISE,
        maturity=resolved.swaption.expiry,
        basis_point=BASIS_POINT,
        swap=resolved.swap,
    )
