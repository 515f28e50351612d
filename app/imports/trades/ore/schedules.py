"""The dates of a leg in ORE, whose schedules are QuantLib's."""

from functools import lru_cache
from itertools import pairwise
from statistics import median

import QuantLib as ql

from app.imports.trades.booking.periods import (
    TERM,
    Adjustment,
    DateTerms,
    Periods,
    Serials,
    check_life,
    frequency_named,
)
from app.imports.trades.booking.terms import ADJUSTMENTS, spellings
from app.imports.trades.entries import NotImportedError
from app.imports.trades.ore.nodes import Node
from app.problems import quote
from app.schemas.floating import MAX_NOTIONALS
from engines.market import calendars
from engines.market.calendars import from_serial, quantlib_date, serial
from engines.market.dates import DAYS_A_YEAR, Tenor

CALENDARS = spellings(
    {
        "TARGET": "TARGET, TGT, EUR, EUTA",
        "UNITED_STATES": "US, USD, USA, US-SET, USNY, NYB",
        "US_FEDERAL_RESERVE": "US-FED",
        "US_GOVERNMENT_BOND": "US-GOV",
        "US_SOFR": "US-SOFR",
        "UNITED_KINGDOM": "UK, GB, GBP, GBR, GBLO, LNB",
        "JAPAN": "JP, JPY, JPN, JPTO, TKB",
        "SWITZERLAND": "CH, CHF, CHE, CHZU, ZUB",
        "CANADA": "CA, CAD, CAN, CATO, TRB",
        "AUSTRALIA": "AU, AUD, AUS, SYB",
        "NEW_ZEALAND": "NZ, NZD",
        "SWEDEN": "SE, SEK, SEST, SS",
        "NORWAY": "NO, NOK",
        "DENMARK": "DK, DKK, DEN",
        "SINGAPORE": "SG, SGD",
        "HONG_KONG": "HK, HKD",
        "WEEKENDS": "WeekendsOnly",
        "NONE": "NullCalendar",
    }
)
_ONE_PERIOD = "ZERO"
_RULES = spellings({rule: rule for rule in (*calendars.GENERATIONS, _ONE_PERIOD)})


def periods_of(leg: Node) -> Periods:
    schedule = leg.child("ScheduleData")
    read = _from_dates if schedule.has("Dates") else _from_rules
    stated, accruals = read(schedule)
    if len(accruals) < 2 or any(start >= end for start, end in pairwise(accruals)):
        raise leg.fault("ScheduleData", "It needs two dates or more, each after the last.")
    calendar = leg.calendar("PaymentCalendar", CALENDARS, stated.adjustment.calendar)
    paying = Adjustment(calendar, leg.choice("PaymentConvention", ADJUSTMENTS, "FOLLOWING"))
    lag = leg.days("PaymentLag")
    payments = paying.moved(accruals[1:], lag)
    return Periods(stated._replace(payment_lag=lag), accruals, accruals, payments, calendar)


def _from_rules(schedule: Node) -> tuple[DateTerms, Serials]:
    rules = schedule.child("Rules")
    start, end = rules.day("StartDate"), rules.day("EndDate")
    check_life(start, end)
    convention = rules.choice("Convention", ADJUSTMENTS, "MODIFIED_FOLLOWING")
    rule, frequency = rules.choice("Rule", _RULES, "FORWARD"), _frequency(rules)
    for name in ("RemoveFirstDate", "RemoveLastDate", "AdjustEndDateToPreviousMonthEnd"):
        if rules.flag(name):
            raise rules.unvalued(name, "a schedule that is cut short")
    stubs = [
        serial(day) if day else 0 for day in map(rules.optional_day, ("FirstDate", "LastDate"))
    ]
    adjustment = Adjustment(rules.calendar("Calendar", CALENDARS, "NONE"), convention)
    terms = DateTerms(serial(start), serial(end), frequency, adjustment, rule)
    terms = terms._replace(
        end_of_month=rules.flag("EndOfMonth"), first_regular=stubs[0], last_regular=stubs[1]
    )
    if rule == _ONE_PERIOD or frequency == TERM:
        if any(stubs):
            raise schedule.fault("Rules", "It has one period in all, and a stub too.")
        terms = terms._replace(frequency=TERM, generation="FORWARD", end_of_month=False)
    try:
        return terms, _accruals(terms, rules.choice("TermConvention", ADJUSTMENTS, convention))
    except RuntimeError as error:
        raise NotImportedError(f"{rules.path}: These make no schedule: {error}.") from None


def _frequency(node: Node) -> Tenor:
    if (frequency := frequency_named(text := node.required("Tenor"))) is None:
        raise node.unvalued("Tenor", f"periods of {quote(text)}, but only whole weeks or months")
    return frequency


@lru_cache(maxsize=4096)
def _accruals(terms: DateTerms, end_convention: str) -> Serials:
    months, days = terms.frequency
    schedule = ql.Schedule(
        quantlib_date(terms.start),
        quantlib_date(terms.end),
        ql.Period(months, ql.Months) if months else ql.Period(days // 7, ql.Weeks),
        calendars.calendar(terms.adjustment.calendar),
        calendars.ADJUSTMENTS[terms.adjustment.convention],
        calendars.ADJUSTMENTS[end_convention],
        calendars.GENERATIONS[terms.generation],
        terms.end_of_month,
        *(ql.Date(day) if day else ql.Date() for day in (terms.first_regular, terms.last_regular)),
    )
    return tuple(dict.fromkeys(day.serialNumber() for day in schedule.dates()))


def _from_dates(schedule: Node) -> tuple[DateTerms, Serials]:
    """A list of dates is imported only where it turns out to be a regular schedule."""
    node = schedule.child("Dates")
    listed = node.child("Dates")
    days = [serial(listed.day("Date", text)) for text, _ in listed.listed("Date")]
    if not 2 <= len(days) <= MAX_NOTIONALS:
        raise node.fault("Dates", f"It needs from 2 to {MAX_NOTIONALS:,} dates.")
    check_life(from_serial(days[0]), from_serial(days[-1]))
    if node.flag("EndOfMonth"):
        raise node.unvalued("EndOfMonth", "listed dates that are moved to month ends")
    adjustment = Adjustment(
        node.calendar("Calendar", CALENDARS, "NONE"),
        node.choice("Convention", ADJUSTMENTS, "UNADJUSTED"),
    )
    node.skip("Tenor")
    months = round(median(end - start for start, end in pairwise(days)) * 12 / DAYS_A_YEAR)
    frequency = Tenor(max(months, 1), 0) if len(days) > 2 else TERM
    return DateTerms(days[0], days[-1], frequency, adjustment, "FORWARD"), adjustment.moved(days)
