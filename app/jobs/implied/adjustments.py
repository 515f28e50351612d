"""Quoted adjustments: those of one CSA are read from one curve."""

from itertools import repeat

import numpy as np

from app.checks.inputs import Use, input_notices
from app.jobs.curves import error_bp, price_curve_in
from app.jobs.implied.pricer import CURVE_NOISE, TrialPricer
from app.jobs.implied.targets import Figure, Quoted, Target, within_quote
from app.problems import InputError, quote
from app.schemas.curves import CurveItem
from app.schemas.implied.request import AdjustmentQuote
from app.schemas.scene import Scene
from engines.ctd.estimate import CurveEstimate
from engines.notices import Notice
from engines.numerics import BASIS_POINT

_RESOLUTION_BP = 1e-3


class Adjustments(Target):
    """Quotes with one CSA, currency and engine, by their places in the request."""

    def __init__(self, given: dict[int, AdjustmentQuote], scene: Scene, pricer: TrialPricer):
        self._place, first = next(iter(given.items()))
        self.quotes = [_quoted(place, each, scene) for place, each in given.items()]
        self._times = np.array([each.maturity for each in self.quotes])
        self._options = first.engine.options()
        tenors = [each.tenor for each in given.values()]
        item = CurveItem(csa=first.csa, tenors=tenors, currency=first.currency, engine=first.engine)
        with within_quote(self._place):
            self._csa = scene.csa(first.csa, "csa")
            if not (self._csa.has_curve and self._csa.substitution):
                raise InputError(
                    "csa",
                    "This CSA has no curve, since its rate depends on the exposure. Give a quote "
                    "of type compensation, with its trades.",
                )
            price_curve_in(scene, item, pricer)
            self._currency = scene.flow_currency(first.currency, self._csa, "currency")
        self._base = scene.market.base_curve_in(self._currency).zero_rate(self._times)

    def figures(self, scene: Scene, pricer: TrialPricer) -> list[Figure]:
        curve, times = self._curve(scene, pricer), self._times
        intrinsic = (curve.intrinsic.zero_rate(times) - self._base) / BASIS_POINT
        values = intrinsic + curve.time_value_rate(times) / BASIS_POINT
        errors = error_bp(curve, times) or repeat(None)
        return list(map(Figure, values.tolist(), intrinsic.tolist(), errors))

    def factors(self, scene: Scene) -> set[str]:
        return set(scene.factors(self._csa, self._currency))

    def notices(self, scene: Scene, pricer: TrialPricer) -> list[Notice]:
        csas = {f"quotes.{self._place}.csa": self._csa}
        use = Use(scene, csas, float(self._times.max()), currency=self._currency)
        return input_notices(use) + self._curve(scene, pricer).notices(self._times)

    def _curve(self, scene: Scene, pricer: TrialPricer) -> CurveEstimate:
        with within_quote(self._place):
            if self._currency:
                scene.check_model_for(self._currency, self._csa)
            rates = scene.rates(self._csa, self._currency)
            return pricer.curves([rates], float(self._times.max()), self._options)[0].estimate


def _quoted(place: int, given: AdjustmentQuote, scene: Scene) -> Quoted:
    field = f"quotes.{place}.tenor"
    if not (time := scene.clock.one(given.tenor, field)):
        raise InputError(field, f"{quote(given.tenor)} is today, which has no time value.")
    names = ", ".join(given.csa.eligible)
    return Quoted(
        place=place,
        type="adjustment",
        description=f"{names} at {given.tenor if isinstance(given.tenor, str) else f'{time:g}Y'}",
        value=given.adjustment_bp,
        unit="bp",
        tolerance=given.tolerance_bp,
        resolution=min(_RESOLUTION_BP, given.tolerance_bp),
        noise=CURVE_NOISE,
        maturity=time,
        basis_point=1.0,
    )
