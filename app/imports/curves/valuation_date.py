"""The day that a file's curves are for."""

from collections import Counter
from datetime import date, timedelta

import numpy as np

from app.checks.codes import Code
from app.imports.series import titles
from app.imports.series.file import SeriesFile
from app.imports.series.layout import Layout
from app.imports.tables import dates, tenors
from app.imports.tables.notation import Notation
from app.problems import InputError
from app.schemas.times import FIRST_YEAR, LAST_YEAR
from engines.market.dates import Tenor


def settle_today(file: SeriesFile, given: date | None) -> date | None:
    """The option; or the file's own date; or the date whose factors are all 1; or a title's; or
    that from which the file's tenors lead to its dates. Only that day's values are kept."""
    today = _observed(file, given) or given or _implied(file)
    if today and not FIRST_YEAR <= today.year <= LAST_YEAR:
        message = f"The file is for {today}, which is outside {FIRST_YEAR} to {LAST_YEAR}."
        raise InputError("valuation_date", message)
    return today


def _observed(file: SeriesFile, given: date | None) -> date | None:
    ordinals = np.unique(np.concatenate([readings.days for readings in file.readings]))
    observed = [date.fromordinal(day) for day in ordinals.tolist() if day]
    if not observed:
        return None
    today = given or (observed[0] if len(observed) == 1 else None)
    if today not in observed or (len(ordinals) > len(observed) > 1):
        span = f"{len(observed):,} dates, from {observed[0]} to {observed[-1]}"
        message = f"The file has curves for {span if observed[1:] else observed[0]}."
        raise InputError("valuation_date", f"{message} Set valuation_date to one that it has.")
    if len(observed) > 1:
        file.findings.leave_out(f"The values of {len(observed) - 1:,} other dates")
    kept = (r.where((r.days == today.toordinal()) | (r.days == 0)) for r in file.readings)
    file.readings = [readings for readings in kept if len(readings.rows)]
    return today


def _implied(file: SeriesFile) -> date | None:
    layout = file.readings[0].layout
    dated = [
        (pillar, value)
        for r in file.readings
        for place, value in zip(r.places.tolist(), r.values.tolist(), strict=True)
        if isinstance(pillar := r.pillars[place], date)
    ]
    if not dated:
        return _beside_tenors(file)
    first = min(day for day, _ in dated)
    if all(value == 1 for day, value in dated if day == first):
        _check_against_title(file, first)
        return first
    if titled := titles.stated_day(layout.columns.table, file.notation, alone=False):
        return titled[0]
    if today := _from_tenors(layout, file.notation):
        message = f"The file's tenors lead to its dates from {today}."
        file.findings.notices.append(
            Code.VALUATION_DATE_INFERRED.notice(
                f"{message} If that is not today, set valuation_date."
            )
        )
        return today
    message = "The pillars are dates, and no row is today's with factors of 1. Set valuation_date."
    raise InputError("valuation_date", message)


def _beside_tenors(file: SeriesFile) -> date | None:
    """Tenors need no date, and one moves them: 10Y from a date is 10.005 years. So a date is taken
    from a cell of its own, and one within a sentence is only pointed to."""
    table = file.readings[0].layout.columns.table
    said = titles.days_said(table, alone=False)
    if any(f": {text}" in title.plain for text, title in said):
        titled = titles.stated_day(table, file.notation, alone=False)
        return titled[0] if titled else None
    if said:
        message = (
            f"The market has no valuation_date, though {said[0][1]} gives one. Its pillars need "
            "none, but swaps do. Set valuation_date to count the pillars from it."
        )
        file.findings.notices.append(Code.VALUATION_DATE_UNUSED.notice(message))
    return None


def _check_against_title(file: SeriesFile, today: date) -> None:
    for text, title in titles.days_said(file.readings[0].layout.columns.table, alone=False):
        if all(
            dates.day(text, order, 2000, file.source.days_offset) != today for order in dates.ORDERS
        ):
            message = f"The factors are 1 on {today}, but {title} gives another day."
            raise InputError("valuation_date", f"{message} Set valuation_date to today.")


def _from_tenors(layout: Layout, notation: Notation) -> date | None:
    """Where the file has start dates, its tenors count from those, and say nothing of today."""
    if layout.tenors is None or layout.pillars is None or layout.starts:
        return None
    days = notation.dates([layout.pillars])
    rows = [*zip(layout.tenors.cells(), layout.pillars.cells(), strict=True)][:500]
    pairs = [
        (tenor, days[end])
        for period, end in rows
        if (tenor := Tenor.parse(str(tenors.tenor(period)))) and end in days and tenor.years < 150
    ]
    return _start_of(pairs, max(len(rows), 4) // 2 + 1)


def _start_of(pairs: list[tuple[Tenor, date]], needed: int) -> date | None:
    """The one day from which most tenors, and `needed` at least, lead to their dates.

    Counting back is not enough: a date may have been moved off a weekend, or cut to a month's end.
    """
    guesses = Counter(Tenor(-t.months, 0).after(end - timedelta(t.days)) for t, end in pairs)
    near = {day + timedelta(k) for day, _ in guesses.most_common(5) for k in range(-3, 4)}
    scores = {}
    for start in near:
        ends = [(tenor.after(start), end) for tenor, end in pairs]
        exact = sum(plain == end for plain, end in ends)
        scores[start] = exact + sum(_is_rolled(plain, end) for plain, end in ends), exact
    top = max(scores.values(), default=(0, 0))
    best = [day for day, score in scores.items() if score == top]
    return best[0] if len(best) == 1 and top[0] >= needed else None


def _is_rolled(plain: date, end: date) -> bool:
    """Whether `plain` is on a weekend, and `end` is the Monday after or the Friday before."""
    return plain.weekday() > 4 and (end - plain).days in (7 - plain.weekday(), 4 - plain.weekday())
