"""A swap in Strata that is stated by the name of a convention."""

from datetime import date

from app.checks.codes import Code
from app.imports.indices import index_named
from app.imports.trades.booking.legs import StatedLeg
from app.imports.trades.booking.periods import TERM, Adjustment, frequency_named
from app.imports.trades.booking.remarks import Remark
from app.imports.trades.booking.rows import Row
from app.imports.trades.strata import schedules
from app.imports.trades.strata.legs import day_count_for
from app.imports.trades.strata.names import (
    BUYS,
    SWAP_CONVENTIONS,
    LegConvention,
    SwapConvention,
    adjustment_in,
)
from app.imports.trades.strata.schedules import Schedule, periods_of
from app.imports.trades.strata.steps import Steps
from app.problems import quote
from engines.market.dates import Tenor

_LONGEST_YEARS = 100
_LAST_YEAR = 2150


def conventional_legs(row: Row, steps: Steps, remarks: list[Remark]) -> list[StatedLeg]:
    convention = row.choice("Convention", SWAP_CONVENTIONS)
    if convention.is_assumed:
        message = f"Its convention is taken to pay {convention.payment_lag} business day(s) late."
        remarks.append(Remark(Code.CONVENTION_ASSUMED, f"{message} Check payment_lag_days."))
    buys, notional, life = (
        row.choice("Buy Sell", BUYS),
        row.size("Notional"),
        _life(row, convention),
    )
    floating = index_named(convention.second.rate)
    assert floating
    second_notional, rate = notional, row.percent("Fixed Rate")
    if convention.is_cross_currency:
        if steps.any:
            raise row.unvalued("Convention", "Variable rows under a cross-currency convention")
        second_notional *= row.size("FX Rate")

    def leg(terms: LegConvention, pays: bool, size: float, rate: float) -> StatedLeg:
        periods, on_month_ends = periods_of(_schedule(row, terms, convention.payment_lag, life))
        index = index_named(terms.rate)
        return StatedLeg(
            place=f"Row {row.row_number}",
            pays=pays,
            currency=(index or floating).currency,
            periods=periods,
            day_count=index.day_count if index else day_count_for(terms.rate, on_month_ends),
            notionals=steps.notionals(size, periods),
            rates=[rate] * periods.length if index else steps.rates(rate, periods),
            floats_on=index,
            exchanges=convention.is_cross_currency,
        )

    return [
        leg(convention.first, buys, notional, rate),
        leg(convention.second, not buys, second_notional, 0.0),
    ]


def after_tenor(row: Row, name: str, start: date) -> date:
    """The unadjusted date that a column's tenor, such as 5Y or P5Y, leads to."""
    text = row.required(name)
    tenor = Tenor.parse(text.upper().removeprefix("P"))
    if tenor is None or tenor.years > min(_LONGEST_YEARS, _LAST_YEAR - start.year):
        raise row.fault(name, f"{quote(text)} is not a tenor of up to {_LONGEST_YEARS} years.")
    return tenor.after(start)


def spot_date(row: Row, days: int, counted_on: str, settled_on: str) -> date:
    counted = Adjustment(counted_on, "FOLLOWING").of(row.day("Trade Date"), days)
    return Adjustment(settled_on, "FOLLOWING").of(counted)


def _life(row: Row, convention: SwapConvention) -> tuple[date, date]:
    for one, other in (("Start Date", "Period To Start"), ("End Date", "Tenor")):
        if row.has(one) == row.has(other):
            raise row.fault(one, f"Give either this or {other}, and not both.")
    start = row.optional_day("Start Date")
    if start is None:
        calendars = convention.spot_calendar, convention.first.calendar
        spot = spot_date(row, convention.spot_days, *calendars)
        start = after_tenor(row, "Period To Start", spot)
    return start, row.optional_day("End Date") or after_tenor(row, "Tenor", start)


def _schedule(row: Row, terms: LegConvention, lag: int, life: tuple[date, date]) -> Schedule:
    adjustment = adjustment_in(row, "Date", Adjustment(terms.calendar, "MODIFIED_FOLLOWING"))
    return Schedule(
        *life,
        frequency=frequency_named(terms.frequency) or TERM,
        stub=row.choice("Stub Convention", schedules.STUBS, schedules.USUAL_STUB),
        roll=row.choice("Roll Convention", schedules.ROLLS, schedules.END_OF_MONTH),
        first_regular=row.optional_day("First Regular Start Date"),
        last_regular=row.optional_day("Last Regular End Date"),
        adjustment=adjustment,
        at_ends=(adjustment, adjustment),
        lag=lag,
        lag_calendar=terms.calendar,
    )
