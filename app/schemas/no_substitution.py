"""The request to play a CSA without substitution, and its answer."""

from datetime import date
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from app.problems import InputError, quote
from app.schemas.answers import Answer, Caveat
from app.schemas.csa import CsaInput
from app.schemas.exposure import PathOptions
from app.schemas.fields import CALLS_PER_YEAR, MAX_PILLARS, Amount, CallsPerYear, Schema, Times
from app.schemas.fixings import MissingFixings
from app.schemas.scene import SceneInput
from app.schemas.times import Clock
from app.schemas.trades import Trades
from engines.numerics import Array


class ExposureInput(Schema):
    """The value of the trades to us. Without thresholds it is the collateral that we hold."""

    times: Times
    """The calls in increasing order, and then the end: years, ISO dates or tenors."""
    values: Annotated[list[Amount], Field(min_length=1, max_length=MAX_PILLARS, fail_fast=True)]
    """Value k holds from time k to time k + 1, in the market's currency. Negative if we post."""

    def resolve(self, clock: Clock) -> tuple[Array, Array]:
        times = clock.future(self.times, "exposure.times")
        if len(self.values) != len(times) - 1:
            counts = f"There are {len(self.values)} values for {len(times)} times."
            raise InputError(
                "exposure.values", f"{counts} Give one time more than values: the end."
            )
        if (late := np.diff(times) < 1e-9).any():
            place = int(late.argmax()) + 1
            message = f"{quote(self.times[place])} is not after the time before it. Sort the times."
            raise InputError(f"exposure.times.{place}", message)
        return times, np.array(self.values)


class NoSubstitutionRequest(SceneInput):
    """Give `exposure` or `trades`."""

    csa: CsaInput
    """Its terms, with what is held now in `initial_collateral`."""
    exposure: ExposureInput | None = None
    """The exposure at each call."""
    trades: Trades | None = None
    """Or trades, whose exposure is their value on the base curve. It moves with the model's `rates`
    and `fx`, and without them is today's forward profile."""
    calls_per_year: CallsPerYear = CALLS_PER_YEAR
    """With `trades`: how often collateral is called, besides on each payment date. A
    simulation takes the 250 largest of those."""
    missing_fixings: MissingFixings | None = None
    """If a period has begun and neither its trade nor `market.fixings` has its rate: `refuse`, or
    `estimate` it as its curve's first forward, with a warning. Default: the market's setting."""
    method: Literal["auto", "exact", "simulation"] = "auto"
    """`exact` takes two collaterals with margins alone, and a certain exposure. `simulation` takes
    any CSA. Default: `exact` if it can, or a search if nothing moves, or else `simulation`."""
    simulation: PathOptions = PathOptions()
    """For method `simulation`."""


class GameSimulation(Answer):
    paths: int
    """1 if nothing has any volatility."""
    error_with_substitution: float
    """The sampling error of `value_with_substitution`, in the market's currency."""


class NoSubstitutionResponse(Answer):
    """Arrays have an entry for each period, from one of `times` to the next, unless they say so."""

    value: float
    """What the interest on collateral is worth to us, over that at the base rate, in the market's
    currency."""
    value_with_substitution: float
    """The same if the poster could swap collateral at every call, in the market's currency."""
    error: float
    """A bound on the numerical error in `value`, in the market's currency. In a simulation it is
    that of sampling, at 99.5%, and does not cover `policy_gap`."""
    method: Literal["exact", "grid", "search", "simulation"] = "exact"
    """Backward induction on two collaterals, `exact` or on a `grid` for a spread that moves; a
    `search` of a small game in which nothing moves; or policies on the paths of a `simulation`."""
    policy_gap: float | None = None
    """In a simulation, the most that either party gains by switching to another policy of the
    family, in the market's currency. It estimates what the policies miss, and is no bound."""
    funding_value: float = 0.0
    """What funding the part that is not collateralised is worth to us, over the base rate, in the
    market's currency. It is part of neither value."""
    simulation: GameSimulation | None = None
    """For method `simulation`."""
    times: list[float]
    """The calls and then the end, in ACT/365F years."""
    dates: list[date] | None
    """The same to the nearest day; null without a valuation date."""
    exposure: list[float]
    """The collateral that we hold in all, in the market's currency; expected, if it moves."""
    allocations: dict[str, list[float]]
    """Each collateral's signed balance, in the market's currency; expected, if anything moves."""
    held: dict[str, list[float]] = Field(default_factory=dict)
    """The part of `allocations` from the paths on which the counterparty posts. It is 0 or more."""
    posted: dict[str, list[float]] = Field(default_factory=dict)
    """The rest, from those on which we do. It is 0 or less."""
    forward_rates: list[float]
    """The continuous rate that the collateral held earns, as a decimal; the base's if none is."""
    discount_factors: list[float]
    """The value today of 1 at each of `times`, on those rates."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""
