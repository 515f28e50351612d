"""A market from a file of curves."""

from collections import Counter
from datetime import date, timedelta
from typing import Any

import numpy as np

from app.checks.codes import Code
from app.imports import meaning
from app.imports.importing import Cell, Import
from app.imports.options import ignored
from app.imports.readings import Pillar, Readings
from app.problems import InputError, listing, quote
from app.runtime.settings import Settings
from app.schemas.answers import caveats
from app.schemas.imports import ColumnRead, CurvesImported, CurvesOptions, Kind
from app.schemas.market import MarketInput, fold
from app.schemas.reading import validate
from app.schemas.times import Clock
from engines.market.dates import Tenor
from engines.notices import Notice
from engines.numerics import Array

_Cells = dict[float, Cell]  # by time


def import_curves(body: bytes, options: CurvesOptions, settings: Settings) -> CurvesImported:
    given = options.valuation_date
    file = Import.of(body, options, False, given.year - 1 if given else 2000, settings)
    today = _valuation_date(file, given)
    file.name(options.name, options.currency or "curve")
    names = list(dict.fromkeys(r.name or "" for r in file.readings))
    currency, base = _currency_and_base(names, options, file.notices)
    clock = Clock(today)
    times = [_times(readings, clock) for readings in file.readings]
    kinds = _kinds(file, times, options.values, base)

    rates = [r for r, kind in zip(file.readings, kinds, strict=True) if kind != "discount_factors"]
    converted = iter(meaning.to_decimals(rates, options.unit, file.table.title, file.notices))
    discounts = [r for r, k in zip(file.readings, kinds, strict=True) if k == "discount_factors"]
    factors = iter(meaning.to_factors(discounts, options.unit, None if rates else file.notices))
    found: dict[str, tuple[Kind, _Cells]] = {}
    pillars: dict[tuple[str, float], Pillar] = {}
    columns = []
    for readings, years, kind in zip(file.readings, times, kinds, strict=True):
        values, unit = next(factors if kind == "discount_factors" else converted)
        name = readings.name or ""
        first_kind, seen = found.setdefault(name, (kind, {}))
        if first_kind != kind:
            raise InputError(
                "columns", f"{quote(name)} has {first_kind} and {kind}. Pick one column."
            )
        for time, value, row, pillar in zip(
            years.tolist(), values.tolist(), readings.rows, readings.pillars, strict=True
        ):
            file.keep_once(seen, time, value, row, readings.column, name)
            pillars[name, time] = pillar
        columns.append(
            ColumnRead(heading=readings.column.heading, name=name, values=kind, unit=unit)
        )

    curves = {}
    for name, (kind, seen) in found.items():
        order = sorted(seen)
        written = [_written(pillars[name, time]) for time in order]
        curves[name] = {"pillars": written, kind: [seen[time][0] for time in order]}
    market: dict[str, Any] = {"valuation_date": today} if today else {}
    market |= {"currency": currency} | ({"base": base} if fold(base) != fold(currency) else {})
    checked = _check(market | {"curves": curves}, base, found, file.notices)
    if options.base and len(found) == 1 and fold(checked.base or currency) != fold(base):
        reason = f"the file's only curve is {quote(names[0])}, which is therefore the base"
        file.notices.append(ignored("base", reason, "Leave it out, or rename the curve with name."))
    return CurvesImported(
        market=checked, read_as=file.read_as(columns), warnings=caveats(file.notices)
    )


def _written(pillar: Pillar) -> str | float:
    return pillar.isoformat() if isinstance(pillar, date) else pillar


def _valuation_date(file: Import, given: date | None) -> date | None:
    """The option; or the file's own date; or the date whose factors are all 1; or that from which
    the file's tenors lead to its dates."""
    if observed := {day for readings in file.readings for day in readings.days if day}:
        today = given or (min(observed) if len(observed) == 1 else None)
        if today not in observed:
            span = (
                f"The file has curves for {len(observed):,} dates, from {min(observed)} to "
                f"{max(observed)}."
            )
            raise InputError("valuation_date", f"{span} Set valuation_date to one of them.")
        if len(observed) > 1:
            file.table.left_out.append(f"The rows of {len(observed) - 1:,} other dates")
        file.readings = [kept for r in file.readings if (kept := r.on(today)).rows]
        return today
    dated = [
        (p, v)
        for r in file.readings
        for p, v in zip(r.pillars, r.values, strict=True)
        if isinstance(p, date)
    ]
    if given or not dated:
        return given
    first = min(day for day, _ in dated)
    if all(value == 1 for day, value in dated if day == first):
        return first
    if today := _from_tenors(file):
        message = (
            f"The file's tenors lead to its dates from {today}. If that is not today, set "
            "valuation_date."
        )
        file.notices.append(Code.VALUATION_DATE_INFERRED.notice(message))
        return today
    message = "The pillars are dates, and no row is today's with factors of 1. Set valuation_date."
    raise InputError("valuation_date", message)


def _from_tenors(file: Import) -> date | None:
    layout = file.reader.layout
    if layout.tenors is None or layout.pillars is None:
        return None
    tenors, days = (file.reader.pillars_of(column) for column in (layout.tenors, layout.pillars))
    votes: Counter[date] = Counter()
    rows = file.table.rows[:500]
    for _, row in rows:
        tenor, day = (
            Tenor.parse(str(tenors.get(layout.tenors.of(row)))),
            days.get(layout.pillars.of(row)),
        )
        if tenor and isinstance(day, date) and tenor.years < 150:
            votes[Tenor(-tenor.months, 0).after(day - timedelta(tenor.days))] += 1
    return next((day for day, count in votes.items() if 2 * count > max(len(rows), 4)), None)


def _currency_and_base(
    names: list[str], options: CurvesOptions, notices: list[Notice]
) -> tuple[str, str]:
    lone_code = len(names) == 1 and len(names[0]) == 3 and names[0].isalpha() and names[0].isupper()
    currency = options.currency or (names[0] if lone_code else None)
    if currency is None:
        message = f"The file does not say which currency its curves, {listing(names)}, discount."
        raise InputError("currency", f"{message} Set currency to that of the flows.")
    wanted = options.base or currency
    base = next((name for name in names if fold(name) == fold(wanted)), None)
    return currency, base or wanted


def _times(readings: Readings, clock: Clock) -> Array:
    times = []
    for row, pillar in zip(readings.rows, readings.pillars, strict=True):
        try:
            times.append(clock.one(_written(pillar), "file"))
        except InputError as error:
            raise InputError(
                "file", f"Row {row}, pillar of {readings.column.label}: {error.errors[0][1]}"
            ) from None
    return np.array(times)


def _kinds(file: Import, times: list[Array], given: Kind | None, base: str) -> list[Kind]:
    """The option, or else the heading, the title, or the look of discount factors."""
    by_name: dict[str | None, list[tuple[Array, list[float]]]] = {}
    for readings, years in zip(file.readings, times, strict=True):
        by_name.setdefault(readings.name, []).append((years, readings.values))
    factors = {
        name: meaning.look_like_discount_factors(
            *(np.concatenate(part) for part in zip(*parts, strict=True))
        )
        for name, parts in by_name.items()
    }
    kinds: list[Kind | None] = []
    for readings in file.readings:
        kind = (
            given
            or meaning.stated_kind(readings.column.notes)
            or meaning.stated_kind(file.table.title)
        )
        looks = factors[readings.name] and not {"percent", "bp"} & {*readings.units}
        kind = kind or ("discount_factors" if looks else None)
        if kind and "spread" in kind and readings.name == base:
            kind = "zero_rates" if kind == "zero_spreads" else "forward_rates"
            message = (
                f"The base {quote(base)} cannot be a spread over itself, and is read as {kind}."
            )
            file.notices.append(Code.BASE_READ_AS_RATES.notice(message))
        kinds.append(kind)
    if unknown := [r.name for r, kind in zip(file.readings, kinds, strict=True) if kind is None]:
        if any(kinds):
            message = f"{listing(dict.fromkeys(unknown))} do not look like the other curves."
            raise InputError("columns", f"{message} Pick the curves with columns, or set values.")
        raise InputError(
            "values",
            "The kind of value cannot be told from the file. Set values to discount_factors, "
            "zero_rates, zero_spreads, forward_rates or forward_spreads.",
        )
    return [kind for kind in kinds if kind]


def _check(
    market: dict[str, Any], base: str, found: dict[str, tuple[Kind, _Cells]], notices: list[Notice]
) -> MarketInput:
    """Refuse now, by row and column, whatever a request would refuse."""
    trial = market
    if base not in found and any("spread" in kind for kind, _ in found.values()):
        message = f"The curves are spreads. Add their base, {quote(base)}, before using the market."
        notices.append(Code.BASE_MISSING.notice(message))
        trial = market | {"curves": market["curves"] | {base: {"flat_rate": 0.0}}}
    elif base not in found:
        market = trial = market | {"base": next(iter(found))}
        if len(found) > 1:
            message = (
                f"No curve is named {quote(base)}, so the first is the base. If it is not, set "
                "base."
            )
            notices.append(Code.BASE_ASSUMED.notice(message))
    try:
        validate(trial, MarketInput, "market").resolve()
    except InputError as error:
        field, message = error.errors[0]
        name, _, index = field.removeprefix("market.curves.").rpartition(".")
        if index.isdecimal() and (entry := found.get(name.rpartition(".")[0])):
            _, row, column = entry[1][sorted(entry[1])[int(index)]]
            raise column.error(row, message) from None
        raise InputError("file", f"{field}: {message}") from None
    return validate(market, MarketInput, "market")
