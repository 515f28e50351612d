"""The option-adjusted curve of one CSA."""

from typing import NamedTuple

import numpy as np

from app.checks.inputs import Use, input_notices
from app.jobs.nodes import find_nodes, options_for_nodes
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer, Solved
from app.problems import InputError
from app.runtime.digest import digest
from app.schemas.answers import caveats
from app.schemas.csa import term_without_curve
from app.schemas.curves import NODES, Cheapest, CurveItem, CurveRequest, CurveResponse
from app.schemas.exhibits import CurveExhibit
from app.schemas.market import fold
from app.schemas.scene import Scene
from engines.csa import Csa
from engines.ctd import methods
from engines.ctd.estimate import CurveEstimate, bounded_exp
from engines.model import GaussianRates
from engines.notices import Notice
from engines.numerics import BASIS_POINT, Array
from engines.portfolio.valuation import WITHOUT_VOLATILITY


def price_curve(request: CurveRequest, pricer: Pricer) -> Outcome[CurveResponse]:
    return price_curve_in(request.scene(), request, pricer)


def price_curve_in(scene: Scene, item: CurveItem, pricer: Pricer) -> Outcome[CurveResponse]:
    resolved = resolve_curve(scene, item)
    return answer_curve(resolved, resolved.solve(pricer), resolved.notices())


class ResolvedCurve(NamedTuple):
    """A curve request in the engines' terms.

    Attributes:
        currency: That of the flows, if it is not the market's.
        times: The maturities in years, of which `longest` is the last.
    """

    scene: Scene
    item: CurveItem
    csa: Csa
    currency: str | None
    rates: GaussianRates
    times: Array
    longest: float

    def solve(self, pricer: Pricer) -> Solved:
        return pricer.curves([self.rates], self.longest, options_of(self.item))[0]

    def notices(self) -> list[Notice]:
        """The warnings about the market, the model and the CSA."""
        moves = self.item.engine.method not in WITHOUT_VOLATILITY
        csas = {"csa": self.csa}
        return input_notices(
            Use(self.scene, csas, self.longest, currency=self.currency, with_volatility=moves)
        )


def resolve_curve(scene: Scene, item: CurveItem) -> ResolvedCurve:
    """Refuses a CSA that has no curve."""
    csa = scene.csa(item.csa, "csa")
    if not csa.has_curve:
        raise InputError(
            f"csa.{term_without_curve(csa)}",
            "With this term the rate that discounts a trade depends on the whole book's value, so "
            "the CSA has no curve. Post it with its trades to /v1/amendments.",
        )
    if not csa.substitution:
        message = "Without substitution the curve depends on the exposure."
        raise InputError("csa.substitution", f"{message} Post it to /v1/no-substitution.")
    times, currency = item.times(scene, csa), scene.flow_currency(item.currency, csa, "currency")
    rates = scene.rates(csa, currency)
    return ResolvedCurve(scene, item, csa, currency, rates, times, float(times[times.argmax()]))


def answer_curve(
    resolved: ResolvedCurve, solved: Solved, of_inputs: list[Notice]
) -> Outcome[CurveResponse]:
    """The solved curve at the request's maturities, with the warnings of its inputs and its own."""
    scene, item, _, currency, rates, times, longest = resolved
    curve, base = solved.estimate, scene.market.base_curve_in(currency)
    if item.tenors == NODES:
        times, interpolation_error_bp, notices = find_nodes(curve, times, item.engine)
    else:
        interpolation_error_bp, notices = None, curve.notices(times)

    intrinsic_rates, time_value = curve.intrinsic.zero_rate(times), curve.time_value_rate(times)
    zero_rates, base_rates = intrinsic_rates + time_value, base.zero_rate(times)
    intrinsic_bp = (intrinsic_rates - base_rates) / BASIS_POINT
    time_value_bp = time_value / BASIS_POINT
    response = CurveResponse(
        id=digest(solved.key, [fold(name) for name in rates.names], base, times, scene.clock.today),
        method=curve.method,
        times=times.tolist(),
        dates=scene.clock.dates(times),
        discount_factors=bounded_exp(-zero_rates * times, times, "The discount factor").tolist(),
        zero_rates=zero_rates.tolist(),
        forward_rates=curve.forward(times).tolist(),
        base_discount_factors=np.exp(-base_rates * times).tolist(),
        intrinsic_discount_factors=np.exp(-intrinsic_rates * times).tolist(),
        adjustment_bp=(intrinsic_bp + time_value_bp).tolist(),
        intrinsic_bp=intrinsic_bp.tolist(),
        time_value_bp=time_value_bp.tolist(),
        error_bp=error_bp(curve, times),
        interpolation_error_bp=interpolation_error_bp,
        cheapest=_cheapest(rates, longest),
        warnings=caveats(of_inputs + notices),
    )
    return Outcome(response, solved.cached, CurveExhibit(rates, base, curve, longest))


def options_of(item: CurveItem) -> methods.Options:
    return options_for_nodes(item.engine) if item.tenors == NODES else item.engine.options()


def error_bp(curve: CurveEstimate, times: Array) -> list[float] | None:
    return None if curve.error is None else (curve.error.at(times) / BASIS_POINT).tolist()


def _cheapest(rates: GaussianRates, longest: float) -> list[Cheapest]:
    starts, leaders = rates.envelope.handovers()
    count = max(1, int(starts.searchsorted(longest)))
    edges = [*starts[:count].tolist(), longest]
    return [
        Cheapest(start=edges[k], end=edges[k + 1], collateral=rates.names[leader])
        for k, leader in enumerate(leaders[:count].tolist())
    ]
