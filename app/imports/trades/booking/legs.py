"""From legs with every date and amount worked out to a `swap`, or else to `legs`."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from app.imports.indices import RateIndex
from app.imports.trades.booking.day_counts import THIRTY_US, differs_from_bond_basis
from app.imports.trades.booking.periods import (
    TERM,
    Adjustment,
    DateTerms,
    Periods,
    fitted,
    why_unfitted,
)
from app.imports.trades.booking.remarks import FIXINGS_OF_STUBS, RESETS, Remark, curve_needed
from app.imports.trades.entries import NotImportedError
from app.schemas.legs import MAX_LEGS
from engines.market.calendars import from_serial
from engines.market.dates import DAYS_A_YEAR, Tenor
from engines.portfolio.legs import SAME_DATE_DAYS


class Reset(NamedTuple):
    """A notional that is set anew each period from an amount in another currency.

    Attributes:
        first: The first period's notional, if the trade fixes it.
    """

    currency: str
    amount: float
    first: float | None


class StatedLeg(NamedTuple):
    """One leg, as its own system has it.

    Attributes:
        place: What the file calls it.
        notionals: One for each period; none if it resets.
        rates: Each period's fixed rate, or its spread over `floats_on`.
        exchanges: Whether the notional is exchanged at both ends, and as it changes.
    """

    place: str
    pays: bool
    currency: str
    periods: Periods
    day_count: str
    notionals: Sequence[float]
    rates: Sequence[float]
    floats_on: RateIndex | None = None
    exchanges: bool = False
    reset: Reset | None = None
    compounding: str = "simple"

    def fault(self, message: str) -> NotImportedError:
        return NotImportedError(f"{self.place}: {message}")


def trade_of(legs: Sequence[StatedLeg], remarks: list[Remark]) -> dict[str, Any]:
    """The trade, but for its id. What its user should know is added to `remarks`."""
    if len(legs) == 2 and legs[0].pays == legs[1].pays:
        side = "paid" if legs[0].pays else "received"
        raise NotImportedError(f"Both of its legs are {side}. Check the direction of each.")
    for leg in legs:
        remarks += _checked_index(leg)
        if not leg.reset and (min(leg.notionals) < 0 or not any(leg.notionals)):
            raise leg.fault("Its notionals must not be below 0, nor all be 0.")
    if swap := _swap(legs):
        return swap
    parts = [part for leg in legs for part in _at_one_rate(leg)]
    if any(leg.reset for leg in legs):
        remarks.append(RESETS)
    return {"type": "legs", "legs": [_leg(part, parts) for part in parts]}


def check_exchanges(place: str, notionals: Sequence[float], *flags: bool) -> bool:
    """Whether a leg exchanges its notional, from its initial, intermediate and final flags."""
    initial, intermediate, final = flags
    needed = {initial, final, intermediate} if len(set(notionals)) > 1 else {initial, final}
    if len(needed) > 1:
        raise NotImportedError(
            f"{place}: It makes only some exchanges of notional, and a leg of ours makes all or "
            "none. If those left out are past, set them to true."
        )
    return initial


def _checked_index(leg: StatedLeg) -> Iterator[Remark]:
    if (index := leg.floats_on) is None:
        return
    if index.currency != leg.currency:
        raise leg.fault(f"It pays a rate of {index.currency} in {leg.currency}: a quanto.")
    if index.calendar is None:
        raise leg.fault(f"We do not have the holidays on which {index.family} is not fixed.")
    if not index.is_overnight:
        tenor, bounds = Tenor.parse(index.tenor or "") or TERM, leg.periods.accruals
        lengths = (bounds[1] - bounds[0], bounds[-1] - bounds[-2])
        stub = any(abs(days - DAYS_A_YEAR * tenor.years) > SAME_DATE_DAYS for days in lengths)
        frequency = leg.periods.stated.frequency
        if frequency != tenor and (frequency != TERM or stub):
            every = leg.periods.stated.frequency_field
            raise leg.fault(
                f"Its periods are {every} and its index is {index.projection}. We value a term "
                "rate only over periods of its own tenor."
            )
        if stub:
            yield FIXINGS_OF_STUBS
    if index.projection:
        yield curve_needed(index)


def _swap(legs: Sequence[StatedLeg]) -> dict[str, Any] | None:
    """None unless one set of terms gives both legs."""
    if len(legs) != 2 or any(leg.exchanges or leg.reset or len(set(leg.rates)) > 1 for leg in legs):
        return None
    fixed, floating = legs if legs[1].floats_on else legs[::-1]
    notional = _notional(floating)
    if fixed.floats_on or not floating.floats_on or fixed.compounding != "simple":
        return None
    if (fixed.currency, _notional(fixed)) != (floating.currency, notional):
        return None
    terms = _terms(floating)
    fixed_terms = terms._replace(frequency=fixed.periods.stated.frequency)
    if isinstance(notional, list) and fixed_terms != terms:
        return None
    if (terms.frequency == TERM and fixed_terms != terms) or not fixed.periods.follow(fixed_terms):
        return None
    return {
        "type": "swap",
        "side": "payer" if fixed.pays else "receiver",
        "currency": fixed.currency,
        "notional": notional,
        "fixed_rate": fixed.rates[0],
        "float_spread": floating.rates[0],
        "fixed_frequency": fixed_terms.frequency_field,
        "float_frequency": terms.frequency_field,
        "fixed_day_count": _day_count(fixed),
        "float_day_count": _day_count(floating),
        **terms.fields(),
        **_floating(floating.floats_on),
    }


def _at_one_rate(leg: StatedLeg) -> Iterator[StatedLeg]:
    """A leg for each of its rates, with no notional in the periods of the others. A first notional
    that is fixed while the rest reset is a leg of its own too."""
    rates = dict.fromkeys(leg.rates)
    if len(rates) >= MAX_LEGS or (leg.reset and len(rates) > 1):
        raise leg.fault("Its rate changes too often, or while its notional resets.")
    if leg.reset and leg.reset.first is not None:
        yield leg._replace(
            periods=leg.periods.first_only(), notionals=[leg.reset.first], reset=None
        )
        if leg.periods.length > 1:
            yield leg._replace(periods=leg.periods.after_first())
    elif len(rates) == 1:
        yield leg
    else:
        for rate in rates:
            sizes = [size * (rate == r) for size, r in zip(leg.notionals, leg.rates, strict=True)]
            if any(sizes):
                yield leg._replace(notionals=sizes, rates=[rate])


def _leg(leg: StatedLeg, legs: Sequence[StatedLeg]) -> dict[str, Any]:
    terms = _terms(leg)
    rate: dict[str, Any] = {"fixed_rate": leg.rates[0], "compounding": leg.compounding}
    if leg.floats_on:
        rate = {"spread": leg.rates[0], **_floating(leg.floats_on)}
    if leg.exchanges:
        _check_business_days(leg, terms.adjustment.calendar)
    return {
        "side": "pay" if leg.pays else "receive",
        "currency": leg.currency,
        **({"resets_from_leg": _source(leg, legs)} if leg.reset else {"notional": _notional(leg)}),
        "exchange_notional": leg.exchanges,
        **rate,
        "frequency": terms.frequency_field,
        "day_count": _day_count(leg),
        **terms.fields(),
    }


def _check_business_days(leg: StatedLeg, calendar: str) -> None:
    """Systems differ on when an exchange that falls on a holiday is paid."""
    days = leg.periods.accruals
    if not leg.reset and len(set(leg.notionals)) == 1:
        days = (days[0], days[-1])
    if Adjustment(f"{calendar}+{leg.periods.payment_calendar}", "FOLLOWING").moved(days) != days:
        raise leg.fault("An exchange of notional falls on a holiday, since it is not adjusted.")


def _source(leg: StatedLeg, legs: Sequence[StatedLeg]) -> int:
    assert leg.reset
    for number, other in enumerate(legs):
        if other.currency == leg.reset.currency and set(other.notionals) == {leg.reset.amount}:
            return number
    amount = f"{leg.reset.currency} {leg.reset.amount:,.2f}"
    raise leg.fault(f"Its notional resets from {amount}, which is no other leg's throughout.")


def _terms(leg: StatedLeg) -> DateTerms:
    if terms := fitted(leg.periods):
        return terms
    raise leg.fault(why_unfitted(leg.periods))


def _notional(leg: StatedLeg) -> float | list[float]:
    return leg.notionals[0] if len(set(leg.notionals)) == 1 else list(leg.notionals)


def _floating(index: RateIndex) -> dict[str, Any]:
    advance = {"fixing": "advance", "fixing_days": index.fixing_days}
    return {
        **({"projection": index.projection} if index.projection else {}),
        **({"fixing": "arrears"} if index.is_overnight else advance),
        "fixing_calendar": index.calendar,
        "fixing_day_count": index.day_count,
    }


def _day_count(leg: StatedLeg) -> str:
    if leg.day_count != THIRTY_US:
        return leg.day_count
    if day := differs_from_bond_basis(leg.periods.accruals):
        raise leg.fault(
            "Its day count is 30/360 US and ours is the bond basis. They differ for the period "
            f"from {from_serial(day)}. If the trade is on the bond basis, say so in the file."
        )
    return "30/360"
