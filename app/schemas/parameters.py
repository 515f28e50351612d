"""One number of a model, named by its path, such as `factors.EUR.volatility`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from app.problems import InputError, listing, quote
from app.schemas.fields import MAX_MEAN_REVERSION, MAX_VOLATILITY
from app.schemas.market import fold
from app.schemas.model import CorrelationInput, ModelInput, VolatilityByPeriod
from app.schemas.model_ranges import FactorKey

Kind = Literal["volatility", "mean_reversion", "correlation"]

MAX_FX_VOLATILITY = 3.0

_CORRELATIONS = "correlations."
_FORMS = (
    "Write a path such as factors.EUR.volatility, factors.EUR.volatility.values.0, "
    "rates.USD.mean_reversion, fx.EUR.volatility or correlations.EUR.GBP."
)


@dataclass(frozen=True)
class Parameter:
    """A volatility, a mean reversion or a correlation of one model.

    Attributes:
        factors: Its factor; or a correlation's two, in the order of the model's `factor_keys`.
        period: The place in `values` of one period of a volatility by period. Without it, such a
            volatility stands for its highest value, and the others move in proportion.
    """

    kind: Kind
    factors: tuple[FactorKey, ...]
    period: int | None = None

    @property
    def path(self) -> str:
        if self.kind == "correlation":
            return _CORRELATIONS + ".".join(factor.name for factor in self.factors)
        period = "" if self.period is None else f".values.{self.period}"
        return f"{self.factors[0].path}.{self.kind}{period}"

    @property
    def pair(self) -> frozenset[str]:
        """A correlation's two names, whatever their order and case."""
        return frozenset(fold(factor.name) for factor in self.factors)

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the most that a request may give."""
        if self.kind == "correlation":
            return -1.0, 1.0
        if self.kind == "mean_reversion":
            return 0.0, MAX_MEAN_REVERSION
        return 0.0, MAX_FX_VOLATILITY if self.factors[0].section == "fx" else MAX_VOLATILITY

    def value_in(self, model: ModelInput) -> float:
        """An unlisted correlation is 0."""
        if self.kind == "correlation":
            return next((model.correlations[place].value for place in self.places_in(model)), 0.0)
        value = getattr(_entry(model, self.factors[0]), self.kind)
        if isinstance(value, VolatilityByPeriod):
            return max(value.values) if self.period is None else value.values[self.period]
        return float(value)

    def range_in(self, model: ModelInput) -> list[float] | None:
        """What the model says is plausible, if it says. One period has no range of its own."""
        if self.kind == "correlation":
            given = [model.correlations[place].range for place in self.places_in(model)]
        else:
            name = fold(self.factors[0].name) if self.period is None else None
            given = [getattr(r, self.kind) for key, r in model.ranges.items() if fold(key) == name]
        return next(filter(None, given), None)

    def places_in(self, model: ModelInput) -> list[int]:
        """Where `model.correlations` lists this correlation."""
        pair = self.pair
        return [place for place, entry in enumerate(model.correlations) if pair_of(entry) == pair]


def parameters_of(model: ModelInput, periods: bool = False) -> Iterator[Parameter]:
    """Every volatility and mean reversion; with `periods`, each period's volatility as well."""
    for factor in model.factor_keys():
        whole, given = Parameter("volatility", (factor,)), _entry(model, factor).volatility
        yield whole
        if periods and isinstance(given, VolatilityByPeriod):
            yield from (replace(whole, period=place) for place in range(len(given.values)))
        if factor.section != "fx":
            yield Parameter("mean_reversion", (factor,))


def parse_parameter(path: str, model: ModelInput, field: str) -> Parameter:
    """The parameter that `path` names, whatever its case. `field` is blamed if there is none."""
    text = fold(path).removeprefix("model.")
    if text.startswith(_CORRELATIONS):
        return _correlation(text.removeprefix(_CORRELATIONS), path, model, field)
    known = {fold(each.path): each for each in parameters_of(model, periods=True)}
    if text in known:
        return known[text]
    raise InputError(field, f"{quote(path)} names no parameter. {_advice(text, model)}")


def with_values(model: ModelInput, values: Mapping[Parameter, float]) -> ModelInput:
    """The model with these parameters replaced, in order. The caller keeps them within `limits`,
    and `resolve` checks the correlation matrix."""
    pairs = {
        each.pair: (each, float(v)) for each, v in values.items() if each.kind == "correlation"
    }
    for parameter, value in values.items():
        if parameter.kind != "correlation":
            model = _with_factor(model, parameter, float(value))
    return _with_correlations(model, pairs) if pairs else model


def pair_of(entry: CorrelationInput) -> frozenset[str]:
    """The `Parameter.pair` that an entry gives."""
    return frozenset(map(fold, entry.between))


def _entry(model: ModelInput, factor: FactorKey) -> Any:
    return getattr(model, factor.section)[factor.key]


def _with_factor(model: ModelInput, parameter: Parameter, value: float) -> ModelInput:
    factor = parameter.factors[0]
    entry = _entry(model, factor)
    given = getattr(entry, parameter.kind)
    if isinstance(given, VolatilityByPeriod):
        values = _by_period(given.values, parameter.period, value)
        entry = entry.model_copy(update={"volatility": given.model_copy(update={"values": values})})
    else:
        entry = entry.model_copy(update={parameter.kind: value})
    section = getattr(model, factor.section) | {factor.key: entry}
    return model.model_copy(update={factor.section: section})


def _by_period(values: list[float], period: int | None, value: float) -> list[float]:
    if period is not None:
        return [*values[:period], value, *values[period + 1 :]]
    if (highest := max(values)) == value:
        return values
    return [value * (each / highest) if highest else value for each in values]


def _with_correlations(
    model: ModelInput, values: dict[frozenset[str], tuple[Parameter, float]]
) -> ModelInput:
    listed = [(pair_of(entry), entry) for entry in model.correlations]
    entries = [
        entry.model_copy(update={"value": values[pair][1]}) if pair in values else entry
        for pair, entry in listed
    ]
    known = {pair for pair, _ in listed}
    for pair, (parameter, value) in values.items():
        if value and pair not in known:
            between = [factor.name for factor in parameter.factors]
            entries.append(CorrelationInput.model_construct(between=between, value=value))
    return model.model_copy(update={"correlations": entries})


def _correlation(text: str, path: str, model: ModelInput, field: str) -> Parameter:
    """Names may hold dots, so each dot is tried as the one between them."""
    factors = model.factor_keys()
    named = {fold(factor.name): factor for factor in factors}
    splits = ((fold(text[:k]), fold(text[k + 1 :])) for k, mark in enumerate(text) if mark == ".")
    pairs = {frozenset((named[a], named[b])) for a, b in splits if a in named and b in named}
    if not pairs:
        advice = f"Name two of the model's factors, as in correlations.EUR.GBP. {_has(model)}"
        raise InputError(field, f"{quote(path)} names no correlation. {advice}")
    pair = sorted(pairs.pop(), key=factors.index)
    if pairs:
        raise InputError(field, f"{quote(path)} could name two pairs. Rename a curve with a dot.")
    if len(pair) == 1:
        raise InputError(field, f"{quote(path)} names one factor twice. Name two.")
    if (pair[0].section == "fx") != (pair[1].section == "fx"):
        why = "An FX rate may be correlated only with another, since the model has no quanto drift."
        raise InputError(field, f"{quote(path)} cannot move. {why} Remove it.")
    return Parameter("correlation", tuple(pair))


def _advice(text: str, model: ModelInput) -> str:
    owners = [key for key in model.factor_keys() if f"{text}.".startswith(f"{fold(key.path)}.")]
    if not owners:
        paths = listing(key.path for key in model.factor_keys()) or "no factor"
        return f"{_FORMS} The model has {paths}."
    owner = max(owners, key=lambda key: len(key.path))
    own = [each.path for each in parameters_of(model, periods=True) if each.factors == (owner,)]
    return f"That factor has {listing([*own[:-1][:5], own[-1]])}."


def _has(model: ModelInput) -> str:
    return f"It has {listing(key.name for key in model.factor_keys()) or 'none'}."
