"""The request to value a change of CSA, and its answer."""

import datetime
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from app.problems import InputError, quote
from app.schemas.answers import Answer, Caveat
from app.schemas.conventions import LegConventions, SwapConventions
from app.schemas.csa import CsaInput
from app.schemas.curve_forms import Pillars
from app.schemas.engine import AutoEngine, Engine
from app.schemas.explanation import Explanation
from app.schemas.exposure import ExposureProfile, SimulationOptions, SimulationUsed
from app.schemas.fields import CALLS_PER_YEAR, MAX_TRADES, CallsPerYear, Flag, Schema, Time
from app.schemas.fixings import MissingFixings
from app.schemas.parties import Audience, Parties
from app.schemas.scene import SceneInput
from app.schemas.times import Clock
from app.schemas.trades import Trades
from engines.numerics import Array

MAX_BUCKETS = 200
MAX_LISTED_FLOWS = 200_000
_STANDARD_BUCKETS: list[float | str] = [
    f"{years}Y" for years in (1, 2, 5, 10, 15, 20, 30, 40, 50, 70, 100)
]

CouponMethod = Literal["forward", "projection", "fd", "mc", "simulation"]


class OmittedTrade(Schema):
    """A trade under the CSA that is not valued, as an import lists it."""

    id: Annotated[str, Field(strict=True)]
    """The trade's id."""
    reason: Annotated[str, Field(strict=True)] | None = None
    """Why. It may quote the file, so only a report's internal copy shows it."""


class AmendmentTerms(Schema):
    before: CsaInput
    """The CSA in force."""
    after: CsaInput
    """The CSA proposed."""
    trades: Trades
    """The trades under the CSA, seen from our side."""
    engine: Engine = Field(default_factory=AutoEngine)
    """The method for both curves, and its options. Default: `auto`, to 0.1 bp."""
    buckets: Annotated[list[Time], Field(min_length=1, max_length=MAX_BUCKETS)] | None = None
    """Where each maturity bucket ends, in increasing order: years, ISO dates or tenors. One more
    is added if flows come later. Default: a standard grid out to the last flow."""
    calls_per_year: CallsPerYear = CALLS_PER_YEAR
    """For a CSA without substitution: how often collateral is called, besides on payment dates.
    A simulation takes the 250 largest of those."""
    missing_fixings: MissingFixings | None = None
    """If a period has begun and neither its trade nor `market.fixings` has its rate: `refuse`, or
    `estimate` it as its curve's first forward, with a warning. Default: the market's setting."""
    simulation: SimulationOptions = SimulationOptions()
    """The paths and steps, for a CSA that is simulated."""
    include_exposure: Flag = False
    """Whether an amendment's answer has `exposure`. Its CSV is then that table, and its chart and
    report show it."""
    parties: Parties | None = None
    """The names that a report calls us and the counterparty. Default: Party A and Party B. Only a
    report uses them."""
    audience: Audience = "counterparty"
    """Whom a report is for. `internal` adds advice and risk, which the copy to send lacks."""
    not_imported: Annotated[list[OmittedTrade], Field(max_length=MAX_TRADES, fail_fast=True)] = (
        Field(default_factory=list)
    )
    """Trades under the CSA that `trades` lacks, such as an import's `not_imported`. They change no
    figure. The answer warns of them, and its report, workbook and tables list them."""

    def bucket_ends(self, clock: Clock, last_flow: float) -> Array:
        if self.buckets is None:
            ends = clock.future(_STANDARD_BUCKETS, "buckets")
            ends = ends[: ends.searchsorted(last_flow) + 1]
            # A few days over a round maturity are no reason for a bucket of their own.
            if len(ends) > 1 and last_flow < ends[-2] + 0.1:
                ends = ends[:-2]
        else:
            pillars = Pillars.of(self.buckets, clock, "buckets")
            unordered = pillars.places != np.arange(len(self.buckets))
            if pillars.lists_today or unordered.any():
                place = int(pillars.places[unordered.argmax()])
                message = "does not follow today and the buckets before it. Give increasing ends."
                raise InputError(f"buckets.{place}", f"{quote(self.buckets[place])} {message}")
            ends = pillars.times
        return ends if len(ends) and ends[-1] >= last_flow else np.append(ends, last_flow)


class AmendmentItem(AmendmentTerms):
    """An amendment request, less its market and model."""

    include_flows: Flag = False
    """Whether to list each trade's remaining flows."""
    include_explanation: Flag = False
    """Whether to give each changed term's share of the compensation."""


class AmendmentRequest(AmendmentItem, SceneInput):
    """What a change of CSA moves between the parties."""


class FlowValue(Answer):
    """One payment. A floating amount depends on the CSA when its curve has a factor."""

    leg: Literal["cashflow", "fixed", "floating", "principal"]
    """What it is a payment of. A notional that resets is repaid and lent anew in two payments."""
    leg_number: int | None = None
    """In a trade of type `legs`, the place of its leg, counting from 0."""
    time: float
    """When it is paid, in ACT/365F years."""
    payment_date: datetime.date | None
    """When it is paid; null without a valuation date."""
    accrual_start: datetime.date | None
    """The first day of a swap's period."""
    accrual_end: datetime.date | None
    """The day on which a swap's period ends."""
    year_fraction: float | None
    """The length of a swap's period under its day count, in years."""
    amount_before: float
    """The amount expected under the CSA in force, in the market's currency at forward FX."""
    amount_after: float
    """The amount expected under the CSA proposed, in the market's currency at forward FX."""
    currency: str = ""
    """The currency that it is paid in."""
    currency_amount_before: float = 0.0
    """The amount expected under the CSA in force, in `currency`."""
    currency_amount_after: float = 0.0
    """The amount expected under the CSA proposed, in `currency`."""
    pv_before: float
    """Its value under the CSA in force, in the market's currency."""
    pv_after: float
    """Its value under the CSA proposed, in the market's currency."""


class Split(Answer):
    compensation: float
    """The value before less the value after, in the market's currency."""
    intrinsic: float
    """The part of it that today's forwards lock in, in the market's currency."""
    time_value: float
    """The part of it that is due to volatility, in the market's currency."""


class TradeValue(Split):
    id: str
    """The trade's id."""
    pv_before: float
    """Its value to us under the CSA in force, in the market's currency."""
    pv_after: float
    """Its value to us under the CSA proposed, in the market's currency."""
    par_rate_before: float | None
    """A live swap's fixed rate for a value of 0 under the CSA in force, as a decimal. A trade of
    type `legs` has one if just one leg is fixed, at simple interest."""
    par_rate_after: float | None
    """The same under the CSA proposed, as a decimal."""
    conventions: SwapConventions | None
    """For a swap, the conventions used."""
    legs: list[LegConventions] | None = None
    """For a trade of type `legs`, the conventions used for each."""
    flows: list[FlowValue] | None
    """With `include_flows`, its remaining payments in order."""


class Bucket(Split):
    """The flows paid after `start`, up to and including `end`, and the threshold value that is
    earned in that time."""

    start: float
    """In years from today."""
    end: float
    """In years from today."""
    error: float | None
    """A bound on the numerical error, in the market's currency; null if the method has none, or if
    the exposure is simulated."""
    threshold_value: float = 0.0
    """The part of `compensation` that belongs to no flow, in the market's currency."""


class CurrencyValue(Split):
    """The flows that are paid in one currency. The market's also has the threshold value."""

    currency: str
    """Its name. The amounts here are in the market's currency all the same."""
    pv_before: float
    """Their value to us under the CSA in force, in the market's currency."""
    pv_after: float
    """Their value to us under the CSA proposed, in the market's currency."""


class Compensation(Answer):
    """Values are seen from our side: positive means that we receive."""

    compensation: float
    """What we should be paid to agree, in `currency`: the value before less the value after."""
    payer: Literal["counterparty", "us", "none"]
    """Who pays: the counterparty when the compensation is positive."""
    currency: str
    """The currency of every amount."""
    error: float | None
    """A bound on the compensation's numerical error, in `currency`; null if the method has none."""


class AmendmentResponse(Compensation):
    """Values are seen from our side: positive means that we receive."""

    intrinsic: float
    """The part of the compensation that today's forwards lock in, in `currency`."""
    time_value: float
    """The part of the compensation that is due to volatility, in `currency`."""
    pv_before: float
    """The trades' value under the CSA in force, in `currency`."""
    pv_after: float
    """The trades' value under the CSA proposed, in `currency`."""
    method_before: str
    """The method that produced the curve of the CSA in force; `simulation` if it has none.
    Without substitution, `no_substitution` or `no_substitution_simulation`."""
    method_after: str
    """The same for the CSA proposed."""
    coupon_method: CouponMethod
    """How floating coupons were valued: at their forwards; or, if their curve has a factor, as
    moving with the discounting, by the dearest method that any period needed, or on the paths."""
    threshold_value: float = 0.0
    """What thresholds and independent amounts add to the trades' shares, in `currency`. With them
    it makes the compensation."""
    minimum_transfer_effect: float = 0.0
    """The most that both CSAs' minimum transfers and rounding could move the compensation either
    way, in `currency`. It is part of neither the compensation nor `error`."""
    policy_gap: float | None = None
    """If a CSA without substitution is simulated: the most that either party gains by switching to
    another policy of the family, summed over such CSAs, in `currency`. It is an estimate, and is
    not part of `error`."""
    simulation: SimulationUsed | None = None
    """If a CSA has no curve, how its exposure was simulated."""
    exposure: ExposureProfile | None = None
    """With `include_exposure`: the trades' value through time, and each CSA's collateral."""
    explanation: Explanation | None = None
    """With `include_explanation`: the compensation by the terms that change."""
    by_maturity: list[Bucket]
    """The compensation by when the flows are paid."""
    by_currency: list[CurrencyValue] = Field(default_factory=list)
    """The compensation by the currency that the flows are paid in, the market's first."""
    trades: list[TradeValue]
    """Each trade's share, in the order given."""
    not_imported: list[str] = Field(default_factory=list)
    """The ids of the trades that the request says are left out of every figure."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""
