"""Histories from a file of curves by date."""

from datetime import date

import numpy as np

from app.checks.codes import Code
from app.imports.files.sheet import MAX_CELLS
from app.imports.findings import Findings
from app.imports.series.file import opened
from app.imports.series.readings import Readings, written
from app.imports.series.values import Part, distinct, locate, understand
from app.imports.tables.evidence import doubt
from app.problems import InputError, quote
from app.runtime.settings import Settings
from app.schemas.answers import caveats
from app.schemas.calibration import HistoryInput
from app.schemas.imports import HistoriesImported, HistoryOptions
from app.schemas.reading import validate
from app.schemas.times import FIRST_YEAR, Clock
from engines.numerics import Array

_UNNAMED = "curve"


def import_history(body: bytes, options: HistoryOptions, settings: Settings) -> HistoriesImported:
    with opened(body, options, True, FIRST_YEAR, settings) as file:
        findings = file.findings
        if not options.name and any(readings.name is None for readings in file.readings):
            message = f"The file does not name its curve, so it is {quote(_UNNAMED)}."
            findings.notices.append(
                Code.NAME_ASSUMED.notice(f"{message} Set name to your market's.")
            )
        file.name(options.name, _UNNAMED)
        for readings in file.readings:
            _check_tenors(readings)
        curves = understand(file.readings, Clock(None), options, None, findings)
        histories = {name: _history(name, parts, findings) for name, parts in curves.items()}
    read_as = file.read_as(part for parts in curves.values() for part in parts)
    return HistoriesImported(
        histories=histories, read_as=read_as, warnings=caveats(findings.notices)
    )


def _check_tenors(readings: Readings) -> None:
    dated = np.array([isinstance(pillar, date) for pillar in readings.pillars])[readings.places]
    if dated.any():
        raise readings.error(
            int(dated.argmax()), "A history needs tenors, such as 5Y, and not dates."
        )


def _zero_rates(part: Part) -> Array:
    """Continuous, and in ACT/365F."""
    readings, values = part.readings, part.converted.values
    if part.meaning.is_spread and part.convention and part.convention.compounding != "continuous":
        clues = f"the spreads have {part.convention.compounding} compounding"
        mend = "They cannot be made continuous without their base. If near enough, set compounding"
        raise doubt(readings.column, clues, "compounding", f"{mend} to continuous.")
    with np.errstate(all="ignore"):
        how = part.convention
        rates = how.continuous(values, part.times) if how else -np.log(values) / part.times
    if (wild := ~(np.abs(rates) <= 1)).any():
        what = "a rate within 100%" if how else "a discount factor for a time after today"
        raise readings.error(
            int(wild.argmax()), f"{readings.values[wild.argmax()]:g} is not {what}."
        )
    return np.asarray(rates)


def _history(name: str, parts: list[Part], findings: Findings) -> HistoryInput:
    observed = np.concatenate([part.readings.days for part in parts])
    lengths = np.concatenate([part.times for part in parts])
    days, (times, first) = np.unique(observed), np.unique(lengths, return_index=True)
    if len(days) * len(times) > MAX_CELLS:
        message = f"{quote(name)} has {len(days):,} dates by {len(times):,} tenors. Split it."
        raise InputError("file", message)
    points = days.searchsorted(observed) * len(times) + times.searchsorted(lengths)
    kept = distinct(parts, points, findings)
    grid = np.full(len(days) * len(times), None)
    grid[points[kept]] = np.concatenate([_zero_rates(part) for part in parts])[kept]
    rows = grid.reshape(len(days), len(times)).tolist()
    tenors = [locate(parts, place) for place in first.tolist()]
    history = {
        "dates": [date.fromordinal(day) for day in days.tolist()],
        "tenors": [written(r.pillars[r.places[place]]) for r, place in tenors],
        "zero_rates": rows[:1],  # the rest are known to be sound, and are many
    }
    try:
        checked = validate(history, HistoryInput, f"histories.{name}")
    except InputError as error:
        raise InputError("file", str(error)) from None
    return checked.model_copy(update={"zero_rates": rows})
