"""What a request leaves free: each number, with its bounds and the coordinate that it moves in."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from app.problems import InputError, listing, quote
from app.schemas.fields import MAX_VOLATILITY
from app.schemas.implied.request import MAX_FREE, SCALE, ImpliedRequest
from app.schemas.market import fold
from app.schemas.model import ModelInput, VolatilityByPeriod
from app.schemas.model_ranges import FactorKey
from app.schemas.parameters import Parameter, parse_parameter

Bounds = tuple[float, float]

# By a model's section: a usual volatility, and the highest that is tried by default.
_USUAL = {"factors": 0.002, "rates": 0.008, "fx": 0.1}
_HIGHEST = {"factors": 0.05, "rates": 0.05, "fx": 1.0}
_HIGHEST_MEAN_REVERSION = 3.0
_ROOM = 4
# Under about these values a coordinate is linear, and above them it is a logarithm.
_SHARE_OF_USUAL, _SLOW_REVERSION, _SMALL_SCALE = 0.01, 0.02, 0.01
# The change in a correlation that counts as much as a factor of e in a volatility.
_CORRELATION_STEP = 0.5


@dataclass(frozen=True)
class Variable:
    """One number to fit. `parameter` is None for the scale of all spreads' volatilities."""

    parameter: Parameter | None
    start: float
    low: float
    high: float

    @property
    def path(self) -> str:
        return self.parameter.path if self.parameter else SCALE

    @property
    def kind(self) -> str:
        return self.parameter.kind if self.parameter else "volatility"

    @property
    def first(self) -> float:
        """Where the search begins. Near 0 a volatility moves nothing, so it could not leave."""
        usual = self._usual if self.kind == "volatility" and self.start < self._knee else self.start
        return min(max(usual, self.low), self.high)

    def coordinate(self, value: float) -> float:
        if self.kind == "correlation":
            return value / _CORRELATION_STEP
        return math.asinh(value / self._knee)

    def value(self, coordinate: float) -> float:
        """The bounds and the start come back exactly."""
        for known in (self.low, self.high, self.first):
            if abs(coordinate - self.coordinate(known)) < 1e-9:
                return known
        if self.kind == "correlation":
            return coordinate * _CORRELATION_STEP
        return self._knee * math.sinh(coordinate)

    def is_at_bound(self, value: float) -> bool:
        """Whether it has moved to one."""
        return value in (self.low, self.high) and value != self.start

    def slope(self, value: float) -> float:
        """The change in the value for a unit of its coordinate."""
        return _CORRELATION_STEP if self.kind == "correlation" else math.hypot(value, self._knee)

    @property
    def _usual(self) -> float:
        return _USUAL[self.parameter.factors[0].section] if self.parameter else 1.0

    @property
    def _knee(self) -> float:
        if self.kind == "mean_reversion":
            return _SLOW_REVERSION
        return _SHARE_OF_USUAL * self._usual if self.parameter else _SMALL_SCALE


def spread_volatilities(model: ModelInput) -> list[Parameter]:
    return [Parameter("volatility", (FactorKey("factors", key),)) for key in model.factors]


def free_parameters(request: ImpliedRequest) -> dict[Parameter | None, Bounds | None]:
    """What `free` names, each with any bounds that are given for it. None is the scale."""
    model, found = request.model, dict[Parameter | None, Bounds | None]()
    for place, path in enumerate(request.free):
        parameter = _parse(path, model, field := f"free.{place}")
        if any(_overlap(parameter, other) for other in found):
            message = f"{quote(path)} frees a number that an earlier entry frees too."
            raise InputError(field, f"{message} Keep one of them.")
        if parameter is None and not _highest_spread(model):
            message = f"{SCALE} multiplies the volatilities in model.factors, and none is above 0."
            raise InputError(field, f"{message} Give each spread one, such as 0.002.")
        found[parameter] = None
    for path, (low, high) in request.bounds.items():
        parameter = _parse(path, model, field := f"bounds.{path}")
        if parameter not in found or found[parameter]:
            message = f"{quote(path)} is not in free, or has bounds twice."
            raise InputError(field, f"{message} Give at most one pair for {listing(request.free)}.")
        least, most = _limits(parameter, model)
        if not least <= low < high <= most or high - low < 1e-9:
            message = f"Write a low end and then a higher one, from {least:g} to {most:g}"
            raise InputError(field, f"{message}. Volatilities are decimals: 0.002 is 20 bp.")
        found[parameter] = low, high
    return found


def variables_of(
    free: Mapping[Parameter | None, Bounds | None], model: ModelInput
) -> list[Variable]:
    """A volatility by period gives one for each period."""
    variables = []
    for whole, bounds in free.items():
        for parameter in _periods(whole, model):
            start = parameter.value_in(model) if parameter else 1.0
            variables.append(Variable(parameter, start, *(bounds or _bounds(parameter, model))))
    if len(variables) > MAX_FREE:
        message = f"With their periods these are {len(variables):,} numbers, and the limit is"
        raise InputError("free", f"{message} {MAX_FREE}. Free fewer, or use fewer periods.")
    return variables


def _parse(path: str, model: ModelInput, field: str) -> Parameter | None:
    if fold(path) == SCALE:
        return None
    try:
        return parse_parameter(path, model, field)
    except InputError as error:
        hint = f" For all spreads together, write {SCALE}." * ("scale" in fold(path))
        raise InputError(field, error.errors[0][1] + hint) from None


def _overlap(first: Parameter | None, second: Parameter | None) -> bool:
    if first is None or second is None:
        other = first or second
        return other is None or (other.kind, other.factors[0].section) == ("volatility", "factors")
    whole = None in (first.period, second.period)
    return first == second or (
        whole and replace(first, period=None) == replace(second, period=None)
    )


def _periods(whole: Parameter | None, model: ModelInput) -> Iterator[Parameter | None]:
    if whole and whole.kind == "volatility" and whole.period is None:
        section, key = whole.factors[0]
        if isinstance(given := getattr(model, section)[key].volatility, VolatilityByPeriod):
            return (replace(whole, period=place) for place in range(len(given.values)))
    return iter([whole])


def _highest_spread(model: ModelInput) -> float:
    highest = max((each.value_in(model) for each in spread_volatilities(model)), default=0.0)
    return highest if highest > 1e-12 else 0.0


def _limits(parameter: Parameter | None, model: ModelInput) -> Bounds:
    return parameter.limits if parameter else (0.0, MAX_VOLATILITY / _highest_spread(model))


def _bounds(parameter: Parameter | None, model: ModelInput) -> Bounds:
    least, most = _limits(parameter, model)
    if parameter is None:
        return least, min(most, max(_HIGHEST["factors"] / _highest_spread(model), _ROOM))
    if parameter.kind == "correlation":
        return least, most
    usual = _HIGHEST[parameter.factors[0].section]
    if parameter.kind == "mean_reversion":
        usual = _HIGHEST_MEAN_REVERSION
    return least, min(most, max(usual, _ROOM * parameter.value_in(model)))
