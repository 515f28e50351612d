"""Histories from a file of curves by date."""

from datetime import date

import numpy as np

from app.checks.codes import Code
from app.imports import meaning
from app.imports.importing import Cell, Import
from app.imports.readings import Pillar, Readings
from app.imports.sheets import MAX_CELLS
from app.problems import InputError, quote
from app.runtime.settings import Settings
from app.schemas.answers import caveats
from app.schemas.calibration import HistoryInput
from app.schemas.imports import ColumnRead, HistoriesImported, HistoryOptions, Kind, Unit
from app.schemas.reading import validate
from app.schemas.times import FIRST_YEAR, Clock
from engines.numerics import Array

_UNNAMED = "curve"


def import_history(body: bytes, options: HistoryOptions, settings: Settings) -> HistoriesImported:
    file = Import.of(body, options, True, FIRST_YEAR, settings)
    # The readings hold all that is needed, and a long file is large.
    file.sheet.rows.clear()
    file.table.rows.clear()
    if not options.name and any(readings.name is None for readings in file.readings):
        message = (
            f"The file does not name its curve, so it is {quote(_UNNAMED)}. Set name to your "
            "market's."
        )
        file.notices.append(Code.NAME_ASSUMED.notice(message))
    file.name(options.name, _UNNAMED)
    times = [_years(readings) for readings in file.readings]
    kind: Kind = options.values or _kind(file, times)

    converted: list[tuple[Array, Unit]]
    if kind == "discount_factors":
        factors = meaning.to_factors(file.readings, options.unit, file.notices)
        converted = [
            (_zero_rates(readings, values, years), unit)
            for readings, (values, unit), years in zip(file.readings, factors, times, strict=True)
        ]
    else:
        converted = meaning.to_decimals(file.readings, options.unit, file.table.title, file.notices)
    grouped: dict[str, list[tuple[Readings, Array, Array]]] = {}
    columns = []
    for readings, years, (values, unit) in zip(file.readings, times, converted, strict=True):
        grouped.setdefault(readings.name or "", []).append((readings, years, values))
        columns.append(
            ColumnRead(
                heading=readings.column.heading, name=readings.name or "", values=kind, unit=unit
            )
        )
    histories = {name: _history(file, name, parts) for name, parts in grouped.items()}
    return HistoriesImported(
        histories=histories, read_as=file.read_as(columns), warnings=caveats(file.notices)
    )


def _years(readings: Readings) -> Array:
    lengths: dict[Pillar, float] = {}
    for row, pillar in zip(readings.rows, readings.pillars, strict=True):
        if pillar not in lengths:
            try:
                if isinstance(pillar, date):
                    raise InputError("file", "A history needs tenors, such as 5Y, and not dates.")
                lengths[pillar] = Clock(None).one(pillar, "file")
            except InputError as error:
                raise readings.column.error(row, error.errors[0][1]) from None
    return np.array([lengths[pillar] for pillar in readings.pillars])


def _kind(file: Import, times: list[Array]) -> Kind:
    """Rates and spreads calibrate alike, so only discount factors and forwards need telling
    apart."""
    first = file.readings[0]
    stated = meaning.stated_kind(first.column.notes) or meaning.stated_kind(file.table.title)
    if stated and stated.startswith("forward"):
        raise InputError(
            "values", "The file speaks of forwards. If it holds zero rates, set values."
        )
    cells = [
        (time, value)
        for readings, years in zip(file.readings, times, strict=True)
        for day, time, value in zip(readings.days, years.tolist(), readings.values, strict=True)
        if day == first.days[0] and readings.name == first.name
    ]
    if stated or any(first.units) or not meaning.look_like_discount_factors(*np.array(cells).T):
        return stated or "zero_rates"
    message = "These may be discount factors, or rates in percent."
    raise InputError("values", f"{message} Set values to discount_factors or zero_rates.")


def _zero_rates(readings: Readings, factors: Array, times: Array) -> Array:
    with np.errstate(all="ignore"):
        rates = -np.log(factors) / times
    if (wild := ~(np.abs(rates) <= 1)).any():
        first = int(wild.argmax())
        message = f"{readings.values[first]:g} is not a discount factor for a time after today."
        raise readings.column.error(readings.rows[first], message)
    return np.asarray(rates)


def _history(file: Import, name: str, parts: list[tuple[Readings, Array, Array]]) -> HistoryInput:
    days = sorted({day for readings, _, _ in parts for day in readings.days if day})
    tenors = {
        t: p
        for readings, years, _ in parts
        for t, p in zip(years.tolist(), readings.pillars, strict=True)
    }
    times, day_places = np.array(sorted(tenors)), {day: place for place, day in enumerate(days)}
    if len(days) * len(times) > MAX_CELLS:
        raise InputError(
            "file", f"{quote(name)} has {len(days):,} dates by {len(times):,} tenors. Split it."
        )
    places = [
        np.array([day_places[day] for day in readings.days if day]) * len(times)
        + times.searchsorted(years)
        for readings, years, _ in parts
    ]
    counts, grid = np.bincount(np.concatenate(places)), np.full(len(days) * len(times), None)
    seen: dict[int, Cell] = {}
    for (readings, _, values), mine in zip(parts, places, strict=True):
        grid[mine] = values
        for k in np.nonzero(counts[mine] > 1)[0]:
            file.keep_once(seen, mine[k], values[k], readings.rows[k], readings.column, name)
    history = {
        "dates": days,
        "tenors": [tenors[time] for time in times.tolist()],
        "zero_rates": grid.reshape(len(days), len(times)).tolist(),
    }
    try:
        return validate(history, HistoryInput, f"histories.{name}")
    except InputError as error:
        raise InputError("file", str(error)) from None
