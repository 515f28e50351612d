"""Each parameter's range: the one that the model states, or else a default."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

from app.schemas.model import CorrelationInput, ModelInput
from app.schemas.model_ranges import FactorKey
from app.schemas.parameters import Parameter, pair_of, parameters_of

# The defaults. A volatility is divided and multiplied by its ratio: options quote those of rates
# and of FX, and nothing quotes a spread's.
_VOLATILITY_RATIOS = {"factors": 2.0, "rates": 1.5, "fx": 1.5}
_MEAN_REVERSION_RATIO, _LEAST_HIGH_MEAN_REVERSION = 2.0, 0.1
_CORRELATION_STEP = 0.25


class Axis(NamedTuple):
    """A parameter and its range, which holds its value.

    Attributes:
        names: Its factors, as the resolved model spells them.
        stated: The range that the model gives, if any.
    """

    parameter: Parameter
    names: tuple[str, ...]
    value: float
    low: float
    high: float
    stated: list[float] | None


def factor_axes(model: ModelInput, names: Mapping[FactorKey, str]) -> Iterator[Axis]:
    """Every volatility and mean reversion. `names` are the factors' in the resolved model."""
    for parameter in parameters_of(model):
        yield _axis(parameter, names, parameter.value_in(model), parameter.range_in(model))


def correlation_axes(model: ModelInput, names: Mapping[FactorKey, str]) -> Iterator[Axis]:
    """The correlation of every pair among `names`, listed or not."""
    listed: dict[frozenset[str], CorrelationInput] = {}
    for each in sorted(model.correlations, key=lambda entry: bool(entry.range)):
        listed[pair_of(each)] = each
    for factors in combinations(names, 2):
        parameter = Parameter("correlation", factors)
        entry = listed.get(parameter.pair)
        yield _axis(parameter, names, *((entry.value, entry.range) if entry else (0.0, None)))


def _axis(
    parameter: Parameter, names: Mapping[FactorKey, str], value: float, stated: list[float] | None
) -> Axis:
    low, high = stated or _default_range(parameter, value)
    spelled = tuple(names[factor] for factor in parameter.factors)
    return Axis(parameter, spelled, value, min(low, value), max(high, value), stated)


def _default_range(parameter: Parameter, value: float) -> tuple[float, float]:
    if parameter.kind == "correlation":
        ends = value - _CORRELATION_STEP, value + _CORRELATION_STEP
    elif parameter.kind == "mean_reversion":
        high = max(value * _MEAN_REVERSION_RATIO, _LEAST_HIGH_MEAN_REVERSION)
        ends = value / _MEAN_REVERSION_RATIO, high
    else:
        ratio = _VOLATILITY_RATIOS[parameter.factors[0].section]
        ends = value / ratio, value * ratio
    least, most = parameter.limits
    low, high = (float(f"{end:.10g}") for end in ends)
    return max(low, least), min(high, most)
