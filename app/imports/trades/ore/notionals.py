"""What a leg in ORE states period by period: its rates, and its notionals as they amortise."""

from bisect import bisect_right
from datetime import date

from app.imports.trades.booking.periods import Periods, Serials
from app.imports.trades.booking.terms import spellings
from app.imports.trades.ore.nodes import Node
from app.problems import quote
from engines.market.calendars import from_serial, serial
from engines.market.dates import Tenor

_FIXED, _OF_INITIAL, _OF_PREVIOUS = _KINDS = (
    "FixedAmount",
    "RelativeToInitialNotional",
    "RelativeToPreviousNotional",
)
_KIND_NAMED = spellings({kind: kind for kind in _KINDS})
# A period that starts this many days early, by adjustment, still amortises in ORE.
_DAYS_EARLY = 4
_MOST_RULES = 100


def by_period(node: Node, name: str, periods: Periods, default: float | None = None) -> list[float]:
    """One value for each period, from a list whose last holds to the end, or from dated values.

    A dated value holds from the first period that starts on or after its date, once that is
    adjusted as the schedule's dates are.
    """
    listed, starts = node.listed(name, "startDate"), periods.accruals[:-1]
    if default is not None and not any(text for text, _ in listed):
        return [default] * len(starts)
    values = [node.number(name, text) for text, _ in listed] or [node.number(name)]
    if not any(day for _, day in listed):
        if len(values) > len(starts):
            raise node.fault(name, f"There are {len(values)} for {len(starts)} periods.")
        return values + values[-1:] * (len(starts) - len(values))
    listed[0] = listed[0][0], listed[0][1] or from_serial(periods.stated.start).isoformat()
    days = [serial(node.day(f"{name}/@startDate", day)) for _, day in listed]
    first, *changes = periods.stated.adjustment.moved(days)
    if changes != sorted(changes) or (days[0] > periods.stated.start and first > starts[0]):
        raise node.fault(name, "The first must hold from the start, and the rest be in order.")
    return [values[bisect_right(changes, start)] for start in starts]


def amortised(notionals: list[float], leg: Node, starts: Serials) -> list[float]:
    """The notionals after each of the leg's rules of amortisation."""
    rules = leg.child("Amortizations").children("AmortizationData")
    if len(rules) > _MOST_RULES:
        raise leg.fault("Amortizations", f"It has over {_MOST_RULES} rules.")
    ended: date | None = date.min
    for rule in rules:
        first, last = rule.optional_day("StartDate"), rule.optional_day("EndDate")
        if ended is None or (first or date.min) < ended:
            raise rule.fault("StartDate", "It must not be before the last rule's EndDate.")
        window = range(serial(first or date.min), serial(last or date.max))
        notionals, ended = _after_rule(notionals, rule, _due(rule, starts, window)), last
    return notionals


def _due(rule: Node, starts: Serials, window: range) -> list[int]:
    """The periods at whose start a rule amortises."""
    text = rule.text("Frequency") or "0D"
    if (frequency := Tenor.parse(text)) is None or frequency.years > 100:
        raise rule.fault("Frequency", f"{quote(text)} is not a tenor.")
    due, wait_until = [], 0
    for period, start in enumerate(starts):
        if period and start in window and start > wait_until:
            due.append(period)
            wait_until = serial(frequency.after(from_serial(start))) - _DAYS_EARLY
    return due


def _after_rule(notionals: list[float], rule: Node, due: list[int]) -> list[float]:
    kind, value = rule.choice("Type", _KIND_NAMED), rule.number("Value")
    may_pass_zero = rule.flag("Underflow")
    if kind != _FIXED and abs(value) > 1:
        raise rule.fault("Value", f"{value:g} is not a fraction of the notional.")
    sizes, falls = list(notionals), set(due)
    for period in range(min(due, default=len(sizes)), len(sizes)):
        size = sizes[period - 1]
        if period in falls:
            size -= value * {_FIXED: 1.0, _OF_INITIAL: sizes[0], _OF_PREVIOUS: size}[kind]
        sizes[period] = size if may_pass_zero else max(size, 0.0)
    return sizes
