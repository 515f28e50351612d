"""The compensation at points of a `Space`, by the job that `/v1/amendments` runs."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from app.jobs.amending import Amended
from app.jobs.pricer import Pricer, horizon_for
from app.jobs.ranges.space import Space
from app.jobs.work import Work
from app.runtime import cancellation
from app.runtime.errors import REFUSALS
from app.schemas.amendments import AmendmentRequest
from app.schemas.parameters import with_values
from engines.ctd import methods, projection
from engines.exposure.amendment import Estimate
from engines.numerics import Array
from engines.posting import discounting, no_substitution

# Estimated core-seconds: of any valuation, of each period of its book, and of each rate's coupons.
_SECONDS_FIXED, _SECONDS_A_PERIOD, _SECONDS_A_PLAN = 1e-3, 3e-7, 5e-3

_SECONDS_A_FACTOR = 0.012
_HALVINGS = 3
REMEDY = (
    "Hold some parameters still, by a range whose two ends are the value; or use a looser "
    "tolerance, or fewer paths or steps."
)


class Figure(NamedTuple):
    """The compensation at a point, or NaN and why there is none."""

    point: Array
    value: float
    error: float | None = None
    refusal: str = ""

    @classmethod
    def of(cls, point: Array, amended: Amended) -> Self:
        return cls(point, amended.amendment.compensation, amended.amendment.error)


@dataclass(frozen=True, eq=False)
class Figures:
    """Valuations of one booked amendment under other parameters. Each is made once.

    Attributes:
        each: The estimated core-seconds of one, until some are made.
    """

    amended: Amended
    request: AmendmentRequest
    space: Space
    pricer: Pricer
    each: float
    work: Work = field(default_factory=Work)
    found: dict[bytes, Figure] = field(default_factory=dict)

    def __call__(self, points: Array) -> Array:
        return np.array([self.at(point).value for point in points])

    @property
    def cost(self) -> float:
        """Estimated core-seconds for one more."""
        return (self.each + self.work.spent) / max(len(self.found), 1)

    @property
    def valued(self) -> list[Figure]:
        return [figure for figure in self.found.values() if not figure.refusal]

    def toward(self, point: Array) -> Figure:
        """At the point; or if it is refused, as far toward it from the start as was found."""
        if not (figure := self.at(point)).refusal:
            return figure
        start, share = self.space.region.start, 0.0
        best = self.at(start)
        for halving in range(1, 1 + _HALVINGS):
            figure = self.at(start + (share + 0.5**halving) * (point - start))
            if not figure.refusal:
                best, share = figure, share + 0.5**halving
        return best

    def at(self, point: Array) -> Figure:
        if (key := point.tobytes()) not in self.found:
            self.found[key] = self._value(point)
        return self.found[key]

    def _value(self, point: Array) -> Figure:
        cancellation.checkpoint()
        self.pricer.afford(self.work.spent, "model.ranges", REMEDY)
        scene, request, changes = self.amended.scene, self.request, self.space.changes(point)
        try:
            if changes and request.model:
                model = with_values(request.model, changes).resolve(scene.names, scene)
                scene = replace(scene, model=model)
            amended = Amended.of(scene, request, self.pricer, self.amended.portfolio)
            figure = Figure.of(point, amended)
        except REFUSALS as refusal:
            self.work.spent += _SECONDS_FIXED
            return Figure(point, math.nan, refusal=str(refusal))
        self.work.spent += seconds_to_value(amended, request)
        if not math.isfinite(figure.value + (figure.error or 0.0)):
            return Figure(point, math.nan, refusal="The value is too large to write as a number.")
        return figure


def seconds_to_value(amended: Amended, request: AmendmentRequest) -> float:
    """Estimated core-seconds that a valuation took, less booking, had nothing been cached."""
    book, horizon = amended.portfolio.book, horizon_for(amended.portfolio.book.horizon)
    seconds = _SECONDS_FIXED + _SECONDS_A_PERIOD * len(book.periods.payments)
    owns, estimate = amended.own_curves or [{}, {}], amended.estimate
    for csa, curve, own in zip(amended.csas, amended.solved, owns, strict=True):
        if (rates := amended.scene.rates(csa)).has_time_value:
            options = curve.estimate.recipe or request.engine.options()
            if (method := methods.method_of(options)).obstacle(rates):
                method, options = methods.METHODS_BY_NAME["projection"], projection.Options()
            seconds += 1.5 * method.cost(rates, horizon, options) * (1 + len(own))
    for found in amended.adjustments:
        seconds += sum(_SECONDS_A_PLAN + plan.cost(horizon) for plan in found.plans)
    for _, posting in amended.postings:
        seconds += no_substitution.cost(posting.game) + discounting.cost(posting.game)
    return seconds + (seconds_to_simulate(estimate, estimate.paths) if estimate else 0.0)


def seconds_to_simulate(estimate: Estimate, paths: int) -> float:
    """Laying out the grids; the paths, more for the check on longer steps, and a pilot's."""
    stage = estimate.stage
    each = stage.cost + sum(t.cost + 0.5 * stage.book_value.cost for t in estimate.terms if t)
    return _SECONDS_A_FACTOR * (2 + stage.simulation.layout.rows) + each * (1.6 * paths + 1024)
