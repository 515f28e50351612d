"""Answers as tables."""

import json
import math
from collections.abc import Sequence
from functools import singledispatch
from typing import Any

from app.render.table import Table as Table
from app.render.table import curve_table, of_columns
from app.schemas.amendments import AmendmentResponse, Compensation
from app.schemas.answers import Written
from app.schemas.calibration import CalibrationResponse
from app.schemas.compare import CompareResponse
from app.schemas.convexity import ConvexityResponse
from app.schemas.no_substitution import NoSubstitutionResponse
from app.schemas.quotes.answer import MarketResponse
from app.schemas.risk import RiskResponse
from app.schemas.sticky import StickyResponse

THRESHOLDS = "(thresholds and independent amounts)"


def money(amount: float) -> str:
    """Whole units, unless that would leave too few digits."""
    return f"{amount + 0.0:,.0f}" if abs(amount) >= 100 or not amount else f"{amount:.3g}"


def who_pays(answer: Compensation) -> str:
    amount = f"{answer.currency} {money(abs(answer.compensation))}"
    return {
        "counterparty": f"The counterparty pays us {amount}",
        "us": f"We pay the counterparty {amount}",
        "none": "Neither party pays",
    }[answer.payer]


def left_out(answer: AmendmentResponse) -> str:
    """What follows a statement of the figure, if that is for part of the book."""
    count = len(answer.not_imported)
    return f", leaving out {count:,} of {count + len(answer.trades):,} trades" * (count > 0)


def _within(error: float | None) -> str:
    return (
        "This method has no error bound"
        if error is None
        else f"Numerical error, at about 99%: {money(error)}"
    )


def _policy_gap(gap: float | None) -> list[str]:
    return [] if gap is None else [f"Another policy would gain a party about {money(gap)}"]


@singledispatch
def tabulate(answer: object) -> Table:
    raise TypeError(f"{type(answer).__name__} has no table")


tabulate.register(curve_table)


@tabulate.register
def _comparison(a: CompareResponse) -> Table:
    rows = [
        (result.engine.label(), time, rate, difference, result.elapsed_ms)
        for result in a.results
        for time, rate, difference in zip(
            a.reference.times, result.zero_rates, result.difference_bp, strict=True
        )
    ]
    summary = [
        f"Reference: {a.reference.method}",
        *(f"Skipped: {entry.reason}" for entry in a.skipped),
    ]
    return Table(
        list(dict.fromkeys(summary)),
        ["method", "time", "zero_rate", "difference_bp", "elapsed_ms"],
        rows,
    )


@tabulate.register
def _amendment(a: AmendmentResponse) -> Table:
    fields = ["id", "pv_before", "pv_after", "compensation", "intrinsic", "time_value"]
    fields += ["par_rate_before", "par_rate_after"] * any(t.conventions or t.legs for t in a.trades)
    split = (
        f"Compensation: {money(a.compensation)}, of which intrinsic {money(a.intrinsic)} and time "
        f"value {money(a.time_value)}"
    )
    rows = [[getattr(trade, field) for field in fields] for trade in a.trades]
    if (rest := unallocated(a)) is not None:
        rows.append([({"id": THRESHOLDS} | rest).get(field) for field in fields])
    if a.not_imported:
        rows = [[*row, None] for row in rows]
        rows += [[each, *[None] * (len(fields) - 1), "left out"] for each in a.not_imported]
        fields.append("not_imported")
    summary = [who_pays(a) + left_out(a), split, _within(a.error), *_policy_gap(a.policy_gap)]
    if any(part.currency != a.currency for part in a.by_currency):
        parts = ", ".join(f"{part.currency} {money(part.compensation)}" for part in a.by_currency)
        summary.insert(2, f"By the currency of the flows, in {a.currency}: {parts}")
    if a.minimum_transfer_effect:
        moved = money(a.minimum_transfer_effect)
        summary.append(f"Minimum transfers and rounding could move it by up to {moved} more")
    trades = Table(summary, fields, rows)
    if a.exposure is None:
        return trades
    columns = a.exposure.model_dump(exclude={"paths", "discounted_positive", "discounted_negative"})
    singular = {name.removesuffix("s"): values for name, values in columns.items()}
    return of_columns(["Exposure, just after each time's payments:"], singular)._replace(
        above=trades
    )


def unallocated(a: AmendmentResponse) -> dict[str, Any] | None:
    """What the totals hold beyond the trades' shares, under those fields; None if nothing."""
    fields = ("pv_before", "pv_after", "compensation", "intrinsic", "time_value")
    if a.simulation is None:
        return None
    rest = {f: getattr(a, f) - math.fsum(getattr(trade, f) for trade in a.trades) for f in fields}
    rounding = 1e-12 * math.fsum(abs(trade.pv_before) for trade in a.trades)
    return rest if max(map(abs, rest.values())) > rounding else None


@tabulate.register
def _posting(a: NoSubstitutionResponse) -> Table:
    columns: dict[str, Sequence[object] | None] = {
        "start": a.times,
        "end": a.times[1:],
        "exposure": a.exposure,
    }
    columns |= {f"balance {name}": balances for name, balances in a.allocations.items()}
    columns |= {"forward_rate": a.forward_rates, "discount_factor_at_end": a.discount_factors[1:]}
    value = f"Value: {money(a.value)}, against {money(a.value_with_substitution)} with substitution"
    summary = [value, f"Method: {a.method}", _within(a.error), *_policy_gap(a.policy_gap)]
    if a.funding_value:
        summary.append(f"Funding what is not collateralised is worth {money(a.funding_value)} more")
    return of_columns(summary, columns)


@tabulate.register
def _risk(a: RiskResponse) -> Table:
    projections = {
        f"{currency}.{name}": deltas
        for currency, curves in a.projection_delta.items()
        for name, deltas in curves.items()
    }
    by_bucket = {
        "delta": a.delta,
        "overnight_delta": a.overnight_delta,
        "projection_delta": projections,
    }
    rows: list[Sequence[object]] = [
        (measure, name, end, delta)
        for measure, curves in by_bucket.items()
        for name, deltas in curves.items()
        for end, delta in zip(a.buckets, deltas, strict=True)
    ]
    rows += [("base_delta", None, *pair) for pair in zip(a.buckets, a.base_delta, strict=False)]
    rows += [("fx_delta", name, None, value) for name, value in a.fx_delta.items()]
    rows += [("vega", name, None, value) for name, value in a.vega.items()]
    rows += [("mean_reversion", name, None, value) for name, value in a.mean_reversion.items()]
    rows += [
        ("correlation", " with ".join(pair.between), None, pair.value) for pair in a.correlation
    ]
    return Table([who_pays(a)], ["measure", "curve", "bucket_end", "change"], rows)


@tabulate.register
def _sticky(a: StickyResponse) -> Table:
    summary = [f"Value: {a.value:.6g}, to about {a.error:.1g}", f"Today: {a.action}"]
    return of_columns(
        summary, {"fraction": a.boundary.fractions, "increase_above_spread": a.boundary.spreads}
    )


@tabulate.register
def _convexity(a: ConvexityResponse) -> Table:
    lists = {"contribution": a.contributions, "call": a.calls, "put": a.puts}
    rows = [
        (f"{name} {k}", value)
        for name, values in lists.items()
        for k, value in enumerate(values, 1)
    ]
    return Table([], ["item", "value"], [("adjusted_forward", a.adjusted_forward), *rows])


@tabulate.register
def _calibration(a: CalibrationResponse) -> Table:
    """Each estimate with its 95% interval, and its range if the model has it."""
    found, rows = a.diagnostics, []
    fits = [
        *found.factors.items(),
        *((f"rates.{name}", fit) for name, fit in found.rates.items()),
        *((f"fx.{name}", fit) for name, fit in found.fx.items()),
    ]
    for name, fit in fits:
        for parameter, ends in a.model.ranges[name].model_dump().items():
            e = getattr(fit, parameter)
            rows.append((parameter, name, e.value, e.low, e.high, *ends))
    ranges = {tuple(pair.between): pair.range for pair in a.model.correlations}
    for e in found.correlations:
        parameter = "correlation" if e.in_model else "correlation (not in the model)"
        ends = ranges.get(tuple(map(str.strip, e.between))) or [None, None]
        rows.append((parameter, " with ".join(e.between), e.value, e.low, e.high, *ends))
    header = ["parameter", "curve", "value", "low_95", "high_95", "range_low", "range_high"]
    return Table([], header, rows)


@tabulate.register
def _quotes(a: MarketResponse) -> Table:
    summary = [f"Curves for {a.market.currency} flows: {', '.join(a.market.curves)}"]
    if a.market.currencies:
        rates = ", ".join(f"{name} {c.fx_rate:.8g}" for name, c in a.market.currencies.items())
        summary += [f"FX rates today: {rates}", f"FX quotes under {a.collateral} cash"]
    fields = ["quote", "start", "end", "pillar", "forward_rate"]
    rows = ([*(getattr(q, name) for name in fields), a.residuals_bp[q.quote]] for q in a.quotes)
    return Table(summary, [*fields, "residual_bp"], rows)


@tabulate.register
def _batch(a: Written) -> Table:
    """An amendment by its compensation, and a curve by its adjustment at the last tenor."""
    rows = [
        (
            k,
            result.get("compensation"),
            result.get("adjustment_bp", [None])[-1],
            result.get("detail"),
        )
        for k, result in enumerate(json.loads(a.content)["results"])
    ]
    return Table([], ["item", "compensation", "last_adjustment_bp", "problem"], rows)
