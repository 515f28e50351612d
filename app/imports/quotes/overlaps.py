"""Quotes that would set the same part of one curve, and which of them is kept."""

from collections.abc import Iterator
from typing import NamedTuple

from app.imports.quotes.quoted import Kind, Quoted
from engines.bootstrap.quotes import Quote, Quotes
from engines.market import calendars

# A swap that ends this soon after a future would leave a few days to absorb any gap between them.
_CLOSE_DAYS = 28
# A year from spot, with room for holidays.
_A_YEAR = 380
_FORWARDS = (Kind.POINTS, Kind.OUTRIGHTS)


class _Dated(NamedTuple):
    quoted: Quoted
    start: int
    end: int


class Overlap(NamedTuple):
    """A quote to leave out. It `matters` unless the one that is kept says the same."""

    quoted: Quoted
    reason: str
    matters: bool = True


def overlaps(quotes: Quotes, by_path: dict[str, Quoted]) -> Iterator[Overlap]:
    for curve in quotes.lists:
        kept = [_Dated(by_path[each.label], *_span(each)) for each in curve]
        for rule in (_futures_among_swaps, _short_basis, _long_forwards, _same_end):
            found = list(rule(kept, quotes.today))
            gone = {each.quoted for each in found}
            kept = [each for each in kept if each.quoted not in gone]
            yield from found


def _span(quote: Quote) -> tuple[int, int]:
    if quote.span:
        return quote.span
    leg = quote.trade.legs[0]
    rule = leg.terms.business_day_convention
    return leg.start, calendars.adjusted(leg.terms.calendar, rule, leg.end)


def _ends(quotes: list[_Dated], *kinds: Kind) -> list[int]:
    return [each.end for each in quotes if each.quoted.kind in kinds]


def _futures_among_swaps(quotes: list[_Dated], _: int) -> Iterator[Overlap]:
    """A swap needs no convexity adjustment, so it is the one to keep."""
    ends = _ends(quotes, Kind.SWAPS)
    for quoted, start, end in quotes:
        if quoted.kind is Kind.FUTURES and any(start < day <= end + _CLOSE_DAYS for day in ends):
            yield Overlap(quoted, "a future whose period a swap ends in, or just after")


def _short_basis(quotes: list[_Dated], today: int) -> Iterator[Overlap]:
    last = max((day for day in _ends(quotes, *_FORWARDS) if day <= today + _A_YEAR), default=0)
    for quoted, _, end in quotes:
        if quoted.kind is Kind.BASIS and end <= last:
            yield Overlap(quoted, "a basis swap of up to a year, where FX forwards are used")


def _long_forwards(quotes: list[_Dated], _: int) -> Iterator[Overlap]:
    ends = _ends(quotes, Kind.BASIS)
    for quoted, _, end in quotes:
        if ends and quoted.kind in _FORWARDS and min(ends) <= end <= max(ends):
            yield Overlap(quoted, "an FX forward beyond a year, where basis swaps are used")


def _same_end(quotes: list[_Dated], _: int) -> Iterator[Overlap]:
    """A deposit is kept, or else the first in the file."""
    firsts: dict[int, Quoted] = {}
    ranked = sorted(quotes, key=lambda q: (q.quoted.kind is not Kind.DEPOSIT, q.quoted.place))
    for quoted, _, end in ranked:
        if (first := firsts.setdefault(end, quoted)) is not quoted:
            reason = (
                f"it ends on {calendars.from_serial(end)}, as does {first.place}, which is used"
            )
            yield Overlap(quoted, reason, first.value != quoted.value)
