"""How the curves move."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import Discriminator, Field, Tag

from app.problems import InputError, listing, quote
from app.schemas.curve_forms import Pillars
from app.schemas.fields import (
    MAX_CURVES,
    Correlation,
    Flag,
    Key,
    LognormalVolatility,
    MeanReversion,
    Name,
    Schema,
    Time,
    Volatility,
)
from app.schemas.market import Names, ResolvedMarket, fold
from app.schemas.model_ranges import (
    ENDS,
    IF_GIVEN,
    IN_ORDER,
    FactorKey,
    FactorRange,
    check_correlation_ranges,
    check_factor_ranges,
)
from app.schemas.times import Clock
from engines.factors import Factor, FactorModel

MAX_VOLATILITY_PILLARS = 200
RATES, FX = "rates.", "fx."

# A singular matrix, written to full precision, has eigenvalues this far below 0.
_ROUNDING = 1e-10
_PER_PERIOD = Field(min_length=1, max_length=MAX_VOLATILITY_PILLARS)
_BY_NAME = Field(max_length=MAX_CURVES)


class VolatilityByPeriod(Schema):
    """Value k holds up to pillar k, and the last continues."""

    pillars: Annotated[list[Time], _PER_PERIOD]
    """Where each period ends, in any order: years (ACT/365F), ISO dates or tenors."""
    values: Annotated[list[Volatility], _PER_PERIOD]
    """Normal volatilities, as decimals per root year."""


def _form_of_volatility(value: Any) -> str:
    return "<VolatilityByPeriod>" if isinstance(value, dict | VolatilityByPeriod) else "<number>"


class ConstantFactor(Schema):
    """One Gaussian factor: dx = -mean_reversion x dt + volatility dW."""

    volatility: Volatility
    """Normal volatility, as a decimal per root year: 0.002 is 20 bp."""
    mean_reversion: MeanReversion
    """Speed of mean reversion, per year. 0 is exact."""


class FactorInput(Schema):
    """One Gaussian factor: dx = -mean_reversion x dt + volatility dW."""

    volatility: Annotated[
        Annotated[Volatility, Tag("<number>")]
        | Annotated[VolatilityByPeriod, Tag("<VolatilityByPeriod>")],
        Discriminator(_form_of_volatility),
    ]
    """Normal volatility, as a decimal per root year: 0.002 is 20 bp. Or one for each period."""
    mean_reversion: MeanReversion
    """Speed of mean reversion, per year. 0 is exact."""

    def resolve(self, clock: Clock, field: str) -> Factor:
        given, field = self.volatility, f"{field}.volatility"
        if not isinstance(given, VolatilityByPeriod):
            return Factor(given, self.mean_reversion)
        pillars = Pillars.of(given.pillars, clock, f"{field}.pillars")
        if pillars.lists_today:
            raise InputError(
                f"{field}.pillars.{pillars.places[0]}",
                "A volatility holds up to its pillar, so one at today covers no time. Give each "
                "the end of its period as pillar.",
            )
        values = pillars.ordered(given.values, f"{field}.values")
        return Factor.by_period(pillars.times.tolist(), values.tolist(), self.mean_reversion)


class FxFactorInput(Schema):
    """A lognormal FX rate."""

    volatility: LognormalVolatility
    """As a decimal per root year: 0.08 is 8%."""


class CorrelationInput(Schema):
    between: Annotated[list[Name], Field(min_length=2, max_length=2)]
    """Two factors: a curve's name for its entry in `factors`, or such as `rates.EUR` or
    `fx.EUR`."""
    value: Correlation
    """The correlation of their shocks, from -1 to 1."""
    range: Annotated[Annotated[list[Correlation], ENDS, IN_ORDER] | None, IF_GIVEN] = None
    """The lowest and the highest that is plausible. Only a range and a report use it."""


class ModelInput(Schema):
    """`factors` are spreads to the base, and `rates` move each currency's curves together.

    Without `rates`, the base may have a factor. They are then all outright rates.
    """

    factors: Annotated[dict[Key, FactorInput], _BY_NAME] = Field(default_factory=dict)
    """A factor for each curve that moves against the base, by the curve's name."""
    correlations: Annotated[
        list[CorrelationInput], Field(max_length=MAX_CURVES**2, fail_fast=True)
    ] = Field(default_factory=list)
    """Unlisted pairs have correlation 0. The matrix may be singular, but not indefinite."""
    fit_curves: Flag = True
    """True makes each single-collateral CSA reprice its curve. False reads a curve as the
    expected path of its rate, as Mollaret's thesis does."""
    rates: Annotated[dict[Key, FactorInput], _BY_NAME] = Field(default_factory=dict)
    """A factor for each currency's overnight rate, by currency. Every curve of the market moves
    with that of the market's currency; the others matter to floors and fixed rates."""
    fx: Annotated[dict[Key, FxFactorInput], _BY_NAME] = Field(default_factory=dict)
    """The volatility of each other currency's FX rate. FX is correlated only with FX, so no curve
    depends on it. A simulated exposure does."""
    ranges: Annotated[dict[Key, FactorRange], Field(max_length=3 * MAX_CURVES), IF_GIVEN] = Field(
        default_factory=dict
    )
    """What is plausible for each factor, named as in `correlations`. Only a range and a report use
    them."""

    def factor_keys(self) -> list[FactorKey]:
        return [
            *(FactorKey("factors", key) for key in self.factors),
            *(FactorKey("rates", key) for key in self.rates),
            *(FactorKey("fx", key) for key in self.fx),
        ]

    def resolve(self, names: Names, market: ResolvedMarket | None = None) -> FactorModel:
        """`market` is needed for `rates`, `fx`, and pillars that are dates."""
        clock = market.clock if market else Clock(None)
        spelled = names.find_all(self.factors, (f"model.factors.{name}" for name in self.factors))
        factors = {
            name: factor.resolve(clock, f"model.factors.{given}")
            for name, (given, factor) in zip(spelled, self.factors.items(), strict=True)
        }
        rates = _currencies(self.rates, RATES, names, market)
        if rates and market and (base := market.market.base) in factors:
            raise InputError(
                f"model.factors.{list(self.factors)[spelled.index(base)]}",
                f"With model.rates every factor is a spread to the base, and {quote(base)} is the "
                f"base. Remove this one, and put its volatility in model.rates."
                f"{market.market.currency}.",
            )
        for currency, (given, factor) in zip(rates, self.rates.items(), strict=True):
            factors[rates[currency]] = factor.resolve(clock, f"model.rates.{given}")

        fx = _currencies(self.fx, FX, names, market)
        prefixed = {fold(name): name for name in (*rates.values(), *fx.values())}
        correlations = self._correlations(names, prefixed, set(factors), set(fx.values()))
        check_matrix(FactorModel(factors | dict.fromkeys(fx.values(), Factor()), correlations))
        gaussian = {pair: value for pair, value in correlations.items() if pair <= factors.keys()}
        volatilities = dict(zip(fx, (given.volatility for given in self.fx.values()), strict=True))
        of_fx = {
            frozenset(name.removeprefix(FX) for name in pair): value
            for pair, value in correlations.items()
            if not pair & factors.keys()
        }
        if self.ranges or any(entry.range for entry in self.correlations):
            keys = self.factor_keys()
            check_factor_ranges(self.ranges, keys)
            check_correlation_ranges([(c.between, c.range) for c in self.correlations], keys)
        return FactorModel(factors, gaussian, self.fit_curves, rates, volatilities, of_fx)

    def _correlations(
        self, names: Names, prefixed: dict[str, str], gaussian: set[str], fx: set[str]
    ) -> dict[frozenset[str], float]:
        def find(given: str, field: str) -> str:
            if given in gaussian:  # as the market spells it
                return given
            name = prefixed.get(fold(given))
            if name is None and given not in names and fold(given).startswith((RATES, FX)):
                part = fold(given).partition(".")[0]
            elif (name := name or names.find(given, field)) in gaussian or name in fx:
                return name
            else:
                part = "factors"
            hint = prefixed.get(RATES + fold(given))
            other = f" Its rate's factor is called {quote(hint)}." if hint else ""
            message = f"has no factor. Add one to model.{part}, or remove this correlation."
            raise InputError(field, f"{quote(name or given)} {message}{other}")

        correlations: dict[frozenset[str], float] = {}
        for index, entry in enumerate(self.correlations):
            field = f"model.correlations.{index}"
            pair = frozenset(find(n, f"{field}.between.{k}") for k, n in enumerate(entry.between))
            if len(pair) == 1:
                message = f"{quote(entry.between[1])} is listed twice. Keep one."
                raise InputError(f"{field}.between.1", message)
            if len(pair & fx) == 1 and entry.value:
                message = "An FX rate may be correlated only with another, since the model has no"
                raise InputError(field, f"{message} quanto drift. Remove this correlation.")
            if (earlier := correlations.setdefault(pair, entry.value)) != entry.value:
                message = f"This pair is listed twice, with {earlier:g} and {entry.value:g}."
                raise InputError(field, f"{message} Keep one.")
        return correlations


def _currencies(
    given: Iterable[str], prefix: str, names: Names, market: ResolvedMarket | None
) -> dict[str, str]:
    """Each currency as the market spells it, and the name of its factor."""
    found: dict[str, str] = {}
    for name in given:
        field = f"model.{prefix}{name}"
        if market is None:
            raise InputError(field, "This can be read only with a market.")
        own = market.market.currency
        if fold(name) != fold(own) and name not in names:
            known = listing([own, *market.market.currencies])
            raise InputError(field, f"{quote(name)} names no currency. The market has {known}.")
        currency = own if fold(name) == fold(own) else names.find(name, field)
        if prefix == FX and currency == own:
            raise InputError(field, f"{quote(name)} is the market's own currency. Remove it.")
        if currency in found:
            raise InputError(field, f"{quote(name)} is listed twice. Keep one.")
        if prefix + currency in names:
            message = f"Its factor is called {quote(prefix + currency)}, and so is a curve."
            raise InputError(field, f"{message} Rename the curve.")
        found[currency] = prefix + currency
    return found


@lru_cache(maxsize=8)
def _smallest_eigenvalue(
    names: tuple[str, ...], correlations: tuple[tuple[frozenset[str], float], ...]
) -> float:
    """Callers change their correlations less often than the rest of a request."""
    model = FactorModel(dict.fromkeys(names, Factor()), dict(correlations))
    return model.smallest_eigenvalue(list(names))


def check_matrix(model: FactorModel) -> None:
    if len(model.correlations) < 2:
        return
    smallest = _smallest_eigenvalue(tuple(model.factors), tuple(model.correlations.items()))
    if smallest < -_ROUNDING:
        raise InputError(
            "model.correlations",
            f"No factors can have these correlations: the matrix's smallest eigenvalue is "
            f"{smallest:.4g}, and none may be negative. Unlisted pairs count as 0. To mend "
            f"it, multiply all by {np.floor(1e6 / (1 - smallest)) / 1e6:g} or less.",
        )
