"""Warnings on fields that a swap or a leg has no use for."""

from collections.abc import Iterator

import numpy as np

from app.checks.codes import Code
from app.checks.trades.units import STATED_RATES
from app.checks.trades.view import LegView
from app.schemas.swaps import SwapTrade
from engines.market import calendars
from engines.market.dates import Tenor, third_wednesday
from engines.notices import Notice
from engines.numerics import Mask
from engines.portfolio.booking import FIXING_DAYS_AHEAD

_SOON = f"is running or starts within {FIXING_DAYS_AHEAD} business days"
_UNUSED = {
    "accrued_rate": "no floating period began before today and is still running",
    "current_fixing": f"no floating period {_SOON}, so no fixing can be known, and the forward is "
    "used",
    "unpaid_rate": "no floating period has ended and is still to be paid",
    "current_notional": f"no period {_SOON}, so the forward FX rate is used",
    "unpaid_notional": "no period has ended and is still to be paid",
}


def field_ignored(view: LegView) -> Iterator[Notice]:
    """A default that is spelled out gets no warning."""
    table, found = view.table, dict[tuple[str, str], list[int]]()
    for field, reason in _UNUSED.items():
        if (stated := ~np.isnan(table.stated(field))).any():
            why = f"{reason}. Remove it, or check the swap's dates and market.valuation_date"
            found[field, why] = np.flatnonzero(stated & ~_uses(view, field)).tolist()
    doubtful = table.where(lambda terms: terms.end_of_month or terms.frequency is None)
    for row in np.flatnonzero(doubtful & (table.floats | ~view.in_swaps)).tolist():
        for fault in _unused_date_rules(view, row):
            found.setdefault(fault, []).append(row)
    for (field, why), rows in found.items():
        if rows:
            paths = view.named(np.array(rows), field)
            yield Code.FIELD_IGNORED.notice(f"{paths}: this is ignored, since {why}.")


def _uses(view: LegView, field: str) -> Mask:
    for source in STATED_RATES:
        if source.name.lower() == field:
            return view.takes(source)
    current, unpaid = view.notional_is_set
    if field == "unpaid_notional":
        return unpaid
    return current | unpaid & np.isnan(view.table.stated("unpaid_notional"))


def _unused_date_rules(view: LegView, row: int) -> Iterator[tuple[str, str]]:
    """Each field, with why it is ignored and how to mend that. A swap's row is its second."""
    table, given, rules = view.table, view.given(row), view.table.terms_of(row)
    swap, start = isinstance(given, SwapTrade), int(table.starts[row])
    frequencies = [rules.frequency, table.terms_of(row - swap).frequency]
    if not any(frequencies):
        why = f"{'both legs are' if swap else 'the leg is'} TERM, which is one period"
        why += ". Remove it, or give a frequency"
        for field in ("first_regular_date", "last_regular_date"):
            if getattr(given, field) is not None:
                yield field, why
        day = calendars.from_serial(start)
        imm_end = _in_months(given.end) and day == third_wednesday(day)
        if rules.date_generation == "FORWARD" or (
            rules.date_generation != "BACKWARD" and not imm_end
        ):
            yield "date_generation", why
    if not given.end_of_month:
        return
    from_month_end = calendars.ends_month(rules.calendar, start)
    if not any(each and each.months for each in frequencies):
        moves_end = from_month_end and _in_months(given.end)
        moves_start = _in_months(given.start) and calendars.ends_month(rules.calendar, view.today)
        if not (moves_end or moves_start):
            subject = "neither leg rolls" if swap else "the leg does not roll"
            yield "end_of_month", f"{subject} in months. Remove it, or change the frequency"
    elif from_month_end:
        first, last, _ = table.stubs[table.stub_places[row]]
        seed = (last or int(table.ends[row])) if rules.date_generation == "BACKWARD" else first
        if seed and not calendars.ends_month(rules.calendar, seed):
            yield (
                "end_of_month",
                "the rolls count from an end or a stub that is not at a month's end. Remove it, "
                "or count from the other side with date_generation",
            )


def _in_months(time: float | str) -> bool:
    tenor = Tenor.parse(time.strip()) if isinstance(time, str) else None
    return bool(tenor and tenor.in_months)
