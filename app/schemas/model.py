"""How the curves move."""

from collections.abc import Iterable
from itertools import combinations
from typing import Annotated

import numpy as np
from pydantic import Field

from app.problems import InputError, quote
from app.schemas.fields import (
    MAX_CURVES,
    Correlation,
    Flag,
    MeanReversion,
    Name,
    Schema,
    Volatility,
)
from app.schemas.market import Key, Names
from app.schemas.units import volatility_notices
from engines.csa import Factor, FactorModel
from engines.notices import Notice

# A singular matrix, written to full precision, has eigenvalues this far below 0.
_ROUNDING = 1e-10


class FactorInput(Schema):
    """One Gaussian factor: dx = -mean_reversion x dt + volatility dW."""

    volatility: Volatility
    """Normal volatility, as a decimal per root year: 0.002 is 20 bp."""
    mean_reversion: MeanReversion
    """Speed of mean reversion, per year. 0 is exact."""


class CorrelationInput(Schema):
    between: Annotated[list[Name], Field(min_length=2, max_length=2)]
    """The names of two curves that have factors."""
    value: Correlation
    """The correlation of their shocks, from -1 to 1."""


class ModelInput(Schema):
    """Leave the base out of `factors` and they are spreads to it; give it a factor and they are
    all outright rates."""

    factors: Annotated[dict[Key, FactorInput], Field(max_length=MAX_CURVES)] = Field(
        default_factory=dict
    )
    """A factor for each curve that moves, by the curve's name. The rest are deterministic."""
    correlations: Annotated[
        list[CorrelationInput], Field(max_length=MAX_CURVES**2, fail_fast=True)
    ] = Field(default_factory=list)
    """Unlisted pairs have correlation 0. The matrix may be singular, but not indefinite."""
    fit_curves: Flag = True
    """True makes each single-collateral CSA reprice its curve. False reads a curve as the
    expected path of its rate, as Mollaret's thesis does."""

    def resolve(self, names: Names) -> FactorModel:
        factors = {
            name: Factor(factor.volatility, factor.mean_reversion)
            for name, factor in names.rekeyed(self.factors, "model.factors").items()
        }
        correlations: dict[frozenset[str], float] = {}
        for index, entry in enumerate(self.correlations):
            field = f"model.correlations.{index}"
            sides = [f"{field}.between.0", f"{field}.between.1"]
            pair = names.find_all(entry.between, sides)
            for name, side in zip(pair, sides, strict=True):
                if name not in factors:
                    message = "has no factor. Add one to model.factors, or remove this correlation."
                    raise InputError(side, f"{quote(name)} {message}")
            if (earlier := correlations.setdefault(frozenset(pair), entry.value)) != entry.value:
                message = f"This pair is listed twice, with {earlier:g} and {entry.value:g}."
                raise InputError(field, f"{message} Keep one.")

        model = FactorModel(factors, correlations, self.fit_curves)
        if len(correlations) > 1:
            smallest = model.smallest_eigenvalue(list(factors))
            if smallest < -_ROUNDING:
                raise InputError(
                    "model.correlations",
                    f"No factors can have these correlations: the matrix's smallest eigenvalue is "
                    f"{smallest:.4g}, and none may be negative. Unlisted pairs count as 0. To mend "
                    f"it, multiply all by {np.floor(1e6 / (1 - smallest)) / 1e6:g} or less.",
                )
        return model


def model_notices(model: FactorModel, together: Iterable[str]) -> list[Notice]:
    """Caveats on the factors of curves that are valued together."""
    moving = sorted(name for name in together if model.is_stochastic(name))
    notices = [
        n
        for name in moving
        for n in volatility_notices(quote(name), model.factors[name].volatility)
    ]
    if unlisted := [p for p in combinations(moving, 2) if frozenset(p) not in model.correlations]:
        pairs = ", ".join(f"{quote(first)} with {quote(second)}" for first, second in unlisted)
        notices.append(Notice("correlation_assumed", f"A correlation of 0 is assumed for {pairs}."))
    return notices
