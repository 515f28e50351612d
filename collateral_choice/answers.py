"""The service's answers.

Generated from openapi/openapi.json by `make openapi`. Do not edit.
"""

import datetime
from typing import Any

from pydantic import Field

from collateral_choice.base import Answer, CurveAnswer, Record


class Cheapest(Record):
    """A period in which one collateral earns the most, on today's forwards."""

    start: float
    """In years from today."""
    end: float
    """In years from today."""
    collateral: str
    """The curve's name; or `floor`; or such as `EUR floor`, for that currency at its own
    floor."""


class Caveat(Record):
    """A warning: the answer stands, but read this before relying on it."""

    code: str
    """A stable name for programs, such as `extrapolated` or `tolerance_not_met`."""
    message: str
    """What happened, for people."""


class CurveResponse(CurveAnswer):
    """The option-adjusted curve. Arrays follow the order of `tenors`."""

    id: str
    """A hash of the resolved parameters and the release: equal ids mean equal numbers."""
    method: str
    """The method that produced the numbers."""
    times: list[float]
    """The maturities, in ACT/365F years."""
    dates: list[datetime.date] | None = None
    """The maturities, to the nearest day; null without a valuation date."""
    discount_factors: list[float]
    """The value today of 1 at each maturity, under the CSA."""
    zero_rates: list[float]
    """Continuous ACT/365F zero rates, as decimals. At time 0, the rate today."""
    forward_rates: list[float]
    """Instantaneous forward rates, as decimals. At a pillar, the rate that holds up to it."""
    base_discount_factors: list[float]
    """The value today of 1 at each maturity, under the base collateral."""
    intrinsic_discount_factors: list[float]
    """The value today of 1 at each maturity, if today's forwards came true."""
    adjustment_bp: list[float]
    """The zero rate over the base curve's, in basis points: `intrinsic_bp` +
    `time_value_bp`."""
    intrinsic_bp: list[float]
    """The part of the adjustment that today's forwards lock in, in basis points."""
    time_value_bp: list[float]
    """The part of the adjustment that is due to volatility, in basis points."""
    error_bp: list[float] | None = None
    """A bound on each zero rate's numerical error, in basis points; null if the method has
    none."""
    interpolation_error_bp: float | None = None
    """On nodes: the most that log-linear interpolation moves any day's zero rate from the
    method's own, in basis points. Null on other tenors, between which nothing is promised."""
    cheapest: list[Cheapest]
    """Which collateral is cheapest to deliver when, out to the longest maturity."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""


class Comparison(Record):
    """One method's curve. Arrays follow the order of `tenors`."""

    engine: dict[str, Any]
    """The method and its options, ready to paste into a curve request."""
    zero_rates: list[float]
    """Continuous ACT/365F zero rates, as decimals."""
    difference_bp: list[float]
    """Each zero rate less the reference's, in basis points."""
    error_bp: list[float] | None = None
    """The method's own bound on its error, in basis points; null if it has none."""
    elapsed_ms: float
    """The time that the method took, in milliseconds, without the cache."""
    warnings: list[Caveat]
    """What this method has to say of its curve."""


class Skipped(Record):
    engine: dict[str, Any]
    """The method and its options."""
    reason: str
    """Why it has no result."""


class CompareResponse(Answer):
    reference: CurveResponse
    """The curve by `auto` at a tolerance of 0.01 bp."""
    results: list[Comparison]
    """Each method that applies."""
    skipped: list[Skipped]
    """Each method that does not."""
    warnings: list[Caveat]
    """What to know of the inputs and the reference."""


class FieldError(Record):
    field: str
    """The dotted path of the field, such as `market.curves.EUR.discount_factors.2`."""
    message: str
    """What is wrong, and how to mend it."""


class TablePreview(Record):
    """The start of an imported table, so that a page can ask its user what the columns hold."""

    sheet: str | None = None
    """A workbook's sheet."""
    header_row: int | None = None
    """The row of headings, counted from 1; null if none was found."""
    headings: list[str]
    """One for each column from A on, up to 100; none if no header was found."""
    rows: list[list[str]]
    """The first ten rows beneath them, as text."""


class Problem(Record):
    """A refusal, as in RFC 9457."""

    type: str
    """A stable URI for the kind of problem."""
    title: str
    """The kind of problem, in words."""
    status: int
    """The HTTP status code."""
    detail: str
    """What went wrong this time."""
    errors: list[FieldError]
    """For bad input, each field to mend."""
    table: TablePreview | None = None
    """Only where an import refuses a table."""


class CurveBatchResponse(Answer):
    warnings: list[Caveat]
    """Of the batch as a whole. Each result has its own."""
    results: list[CurveResponse | Problem]
    """In the order of `items`. A problem has a `status`, which no curve has."""


class SimulationUsed(Record):
    """How the exposure was simulated. `error` is these errors plus any curves' bounds."""

    paths: int
    """1 if nothing has any volatility."""
    steps: int
    """The time steps of each path."""
    steps_per_year: float
    """In a year far from today, besides those to payment dates."""
    tolerance: float
    """`tolerance_bp` a year on the expected size of the exposure, in `currency`. A game without
    substitution has a tolerance of its own, if that is more."""
    sampling_error: float
    """At 99.5%, from 16 independent scramblings, in `currency`."""
    step_error: float
    """The distance to steps twice as long on the same paths, in `currency`."""
    regression_error: float
    """From estimating on each path who posts, in `currency`."""
    plan_error: float
    """Without substitution: from planning collateral on the trades' value under the base, and
    not under the CSA itself, in `currency`. `tolerance` does not count it."""


class ExposureProfile(Record):
    """Each array has an entry for each of `times`, just after that time's payments. Amounts are
    in `currency`, in the money of that time. Paths are weighted by their discount factors, so
    an expectation times its entry in `discount_factors` is its value today."""

    times: list[float]
    """In ACT/365F years. They hold every payment date, if there are no more than 400."""
    dates: list[datetime.date] | None = None
    """The same to the nearest day; null without a valuation date."""
    discount_factors: list[float]
    """Under the base collateral."""
    expected_positive: list[float]
    """The expectation of max(V, 0), with V the trades' value to us under the base
    collateral."""
    expected_negative: list[float]
    """That of min(V, 0), which is 0 or less."""
    discounted_positive: list[float]
    """The value today of `expected_positive`."""
    discounted_negative: list[float]
    """The value today of `expected_negative`."""
    quantile_5: list[float]
    """V is below this with a probability of 5%."""
    quantile_95: list[float]
    """V is below this with a probability of 95%."""
    collateral_before: list[float]
    """The expected collateral under the CSA in force. Positive means that we hold it."""
    collateral_after: list[float]
    """The same under the CSA proposed."""
    paths: int
    """The paths that the profile is from, which are apart from those of the compensation."""


class FieldChange(Record):
    """One field of the CSA that differs. Its values are in the units of the request."""

    field: str
    """Its name, such as `margins` or `thresholds.ours`."""
    collateral: str | None = None
    """The collateral that it is for; null if it is for the whole CSA."""
    before: bool | float | str | dict[str, bool] | dict[str, float] | None = None
    """Its value in the CSA in force; null if it has none. For `eligible`, `they_post` and
    `we_post`, whether the collateral is listed."""
    after: bool | float | str | dict[str, bool] | dict[str, float] | None = None
    """The same in the CSA proposed."""


class TermShare(Record):
    """A term that changes: one field, or several that cannot change apart."""

    term: str
    """The field of the CSA that changes, such as `floors`. Several are joined by ` + `."""
    collateral: str | None = None
    """The collateral that it is for, or several with commas; null if it is for the whole
    CSA."""
    compensation: float
    """Its share, in `currency`."""
    error: float | None = None
    """A bound on the share's numerical error, in `currency`; null if the method has none."""
    alone: float
    """The compensation if nothing else changed, in `currency`."""
    last: float
    """What it adds once every other term has changed, in `currency`."""
    changes: list[FieldChange]
    """Each of its fields, before and after."""


class Explanation(Record):
    """Each term's share is what it adds to the compensation, averaged over orders of the
    terms."""

    terms: list[TermShare]
    """Largest first. They add up to the compensation."""
    method: str
    """`shapley` averages over every order. `orders` takes a fixed few, each with its
    reverse."""
    orders: int | None = None
    """For `orders`, how many."""
    grouped: bool
    """Whether terms that could change apart were taken together."""
    valuations: int
    """How many different CSAs were valued, the two of the amendment included."""
    paths: int | None = None
    """If they were simulated, the paths that they all share."""
    warnings: list[Caveat]
    """What to know before relying on the shares. The amendment's own warnings repeat them."""


class Bucket(Record):
    """The flows paid after `start`, up to and including `end`, and the threshold value that is
    earned in that time."""

    compensation: float
    """The value before less the value after, in the market's currency."""
    intrinsic: float
    """The part of it that today's forwards lock in, in the market's currency."""
    time_value: float
    """The part of it that is due to volatility, in the market's currency."""
    start: float
    """In years from today."""
    end: float
    """In years from today."""
    error: float | None = None
    """A bound on the numerical error, in the market's currency; null if the method has none, or
    if the exposure is simulated."""
    threshold_value: float
    """The part of `compensation` that belongs to no flow, in the market's currency."""


class CurrencyValue(Record):
    """The flows that are paid in one currency. The market's also has the threshold value."""

    compensation: float
    """The value before less the value after, in the market's currency."""
    intrinsic: float
    """The part of it that today's forwards lock in, in the market's currency."""
    time_value: float
    """The part of it that is due to volatility, in the market's currency."""
    currency: str
    """Its name. The amounts here are in the market's currency all the same."""
    pv_before: float
    """Their value to us under the CSA in force, in the market's currency."""
    pv_after: float
    """Their value to us under the CSA proposed, in the market's currency."""


class SwapConventions(Record):
    """The conventions that a swap was valued with, spelled as in a request."""

    calendar: str
    """The business days."""
    payment_lag_days: int
    """Business days from a period's end to its payment."""
    business_day_convention: str
    """How dates move off holidays."""
    date_generation: str
    """The end that the dates are counted from."""
    end_of_month: bool
    """Whether rolls keep to month ends."""
    currency: str | None = None
    """The currency of its amounts, if that is not the market's."""
    fixing: str | None = None
    """Only for a term rate. One of `advance`."""
    fixing_days: int | None = None
    """Only for a term rate: the business days from its fixing to its period's start."""
    fixed_frequency: str
    """The length of a fixed period."""
    float_frequency: str
    """The length of a floating period."""
    fixed_day_count: str
    """How the fixed rate accrues."""
    float_day_count: str
    """How the floating rate accrues."""
    projection: str
    """The curve that the floating rate is read from."""


class LegConventions(Record):
    """The conventions that a leg was valued with, spelled as in a request."""

    calendar: str
    """The business days."""
    payment_lag_days: int
    """Business days from a period's end to its payment."""
    business_day_convention: str
    """How dates move off holidays."""
    date_generation: str
    """The end that the dates are counted from."""
    end_of_month: bool
    """Whether rolls keep to month ends."""
    currency: str | None = None
    """The currency of its amounts, if that is not the market's."""
    fixing: str | None = None
    """Only for a term rate. One of `advance`."""
    fixing_days: int | None = None
    """Only for a term rate: the business days from its fixing to its period's start."""
    frequency: str
    """The length of a period."""
    day_count: str
    """How its rate accrues."""
    projection: str | None = None
    """The curve that its floating rate is read from; null if it is fixed."""
    compounding: str | None = None
    """How its fixed rate compounds; null if it floats."""
    exchange_notional: bool
    """Whether its notional is exchanged at both ends."""


class FlowValue(Record):
    """One payment. A floating amount depends on the CSA when its curve has a factor."""

    leg: str
    """What it is a payment of. A notional that resets is repaid and lent anew in two payments.
    One of `cashflow`, `fixed`, `floating`, `principal`."""
    leg_number: int | None = None
    """In a trade of type `legs`, the place of its leg, counting from 0."""
    time: float
    """When it is paid, in ACT/365F years."""
    payment_date: datetime.date | None = None
    """When it is paid; null without a valuation date."""
    accrual_start: datetime.date | None = None
    """The first day of a swap's period."""
    accrual_end: datetime.date | None = None
    """The day on which a swap's period ends."""
    year_fraction: float | None = None
    """The length of a swap's period under its day count, in years."""
    amount_before: float
    """The amount expected under the CSA in force, in the market's currency at forward FX."""
    amount_after: float
    """The amount expected under the CSA proposed, in the market's currency at forward FX."""
    currency: str
    """The currency that it is paid in."""
    currency_amount_before: float
    """The amount expected under the CSA in force, in `currency`."""
    currency_amount_after: float
    """The amount expected under the CSA proposed, in `currency`."""
    pv_before: float
    """Its value under the CSA in force, in the market's currency."""
    pv_after: float
    """Its value under the CSA proposed, in the market's currency."""


class TradeValue(Record):
    compensation: float
    """The value before less the value after, in the market's currency."""
    intrinsic: float
    """The part of it that today's forwards lock in, in the market's currency."""
    time_value: float
    """The part of it that is due to volatility, in the market's currency."""
    id: str
    """The trade's id."""
    pv_before: float
    """Its value to us under the CSA in force, in the market's currency."""
    pv_after: float
    """Its value to us under the CSA proposed, in the market's currency."""
    par_rate_before: float | None = None
    """A live swap's fixed rate for a value of 0 under the CSA in force, as a decimal. A trade
    of type `legs` has one if just one leg is fixed, at simple interest."""
    par_rate_after: float | None = None
    """The same under the CSA proposed, as a decimal."""
    conventions: SwapConventions | None = None
    """For a swap, the conventions used."""
    legs: list[LegConventions] | None = None
    """For a trade of type `legs`, the conventions used for each."""
    flows: list[FlowValue] | None = None
    """With `include_flows`, its remaining payments in order."""


class AmendmentResponse(Answer):
    """Values are seen from our side: positive means that we receive."""

    compensation: float
    """What we should be paid to agree, in `currency`: the value before less the value after."""
    payer: str
    """Who pays: the counterparty when the compensation is positive. One of `counterparty`,
    `us`, `none`."""
    currency: str
    """The currency of every amount."""
    error: float | None = None
    """A bound on the compensation's numerical error, in `currency`; null if the method has
    none."""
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
    coupon_method: str
    """How floating coupons were valued: at their forwards; or, if their curve has a factor, as
    moving with the discounting, by the dearest method that any period needed, or on the paths.
    One of `forward`, `projection`, `fd`, `mc`, `simulation`."""
    threshold_value: float
    """What thresholds and independent amounts add to the trades' shares, in `currency`. With
    them it makes the compensation."""
    minimum_transfer_effect: float
    """The most that both CSAs' minimum transfers and rounding could move the compensation
    either way, in `currency`. It is part of neither the compensation nor `error`."""
    policy_gap: float | None = None
    """If a CSA without substitution is simulated: the most that either party gains by switching
    to another policy of the family, summed over such CSAs, in `currency`. It is an estimate,
    and is not part of `error`."""
    simulation: SimulationUsed | None = None
    """If a CSA has no curve, how its exposure was simulated."""
    exposure: ExposureProfile | None = None
    """With `include_exposure`: the trades' value through time, and each CSA's collateral."""
    explanation: Explanation | None = None
    """With `include_explanation`: the compensation by the terms that change."""
    by_maturity: list[Bucket]
    """The compensation by when the flows are paid."""
    by_currency: list[CurrencyValue]
    """The compensation by the currency that the flows are paid in, the market's first."""
    trades: list[TradeValue]
    """Each trade's share, in the order given."""
    not_imported: list[str]
    """The ids of the trades that the request says are left out of every figure."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""


class CorrelationRisk(Record):
    between: list[str]
    """The names of the two factors."""
    value: float | None = None
    """The change for +0.01, in `currency`; null if the correlation cannot move."""


class RiskResponse(Answer):
    """Each sensitivity is a change in the compensation."""

    compensation: float
    """What we should be paid to agree, in `currency`: the value before less the value after."""
    payer: str
    """Who pays: the counterparty when the compensation is positive. One of `counterparty`,
    `us`, `none`."""
    currency: str
    """The currency of every amount."""
    error: float | None = None
    """A bound on the compensation's numerical error, in `currency`; null if the method has
    none."""
    buckets: list[float]
    """Where each bucket ends, in years from today. The first starts today."""
    delta: dict[str, list[float]]
    """By curve and bucket: for +1 bp on that curve's forwards alone, in `currency`."""
    base_delta: list[float]
    """By bucket: for +1 bp on the base's forwards, with the curves that are given over the base
    following it, in `currency`. It is what bumping the base in the request gives."""
    overnight_delta: dict[str, list[float]]
    """By other currency and bucket: for +1 bp on its own overnight curve, with the market's
    curves held, in `currency`. Its FX forwards move, and so do the projections that are given
    over it."""
    projection_delta: dict[str, dict[str, list[float]]]
    """By other currency, by each of its `projections` and by bucket: for +1 bp on that curve's
    forwards alone, in `currency`."""
    fx_delta: dict[str, float]
    """By other currency: for +1% on its `fx_rate`, with every curve held, in `currency`."""
    vega: dict[str, float]
    """By factor: for +1 bp of volatility in every period, in `currency`. If the exposure is
    simulated, FX rates are listed too, as `fx.EUR`."""
    mean_reversion: dict[str, float | None]
    """By factor: for +0.01, in `currency`; null if the method cannot take the bumped model."""
    correlation: list[CorrelationRisk]
    """For each pair of factors in use, but those that flows in another currency need to be
    independent."""
    method_before: str
    """The method that solved every bump to the CSA in force."""
    method_after: str
    """The method that solved every bump to the CSA proposed."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""


class Driver(Record):
    """One parameter, moved alone."""

    parameter: str
    """Its path in the model, such as `factors.EUR.volatility`."""
    value: float
    """Its value in the model, as a decimal. For a volatility by period, the highest."""
    low: float
    """The low end of its range, in the same unit; or the lowest that it can go alone."""
    high: float
    """The high end of its range, in the same unit; or the highest that it can go alone."""
    at_low: float
    """The compensation at `low`, in `currency`."""
    at_high: float
    """The compensation at `high`, in `currency`."""
    is_default: bool
    """Whether the range is a default, since the model gives none."""
    range: list[float]
    """The ends between which it is searched with the others, in the unit of `value`. They are
    `low` and `high`, unless the model is not valid there while the others stay still."""


class RangeResponse(Answer):
    """Values are seen from our side: positive means that we receive."""

    compensation: float
    """What we should be paid to agree, in `currency`: the value before less the value after."""
    payer: str
    """Who pays: the counterparty when the compensation is positive. One of `counterparty`,
    `us`, `none`."""
    currency: str
    """The currency of every amount."""
    error: float | None = None
    """A bound on the compensation's numerical error, in `currency`; null if the method has
    none."""
    lowest: float
    """The lowest compensation within the ranges, in `currency`."""
    highest: float
    """The highest compensation within the ranges, in `currency`."""
    lowest_error: float | None = None
    """A bound on the numerical error of `lowest`, in `currency`; null if the method has
    none."""
    highest_error: float | None = None
    """The same for `highest`, in `currency`."""
    lowest_parameters: dict[str, float]
    """The parameters that give `lowest`, by path, as decimals."""
    highest_parameters: dict[str, float]
    """The parameters that give `highest`, by path, as decimals."""
    payer_can_change: bool
    """Whether we pay at `lowest` and the counterparty pays at `highest`."""
    drivers: list[Driver]
    """Each parameter's own effect, largest first."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""


class AmendmentBatchResponse(Answer):
    warnings: list[Caveat]
    """Of the batch as a whole. Each result has its own."""
    results: list[AmendmentResponse | Problem]
    """In the order of `items`. A problem has a `status`, which no amendment has."""


class TradeFault(Record):
    place: int
    """The trade's place in `trades`, counting from 0."""
    field: str
    """The dotted path of the field to mend, such as `trades.3.end`."""
    message: str
    """What is wrong, and how to mend it."""


class TradeCheckResponse(Answer):
    bad_trades: int
    """How many trades have a fault. An amendment accepts the trades if this is 0."""
    faults: list[TradeFault]
    """At least one for each bad trade, in the order of the trades."""


class GameSimulation(Record):
    paths: int
    """1 if nothing has any volatility."""
    error_with_substitution: float
    """The sampling error of `value_with_substitution`, in the market's currency."""


class NoSubstitutionResponse(Answer):
    """Arrays have an entry for each period, from one of `times` to the next, unless they say
    so."""

    value: float
    """What the interest on collateral is worth to us, over that at the base rate, in the
    market's currency."""
    value_with_substitution: float
    """The same if the poster could swap collateral at every call, in the market's currency."""
    error: float
    """A bound on the numerical error in `value`, in the market's currency. In a simulation it
    is that of sampling, at 99.5%, and does not cover `policy_gap`."""
    method: str
    """Backward induction on two collaterals, `exact` or on a `grid` for a spread that moves; a
    `search` of a small game in which nothing moves; or policies on the paths of a
    `simulation`."""
    policy_gap: float | None = None
    """In a simulation, the most that either party gains by switching to another policy of the
    family, in the market's currency. It estimates what the policies miss, and is no bound."""
    funding_value: float
    """What funding the part that is not collateralised is worth to us, over the base rate, in
    the market's currency. It is part of neither value."""
    simulation: GameSimulation | None = None
    """For method `simulation`."""
    times: list[float]
    """The calls and then the end, in ACT/365F years."""
    dates: list[datetime.date] | None = None
    """The same to the nearest day; null without a valuation date."""
    exposure: list[float]
    """The collateral that we hold in all, in the market's currency; expected, if it moves."""
    allocations: dict[str, list[float]]
    """Each collateral's signed balance, in the market's currency; expected, if anything
    moves."""
    held: dict[str, list[float]]
    """The part of `allocations` from the paths on which the counterparty posts. It is 0 or
    more."""
    posted: dict[str, list[float]]
    """The rest, from those on which we do. It is 0 or less."""
    forward_rates: list[float]
    """The continuous rate that the collateral held earns, as a decimal; the base's if none
    is."""
    discount_factors: list[float]
    """The value today of 1 at each of `times`, on those rates."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""


class Boundary(Record):
    """At each fraction, raise it while the spread is above the one beside it, and else lower
    it."""

    spreads: list[float]
    """As decimals."""
    fractions: list[float]
    """Increasing, from 0 to 1."""


class StickyResponse(Answer):
    value: float
    """The spread that the poster expects to earn until the choice ends, per unit of
    collateral."""
    error: float
    """An estimate of the numerical error in `value`, per unit of collateral."""
    action: str
    """What to do with the fraction today. One of `increase`, `decrease`, `hold`."""
    boundary: Boundary
    """Where the action changes."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""


class ConvexityResponse(Answer):
    adjusted_forward: float
    """The forward after every adjustment, in the underlying's units."""
    contributions: list[float]
    """What each adjustment adds to it, in their order and the underlying's units."""
    calls: list[float]
    """Undiscounted, at each strike, in the underlying's units."""
    puts: list[float]
    """Undiscounted, at each strike, in the underlying's units."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""


class QuoteUsed(Record):
    """The dates that a quote was given, and what it says of its curve."""

    quote: str
    """Its path in the request."""
    start: datetime.date
    """When it starts, after any adjustment."""
    end: datetime.date
    """When it ends, after any adjustment."""
    pillar: datetime.date
    """Where its curve has a pillar: its last payment, or its end if the next quote ends by
    then."""
    forward_rate: float
    """Its curve's continuous forward from the pillar before, as a decimal. For an FX quote
    under interpolation `spread`, that is the spread over the currency's overnight curve."""


class MarketResponse(Answer):
    market: dict[str, Any]
    """Ready to paste into a request. It has a curve for each currency's cash."""
    collateral: str
    """The currency whose cash was taken to collateralise the FX quotes."""
    residuals_bp: dict[str, float]
    """By each quote's path: the rate that the curves give it, less the rate quoted, in basis
    points. An FX forward's is that of the interest rate which it implies."""
    quotes: list[QuoteUsed]
    """Curve by curve, in order of pillar."""
    warnings: list[Caveat]
    """What to know before relying on the curves."""


class Interval(Record):
    """An estimate and its 95% confidence interval, in the estimate's unit."""

    value: float
    """The estimate."""
    low: float
    """The interval's lower end."""
    high: float
    """The interval's upper end."""


class TenorFit(Record):
    """The forward rate between two neighbouring tenors."""

    start: float
    """In years."""
    end: float
    """In years."""
    daily_volatility_bp: float | None = None
    """Annualised from changes over one observation, in basis points."""
    volatility_bp: float
    """Annualised from changes over `step` observations, in basis points."""
    fitted_volatility_bp: float
    """What the model gives for that, in basis points."""


class StepFit(Record):
    """The estimates that one `step` gives."""

    step: int
    """In observations."""
    volatility: float
    """As a decimal per root year."""
    mean_reversion: float
    """Per year."""


class FitWithoutNoise(Record):
    """The estimates from the part of each week's change that does not reverse at once."""

    volatility: Interval
    """As a decimal per root year."""
    mean_reversion: Interval
    """Per year."""
    unexplained: float
    """The share of that part's variance that one factor leaves, from about 0 to 1."""


class FactorDiagnostics(Record):
    volatility: Interval
    """As a decimal per root year."""
    mean_reversion: Interval
    """Per year. If it is held at 0, the interval reaches as high as its range does."""
    free_mean_reversion: float
    """The fit before it is held at 0 or above, per year."""
    observations: int
    """The number of dates."""
    by_tenor: list[TenorFit]
    """The fit."""
    by_step: list[StepFit]
    """The fit from this step and from others, all of which the ranges hold."""
    without_noise: FitWithoutNoise | None = None
    """A fit that sees through noise in the quotes; null if too little movement lasts."""


class CorrelationDiagnostics(Record):
    """A pair's correlation as measured, before any repair of the matrix."""

    value: float
    """The estimate."""
    low: float
    """The interval's lower end."""
    high: float
    """The interval's upper end."""
    between: list[str]
    """The names of the two factors."""
    observations: int
    """The number of dates that they share."""
    in_model: bool
    """False if the model leaves the pair out, and so takes it as independent."""


class FxDiagnostics(Record):
    volatility: Interval
    """Lognormal, as a decimal per root year."""
    observations: int
    """The number of dates with a rate."""
    last_fx_rate: float
    """The latest rate as it was read: the price of one unit in the market's currency."""


class Diagnostics(Record):
    factors: dict[str, FactorDiagnostics]
    """By curve."""
    correlations: list[CorrelationDiagnostics]
    """By pair."""
    rates: dict[str, FactorDiagnostics]
    """By currency."""
    fx: dict[str, FxDiagnostics]
    """By currency."""
    step: int
    """How many observations each change spanned."""


class CalibrationResponse(Answer):
    model: dict[str, Any]
    """Ready to paste into a request, with the range that is plausible for each parameter."""
    diagnostics: Diagnostics
    """How far to trust it."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""


class FittedParameter(Record):
    parameter: str
    """Its path in the answer's model, or `volatility_scale`."""
    start: float
    """Its value in the starting model, in its own unit."""
    value: float
    """Its fitted value."""
    determined: bool
    """Whether the quotes fix it."""
    uncertainty: float | None = None
    """About how far it would move if the quotes were off by their tolerances, in its own unit;
    null if it is not determined, or is at a bound."""
    at_bound: bool
    """Whether it has moved to its lowest or highest value, or to the edge of valid
    correlations."""


class SwapUsed(Record):
    """The swap that a swaption was taken to be on."""

    expiry: float
    """When the option expires, in ACT/365F years."""
    expiry_date: datetime.date | None = None
    """The same as a date; null without a valuation date, as are the other dates."""
    start_date: datetime.date | None = None
    """The swap's first day."""
    end_date: datetime.date | None = None
    """The day on which its last period ends."""
    forward_rate: float
    """The strike, as a decimal."""
    annuity: float
    """The value today of a fixed rate of 1 on a notional of 1, in years."""
    fixed_frequency: str
    """The length of a period of either leg."""
    fixed_day_count: str
    """How the fixed rate accrues."""
    calendar: str
    """The business days."""
    spot_lag_days: int
    """Business days from the expiry to the swap's start."""
    payment_lag_days: int
    """Business days from a period's end to its payment."""


class Residual(Record):
    """One quote, against the fitted model."""

    quote: int
    """Its place in `quotes`, counting from 0."""
    type: str
    """The kind of quote. One of `adjustment`, `compensation`, `swaption`."""
    description: str
    """What it is a quote for, in words."""
    quoted: float
    """In `unit`."""
    fitted: float
    """What the answer's model gives, in `unit`."""
    difference: float
    """`fitted` less `quoted`, in `unit`."""
    unit: str
    """That of the quote: `bp`, the market's currency, or `decimal` for a swaption's
    volatility."""
    difference_bp: float | None = None
    """The difference in basis points; null for a compensation."""
    tolerance: float
    """The difference that still counts as met, in `unit`."""
    met: bool
    """Whether the difference is within the tolerance."""
    nearest: float | None = None
    """If it is not met: the nearest figure found for this quote on its own, in `unit`. That is
    the quote itself if only the other quotes stand in its way. Null if it was not sought."""
    intrinsic: float | None = None
    """The figure with no volatility, in `unit`; null for a swaption."""
    error: float | None = None
    """A bound on the numerical error in `fitted`, in `unit`; null if the method has none."""
    swap: SwapUsed | None = None
    """For a swaption, the swap that it is on."""


class Alternative(Record):
    """A distant fit that meets every quote too."""

    values: dict[str, float]
    """By each path in `parameters`."""
    model: dict[str, Any]
    """Ready to paste into a request."""


class ImpliedResponse(Answer):
    met: bool
    """Whether every quote is met. If not, `model` is only the nearest fit."""
    model: dict[str, Any]
    """Ready to paste into a request."""
    parameters: list[FittedParameter]
    """Each number that was free."""
    residuals: list[Residual]
    """One for each quote, in the order given."""
    undetermined: list[str]
    """The parameters that the quotes do not fix. They stay as near their start as they can."""
    combinations: list[list[str]]
    """Groups of those of which only a combination is fixed. The rest move no quote."""
    alternatives: list[Alternative]
    """Other solutions that were found. `model` is the one nearest the start."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""


class ColumnRead(Record):
    heading: str
    """The column's heading."""
    name: str
    """The curve that its values went to."""
    values: str
    """What they were read as. One of `discount_factors`, `zero_rates`, `zero_spreads`,
    `forward_rates`, `forward_spreads`."""
    unit: str
    """The unit that they were stored in. One of `decimal`, `percent`, `bp`."""
    compounding: str | None = None
    """How they compound; null for discount factors. One of `continuous`, `annual`,
    `semiannual`, `quarterly`, `simple`."""
    day_count: str | None = None
    """How they accrue; null for discount factors. One of `ACT/365F`, `ACT/360`."""


class ReadAs(Record):
    """How the file was read. Check it."""

    format: str
    """The kind of file. One of `csv`, `xlsx`, `xls`, `xml`, `json`."""
    sheet: str | None = None
    """A workbook's sheet."""
    encoding: str | None = None
    """A text file's encoding."""
    delimiter: str | None = None
    """What separates a text file's cells."""
    left_out: list[str] = Field(default_factory=list)
    """Each row, column, cell or word that was not used, and why. Blank rows are not listed."""
    decimal: str
    """The decimal mark. One of `point`, `comma`."""
    header_row: int
    """The row of headings, counted from 1."""
    name_column: str | None = None
    """The heading of the column that names curves, in a long file."""
    date_column: str | None = None
    """The heading of the column that dates the observations."""
    pillar_column: str | None = None
    """The heading of the column of pillars or tenors; null if they are in the header."""
    columns: list[ColumnRead] = Field(default_factory=list)
    """The columns of values."""
    values: str | None = None
    """What the values were read as; null if the columns differ. One of `discount_factors`,
    `zero_rates`, `zero_spreads`, `forward_rates`, `forward_spreads`."""
    unit: str | None = None
    """The unit that they were stored in; null if the columns differ. One of `decimal`,
    `percent`, `bp`."""
    date_order: str | None = None
    """The order of day, month and year; null if no date could be read two ways. One of `dmy`,
    `mdy`, `ymd`."""


class CurvesImported(Answer):
    warnings: list[Caveat]
    """What was assumed."""
    read_as: ReadAs
    """How the file was read."""
    market: dict[str, Any]
    """Ready to paste into a request."""


class HistoriesImported(Answer):
    warnings: list[Caveat]
    """What was assumed."""
    read_as: ReadAs
    """How the file was read."""
    histories: dict[str, dict[str, Any]]
    """Ready to paste into a calibration request."""


class NotImported(Record):
    id: str
    """The trade's id in the file."""
    reason: str
    """Why it cannot be read, or cannot be valued here."""


class FieldRead(Record):
    column: str
    """Its letters in a spreadsheet."""
    heading: str
    """As the file has it."""
    field: str
    """What it gave, spelled as in the option `mapping`."""
    unit: str | None = None
    """The unit of those of its numbers that state none themselves. One of `decimal`, `percent`,
    `bp`, `units`, `thousands`, `millions`, `billions`."""


class TradesRead(Record):
    """How the file was read. Check it."""

    format: str
    """The kind of file. One of `csv`, `xlsx`, `xls`, `xml`, `json`."""
    sheet: str | None = None
    """A workbook's sheet."""
    encoding: str | None = None
    """A text file's encoding."""
    delimiter: str | None = None
    """What separates a text file's cells."""
    left_out: list[str] = Field(default_factory=list)
    """Each row, column, cell or word that was not used, and why. Blank rows are not listed."""
    layout: str
    """A table with a row for each of its `trades` or its `payments`, or another system's file.
    One of `trades`, `payments`, `strata`, `ore_portfolio`, `ore_flows`."""
    header_row: int | None = None
    """The row of a table's headings, from 1."""
    columns: list[FieldRead] = Field(default_factory=list)
    """The columns that were used, in a table of trades or payments."""
    date_order: str | None = None
    """The order of day, month and year, if any date could be read two ways. One of `dmy`,
    `mdy`, `ymd`."""


class TradesImported(Answer):
    warnings: list[Caveat]
    """What was assumed."""
    trades: list[dict[str, Any]]
    """Ready to be a request's `trades`, in the file's order."""
    not_imported: list[NotImported]
    """Every other trade of the file, or of its chosen netting set."""
    read_as: TradesRead
    """What was taken from where. Check it."""


class ListRead(Record):
    """The quotes that went into one field of the request."""

    field: str
    """Its path in `quotes`, such as `overnight.USD.swaps`."""
    count: int
    """How many quotes it has."""
    source: str
    """Where they stand in the file."""
    units: list[str]
    """What the file wrote them in: `decimal`, `percent`, `bp`, `pips` or `price`."""


class QuotesRead(Record):
    format: str
    """The kind of file. One of `csv`, `xlsx`, `xls`, `xml`, `json`."""
    sheet: str | None = None
    """A workbook's sheet."""
    encoding: str | None = None
    """A text file's encoding."""
    delimiter: str | None = None
    """What separates a text file's cells."""
    left_out: list[str] = Field(default_factory=list)
    """Each row, column, cell or word that was not used, and why. Blank rows are not listed."""
    layout: str
    """ORE's market data file, or a table with headings. One of `ore`, `table`."""
    lists: list[ListRead] = Field(default_factory=list)
    """Where each part of the request came from."""


class QuotesImported(Answer):
    warnings: list[Caveat]
    """What was assumed."""
    quotes: dict[str, Any]
    """Ready to post to `/v1/markets`."""
    read_as: QuotesRead
    """How the file was read. Check it."""


class CollateralRead(Record):
    """What an eligible name stands for."""

    kind: str
    """Anything but cash needs its repo curve in the market, under this name. One of `cash`,
    `security`, `other`."""
    description: str
    """The file's criteria, in words."""
    currency: str | None = None
    """Null if the file does not say."""
    issuer: str | None = None
    """A security's issuer, as the file names it."""
    min_years: float | None = None
    """The start of a security's maturity band."""
    max_years: float | None = None
    """The end of that band."""
    valuation: float | None = None
    """The valuation percentage as a decimal, before any FX haircut; null if it is open."""
    index: str | None = None
    """The index that cash earns, as the file names it."""


class OpenPoint(Record):
    """Something that the file leaves open, or that it states and no value includes."""

    code: str
    """A stable name for programs, such as `rating_needed`."""
    field: str | None = None
    """The dotted path of the term in `csa` that it bears on; null if there is none."""
    required: bool
    """Whether that term is null, so that a request refuses the CSA until this is settled."""
    option: str | None = None
    """The option that settles it; null if none does."""
    message: str
    """What the file states, what `csa` has, and how to settle it."""


class TermRead(Record):
    """One cell of a sheet of terms or parameters, and what it gave."""

    source: str
    """Where the cell is, and what heads it: `B4 (Their threshold)`."""
    text: str
    """What it says."""
    field: str
    """The dotted path of what it gave, such as `thresholds.theirs` or
    `factors.EUR.volatility`."""


class CsaRead(Record):
    """How the file was read. Check it."""

    format: str
    """The kind of file. One of `csv`, `xlsx`, `xls`, `xml`, `json`."""
    sheet: str | None = None
    """A workbook's sheet."""
    encoding: str | None = None
    """A text file's encoding."""
    delimiter: str | None = None
    """What separates a text file's cells."""
    left_out: list[str] = Field(default_factory=list)
    """Each row, column, cell or word that was not used, and why. Blank rows are not listed."""
    form: str
    """A CDM agreement on a form from before 2016, or for variation margin; ORE's netting set;
    or a table of terms. One of `legacy`, `vm`, `ore`, `table`."""
    law: str | None = None
    """The governing law, such as `GBEN` or `USNY`."""
    we: str | None = None
    """Our role and name, if the file names the parties."""
    they: str | None = None
    """The counterparty's."""
    netting_set: str | None = None
    """The netting set that was read."""
    base_currency: str | None = None
    """The agreement's own currency."""
    columns: list[str] = Field(default_factory=list)
    """The headings of all of a table's columns of values, each of which is a CSA."""
    column: str | None = None
    """The one that was read."""
    terms: list[TermRead] = Field(default_factory=list)
    """Each cell of a table that gave a field of `csa`."""


class CsaImported(Answer):
    warnings: list[Caveat]
    """What was assumed."""
    csa: dict[str, Any]
    """A CSA to paste into a request. A term that the file cannot settle is null, and a request
    refuses it."""
    currency: str | None = None
    """The currency that the amounts are in, which must be the market's."""
    collateral: dict[str, CollateralRead]
    """What each eligible name stands for."""
    to_confirm: list[OpenPoint]
    """What the file leaves open, with the required points first."""
    read_as: CsaRead
    """How the file was read."""


class ModelRead(Record):
    """How the file was read. Check it."""

    format: str
    """The kind of file. One of `csv`, `xlsx`, `xls`, `xml`, `json`."""
    sheet: str | None = None
    """A workbook's sheet."""
    encoding: str | None = None
    """A text file's encoding."""
    delimiter: str | None = None
    """What separates a text file's cells."""
    left_out: list[str] = Field(default_factory=list)
    """Each row, column, cell or word that was not used, and why. Blank rows are not listed."""
    terms: list[TermRead] = Field(default_factory=list)
    """Each cell that gave a field of `model`."""


class ModelImported(Answer):
    warnings: list[Caveat]
    """What was assumed."""
    model: dict[str, Any]
    """A model to paste into a request."""
    read_as: ModelRead
    """How the file was read."""


class RateRead(Record):
    name: str
    """Its key in `fixings`."""
    source: str
    """The column that it came from, and any name that its rows have."""
    unit: str | None = None
    """The unit of those of its numbers that state none themselves. One of `decimal`, `percent`,
    `bp`."""
    count: int
    """The number of fixings there."""
    first: datetime.date
    """The date of the earliest."""
    last: datetime.date
    """The date of the latest."""


class FixingsRead(Record):
    """How the file was read. Check it."""

    format: str
    """The kind of file. One of `csv`, `xlsx`, `xls`, `xml`, `json`."""
    sheet: str | None = None
    """A workbook's sheet."""
    encoding: str | None = None
    """A text file's encoding."""
    delimiter: str | None = None
    """What separates a text file's cells."""
    left_out: list[str] = Field(default_factory=list)
    """Each row, column, cell or word that was not used, and why. Blank rows are not listed."""
    rates: list[RateRead] = Field(default_factory=list)
    """What was taken from where."""
    date_order: str | None = None
    """The order of day, month and year, if any date could be read two ways. One of `dmy`,
    `mdy`, `ymd`."""


class FixingsImported(Answer):
    warnings: list[Caveat]
    """What was assumed."""
    fixings: dict[str, dict[str, Any]]
    """Ready to be a market's `fixings`. An overnight rate is under its currency's name, and a
    term rate under the name that the import of trades gives its curve."""
    read_as: FixingsRead
    """What was taken from where. Check it."""


class Health(Answer):
    status: str
    """`ok` from /healthz, `ready` from /readyz."""
    release: str
    """The version of the service."""
