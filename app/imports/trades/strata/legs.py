"""A swap in Strata that is stated leg by leg, in columns such as Leg 1 Direction."""

from itertools import count, takewhile

from app.imports.indices import RateIndex, index_named
from app.imports.trades.booking.day_counts import THIRTY_US
from app.imports.trades.booking.legs import Reset, StatedLeg, check_exchanges
from app.imports.trades.booking.periods import TERM, Adjustment, frequency_named
from app.imports.trades.booking.rows import Row
from app.imports.trades.entries import NotImportedError
from app.imports.trades.strata import schedules
from app.imports.trades.strata.names import (
    CALENDARS,
    DAY_COUNTS,
    FIXED_DAY_COUNTS,
    PAYS,
    adjustment_in,
)
from app.imports.trades.strata.schedules import Schedule, periods_of
from app.imports.trades.strata.steps import Steps
from app.problems import quote
from app.schemas.legs import MAX_LEGS
from engines.market.dates import Tenor

_EXCHANGES = ("Initial", "Intermediate", "Final")
# Each column, what it would bring in, and the values that do not.
_PLAIN_FLOATING = (
    ("Accrual Method", "an overnight rate that is not plainly compounded", "Compounded"),
    ("Rate Cut Off Days", "a lockout", "0", "1"),
    ("Negative Rate Method", "a floor on a coupon", "AllowNegative"),
    ("Fixing Relative To", "a term rate in arrears", "PeriodStart"),
)


def stated_legs(row: Row, steps: Steps) -> list[StatedLeg]:
    names = (f"Leg {number}" for number in count(1))
    legs = list(takewhile(lambda leg: row.has(f"{leg} Direction"), names))
    if not 0 < len(legs) <= MAX_LEGS:
        message = f"A swap needs a Convention, or 1 to {MAX_LEGS} legs that each have a Direction."
        raise row.fault("Leg 1 Direction", message)
    indices = [_index(row, leg) for leg in legs]
    implied = {FIXED_DAY_COUNTS.get(index.family) for index in indices if index}
    usual = implied.pop() if len(implied) == 1 else None
    return [_leg(row, leg, index, usual, steps) for leg, index in zip(legs, indices, strict=True)]


def day_count_for(named: str, on_month_ends: bool) -> str:
    """Strata's 30U/360 treats February apart only in a schedule that rolls on month ends."""
    return "30/360" if named == THIRTY_US and not on_month_ends else named


def _own(row: Row, leg: str, name: str) -> str:
    """The leg's own column, or failing that the trade's, which it overrides."""
    return name if row.text(name) and not row.has(f"{leg} {name}") else f"{leg} {name}"


def _leg(
    row: Row, leg: str, index: RateIndex | None, fixed_day_count: str | None, steps: Steps
) -> StatedLeg:
    place, schedule = f"Row {row.row_number}, {leg}", _schedule(row, leg)
    periods, on_month_ends = periods_of(schedule)
    currency = row.currency(_own(row, leg, "Currency"))
    notionals = steps.notionals(row.size(_own(row, leg, "Notional")), periods)
    if index:
        spread = row.percent(f"{leg} Spread") if row.has(f"{leg} Spread") else 0.0
        rates = [spread] * periods.length
    else:
        rates = steps.rates(row.percent(f"{leg} Fixed Rate"), periods)
    flags = [row.flag(f"{leg} Notional {when} Exchange") for when in _EXCHANGES]
    exchanges = check_exchanges(place, notionals, *flags)
    if exchanges and periods.payments != periods.accruals[1:]:
        raise NotImportedError(f"{place}: We do not value a lag on exchanges of notional.")
    reset = _reset(row, leg, currency, notionals, all(flags))
    usual = index.day_count if index else fixed_day_count
    return StatedLeg(
        place=place,
        pays=row.choice(f"{leg} Direction", PAYS),
        currency=currency,
        periods=periods,
        day_count=day_count_for(row.choice(f"{leg} Day Count", DAY_COUNTS, usual), on_month_ends),
        notionals=() if reset else notionals,
        rates=rates,
        floats_on=index,
        exchanges=exchanges,
        reset=reset,
    )


def _frequency(row: Row, name: str) -> Tenor:
    if (frequency := frequency_named(text := row.required(name))) is None:
        raise row.unvalued(name, f"periods of {quote(text)}, but only whole weeks or months")
    return frequency


def _schedule(row: Row, leg: str) -> Schedule:
    frequency, paid = _frequency(row, f"{leg} Frequency"), f"{leg} Payment Frequency"
    if row.has(paid) and _frequency(row, paid) != frequency:
        raise row.unvalued(paid, "several periods that are paid together")
    row.text(f"{leg} Compounding Method")  # with one period to a payment, nothing compounds
    row.only(f"{leg} Payment Relative To", "a payment in advance", "PeriodEnd")
    adjustment = adjustment_in(row, f"{leg} Date", Adjustment())
    first, last = (adjustment_in(row, f"{leg} {end} Date", adjustment) for end in ("Start", "End"))
    offset = f"{leg} Payment Offset"
    paying = adjustment_in(row, f"{offset} Adjustment", Adjustment())
    return Schedule(
        start=row.day(_own(row, leg, "Start Date")),
        end=row.day(_own(row, leg, "End Date")),
        frequency=frequency,
        stub=row.choice(_own(row, leg, "Stub Convention"), schedules.STUBS, schedules.USUAL_STUB),
        roll=row.choice(f"{leg} Roll Convention", schedules.ROLLS, schedules.IMPLIED),
        first_regular=row.optional_day(f"{leg} First Regular Start Date"),
        last_regular=row.optional_day(f"{leg} Last Regular End Date"),
        adjustment=adjustment,
        at_ends=(first, last),
        lag=row.days(f"{offset} Days"),
        lag_calendar=row.calendar(f"{offset} Calendar", CALENDARS, "NONE"),
        paying=paying if row.has(f"{offset} Days") else Adjustment(),
    )


def _index(row: Row, leg: str) -> RateIndex | None:
    """None for a fixed leg."""
    if row.has(known := f"{leg} Known Amount"):
        raise row.unvalued(known, "a leg of listed amounts beside coupons")
    if not (name := row.text(f"{leg} Index")):
        return None
    if (index := index_named(name)) is None:
        raise row.fault(f"{leg} Index", f"{quote(name)} is not an index that we know.")
    for column, feature, *harmless in _PLAIN_FLOATING:
        row.only(f"{leg} {column}", feature, *harmless)
    if row.has(gearing := f"{leg} Gearing") and row.number(gearing) != 1:
        raise row.unvalued(gearing, "a multiple of a rate")
    return index if index.is_overnight else _term_rate(row, leg, index)


def _term_rate(row: Row, leg: str, index: RateIndex) -> RateIndex:
    if index.lacks_tenor:
        if (frequency := _frequency(row, f"{leg} Frequency")) == TERM:
            raise row.fault(f"{leg} Index", "Add the rate's tenor, as in EUR-EURIBOR-6M.")
        index = index.with_tenor(f"{frequency.months}M" if frequency.months else str(frequency))
    offset = f"{leg} Fixing Offset"
    if not row.has(f"{offset} Days"):
        return index
    days = row.days(f"{offset} Days", sign=-1)
    counted_on = row.calendar(f"{offset} Calendar", CALENDARS, "NONE")
    moved = adjustment_in(row, f"{offset} Adjustment", Adjustment())
    if days and counted_on == "NONE":
        raise row.unvalued(f"{offset} Calendar", "a fixing that is counted in calendar days")
    if moved.convention not in ("UNADJUSTED", "PRECEDING"):
        raise row.unvalued(f"{offset} Adjustment Convention", "a fixing that moves forward")
    return index._replace(fixing_days=days, calendar=counted_on if days else index.calendar)


def _reset(
    row: Row, leg: str, currency: str, notionals: list[float], all_exchanged: bool
) -> Reset | None:
    """A leg that resets has its Notional in the other currency of its FX index."""
    if not (name := row.text(column := f"{leg} FX Reset Index")):
        return None
    pair = {name[:3].upper(), name[4:7].upper()}
    if currency not in pair or len(pair) < 2:
        raise row.fault(column, f"{quote(name)} is not an FX index of {currency}.")
    if not all_exchanged or len(set(notionals)) > 1:
        raise row.unvalued(column, "a notional that resets and amortises, or is not all exchanged")
    (other,) = pair - {currency}
    row.only(f"{leg} Notional Currency", "a reset from a third currency", other)
    row.only(f"{leg} FX Reset Relative To", "a reset at a period's end", "PeriodStart")
    for name in ("Days", "Calendar", "Adjustment Convention", "Adjustment Calendar"):
        row.text(f"{leg} FX Reset Offset {name}")
    first = f"{leg} FX Reset Initial Notional"
    return Reset(other, notionals[0], row.size(first) if row.has(first) else None)
