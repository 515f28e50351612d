"""Strata's trades that are known payments: FX, term deposits and bullet payments."""

from datetime import date
from typing import Any

from app.imports.trades.booking.day_counts import ALL_DAY_COUNTS
from app.imports.trades.booking.payments import Payment, cashflows, exchanges
from app.imports.trades.booking.periods import Adjustment, check_life
from app.imports.trades.booking.rows import Row
from app.imports.trades.strata.conventions import after_tenor, spot_date
from app.imports.trades.strata.names import (
    BUYS,
    DAY_COUNTS,
    DEPOSIT_CONVENTIONS,
    PAYS,
    adjustment_in,
)
from app.problems import quote
from engines.market.calendars import quantlib_date, serial


def fx_single(row: Row) -> dict[str, Any]:
    return exchanges(_exchange(row, ""))


def fx_swap(row: Row) -> dict[str, Any]:
    near, far = _exchange(row, ""), _exchange(row, "Far ")
    signs = [{(each.currency, each.amount > 0) for each in pair} for pair in (near, far)]
    if far[0].day <= near[0].day or signs[1] != {(code, not sign) for code, sign in signs[0]}:
        raise row.fault("Far Payment Date", "The far exchange must reverse the near one, later.")
    return exchanges(near, far)


def bullet_payment(row: Row) -> dict[str, Any]:
    return cashflows([_payment(row, "", "")])


def term_deposit(row: Row) -> dict[str, Any]:
    """Buy pays the principal at the start, and gets it back with interest."""
    if row.has("Convention"):
        currency, day_count, adjustment, spot_days = row.choice("Convention", DEPOSIT_CONVENTIONS)
    else:
        currency, day_count = row.currency("Currency"), row.choice("Day Count", DAY_COUNTS)
        adjustment, spot_days = Adjustment(), None
    if spot_days is None or row.has("Start Date"):
        start, end = row.day("Start Date"), row.day("End Date")
    else:
        start = spot_date(row, spot_days, adjustment.calendar, adjustment.calendar)
        end = after_tenor(row, "Tenor", start)
    start, end = map(adjustment_in(row, "Date", adjustment).of, (start, end))
    check_life(start, end)
    years = ALL_DAY_COUNTS[day_count].yearFraction(
        *(quantlib_date(serial(d)) for d in (start, end))
    )
    lent = row.size("Notional") * (1 if row.choice("Buy Sell", BUYS) else -1)
    repaid = lent + lent * row.percent("Fixed Rate") * years
    return cashflows([Payment(start, currency, -lent), Payment(end, currency, repaid)])


def _exchange(row: Row, far: str) -> tuple[Payment, Payment]:
    """`far` is blank, or the word that starts the headings of a swap's far exchange."""
    if not (row.has("Convention") or row.has("Buy Sell")):
        return _payment(row, f"{far}Leg 1 ", far), _payment(row, f"{far}Leg 2 ", far)
    pair, currency = row.required("Convention"), row.currency("Currency")
    base, _, counter = pair.upper().partition("/")
    if currency not in (base, counter) or not (len(base) == len(counter) == 3):
        raise row.fault("Convention", f"{quote(pair)} is not a pair with {currency} in it.")
    amount = _signed(row, "Notional", not row.choice("Buy Sell", BUYS)) * (-1 if far else 1)
    rate, day = row.size(f"{far}FX Rate"), _payment_day(row, f"{far}Payment Date", "")
    other, price = (counter, amount * rate) if currency == base else (base, amount / rate)
    return Payment(day, currency, amount), Payment(day, other, -float(f"{price:.15g}"))


def _payment(row: Row, leg: str, far: str) -> Payment:
    dated = leg if row.has(f"{leg}Payment Date") else far
    amount = _signed(row, f"{leg}Notional", row.choice(f"{leg}Direction", PAYS))
    day = _payment_day(row, f"{dated}Payment Date", far)
    return Payment(day, row.currency(f"{leg}Currency"), amount)


def _signed(row: Row, name: str, pays: bool) -> float:
    """Strata itself writes a paid amount with a minus, which must not contradict the direction."""
    return -(abs(row.number(name)) or row.size(name)) if pays else row.size(name)


def _payment_day(row: Row, name: str, far: str) -> date:
    """A far exchange with no adjustment of its own has the near one's."""
    prefix = f"{far}Payment Date" if row.has(f"{far}Payment Date Calendar") else "Payment Date"
    stated = row.day(name)
    day = adjustment_in(row, prefix, Adjustment()).of(stated)
    if day != stated and not row.has(f"{prefix} Convention"):
        raise row.fault(f"{prefix} Convention", f"{stated} is a holiday. Say how it moves.")
    return day
