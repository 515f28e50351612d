"""Correlations: every pair is measured, and those that the model allows go into it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from app.checks import estimates, history_kinds
from app.checks import histories as checks
from app.jobs.calibration.factors import FittedCurve, FittedSpot
from app.runtime.cancellation import checkpoint
from app.schemas.calibration import CalibrationRequest, CorrelationDiagnostics
from app.schemas.model import CorrelationInput
from engines.calibration import Estimate, nearest_valid
from engines.calibration.ranges import Range, correlation_at, correlation_range
from engines.notices import Notice


class Correlations(NamedTuple):
    entries: list[CorrelationInput]
    diagnostics: list[CorrelationDiagnostics]
    notices: list[Notice]


@dataclass(frozen=True)
class _Pair:
    """Two factors. `estimate` is None if they move together on too few dates."""

    first: FittedCurve | FittedSpot
    second: FittedCurve | FittedSpot
    estimate: Estimate | None
    in_model: bool

    @property
    def names(self) -> tuple[str, str]:
        return self.first.name, self.second.name

    @property
    def parts(self) -> set[str]:
        return {self.first.part, self.second.part}


def correlate(
    factors: list[FittedCurve | FittedSpot], request: CalibrationRequest, currency: str | None
) -> Correlations:
    pairs = {
        (i, j): _measure(factors[i], factors[j], request)
        for i, j in combinations(range(len(factors)), 2)
    }
    matrix = np.eye(len(factors))
    for (i, j), pair in pairs.items():
        if pair.in_model and pair.estimate:
            matrix[i, j] = matrix[j, i] = pair.estimate.value
    # Groups that are independent of each other stay so in the repair.
    valid = nearest_valid(matrix)
    notices = list(_notices(list(pairs.values()), request, currency))
    if valid is not matrix:
        notices.append(checks.correlation_repaired(matrix, valid))
    return Correlations(
        [_entry(pair, float(valid[at]), request) for at, pair in pairs.items() if pair.in_model],
        [_diagnostics(pair, pair.estimate) for pair in pairs.values() if pair.estimate],
        notices,
    )


def _measure(
    first: FittedCurve | FittedSpot, second: FittedCurve | FittedSpot, request: CalibrationRequest
) -> _Pair:
    checkpoint()
    estimate = correlation_at(first.observed, second.observed, request.step, request.remove_noise)
    wanted = request.correlate_rates_with_spreads and "fx" not in (first.part, second.part)
    return _Pair(first, second, estimate, first.part == second.part or wanted)


def _entry(pair: _Pair, value: float, request: CalibrationRequest) -> CorrelationInput:
    checkpoint()
    ends, observed = Range(-1.0, 1.0), (pair.first.observed, pair.second.observed)
    if pair.estimate:
        ends = correlation_range(*observed, pair.estimate, request.step, request.remove_noise)
    ends = Range.holding([*ends, value])
    return CorrelationInput(between=list(pair.names), value=value, range=list(ends))


def _diagnostics(pair: _Pair, estimate: Estimate) -> CorrelationDiagnostics:
    shared = np.isin(pair.first.observed.history.days, pair.second.observed.history.days)
    return CorrelationDiagnostics(
        **estimate._asdict(),
        between=list(pair.names),
        observations=int(shared.sum()),
        in_model=pair.in_model,
    )


def _notices(
    pairs: list[_Pair], request: CalibrationRequest, currency: str | None
) -> Iterator[Notice]:
    for pair in pairs:
        if pair.estimate is None and pair.in_model:
            yield checks.correlation_assumed(*pair.names)
        elif pair.estimate and pair.parts == {"fx"}:
            keys = pair.first.key, pair.second.key
            yield from history_kinds.spots_opposed(*keys, pair.estimate, currency)
    across = [(p, p.estimate) for p in pairs if p.estimate and len(p.parts) == 2]
    yield from estimates.rates_with_spreads(
        {pair.names: estimate for pair, estimate in across if "fx" not in pair.parts},
        request.correlate_rates_with_spreads,
    )
    yield from estimates.fx_with_others(
        {pair.names: estimate for pair, estimate in across if "fx" in pair.parts}
    )
