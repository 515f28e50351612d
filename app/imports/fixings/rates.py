"""The cells of past fixings as decimals, by date."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple, cast

import numpy as np

from app.checks.codes import Code
from app.imports.files.sheet import shown
from app.imports.findings import Findings
from app.imports.fixings.layout import Series
from app.imports.tables.evidence import doubt, settle, unit_clues
from app.imports.tables.notation import Notation
from app.imports.tables.numbers import as_decimal
from app.problems import quote
from app.runtime.cancellation import checkpoint
from app.schemas.imports import Unit

_LARGEST = 0.25
_SET_UNIT = "Set unit to decimal, percent or bp."
# Since this year, only these currencies have had a rate below so little.
_YEAR_OF_RISES, _LOW_CURRENCIES, _LITTLE = 2023, ("JPY", "CHF"), 0.0015


class Cell(NamedTuple):
    """One fixing as it is written. `unit` is the cell's own."""

    row: int
    text: str
    day: date
    number: float
    unit: Unit | None


def cells_of(series: Series, days: dict[str, date], notation: Notation) -> Iterator[Cell]:
    checkpoint()
    values, dated = series.values, series.days
    for place in np.flatnonzero(series.rows).tolist():
        row, text = int(values.rows[place]), values.texts[values.codes[place]]
        if (when := dated.texts[dated.codes[place]]) not in days:
            raise dated.error(row, notation.why_no_date(when) if when else "It has no date.")
        if (found := notation.number(text)) is None:
            raise values.error(row, notation.why_no_number(text))
        yield Cell(row, text, days[when], *found)


def units_of(
    every: list[Series], cells: list[list[Cell]], given: Unit | None, findings: Findings
) -> list[Unit | None]:
    """That of each series' bare numbers; None if it has none.

    Where nothing states it, only numbers that are too large for decimals are taken as percent:
    0.05 has been both 5% and 0.05%.
    """
    bare = [[abs(cell.number) for cell in own if cell.unit is None] for own in cells]
    places = [place for place, sizes in enumerate(bare) if sizes]
    said = [
        (every[place].values, [c for remark in every[place].remarks for c in unit_clues(remark)])
        for place in places
    ]
    units: list[Unit | None] = [None] * len(every)
    for place, clue in zip(places, settle(said, given, "unit", _SET_UNIT, findings), strict=True):
        units[place] = cast(Unit, clue.value) if clue else None
    if open_ := [place for place in places if units[place] is None]:
        largest = max(max(bare[place]) for place in open_)
        if not _LARGEST < largest <= 100 * _LARGEST:
            clues = f"nothing states the unit of numbers up to {largest:g}"
            raise doubt(every[open_[0]].values, clues, "unit", _SET_UNIT)
        message = f"Rates with no unit are read as percent, since the largest is {largest:g}."
        findings.notices.append(Code.UNIT_ASSUMED.notice(message))
        units = ["percent" if place in open_ else unit for place, unit in enumerate(units)]
    return units


def add_rates(
    history: dict[date, float], series: Series, cells: list[Cell], unit: Unit | None
) -> None:
    """Add a series' fixings to those that the file has already given for its rate."""
    for cell in cells:
        rate, text = as_decimal(cell.number, cell.unit or unit or "decimal"), shown(cell.text)
        if abs(rate) > _LARGEST:
            message = f"{quote(text)} is a rate of {100 * rate:.6g}%. Mend it, or its unit."
            raise series.values.error(cell.row, message, "file" if cell.unit else "unit")
        if (other := history.setdefault(cell.day, rate)) != rate:
            message = f"{quote(text)} is a second fixing of {quote(series.name)} for {cell.day},"
            raise series.values.error(cell.row, f"{message} after {100 * other:.6g}%. Keep one.")


def check_level(series: Series, history: dict[date, float], findings: Findings) -> None:
    """Warn of decimals that were read as percent."""
    if series.index is None or series.index.currency in _LOW_CURRENCIES:
        return
    recent = [abs(rate) for day, rate in history.items() if day.year >= _YEAR_OF_RISES]
    if recent and min(recent) < _LITTLE:
        findings.notices.append(
            Code.CHECK_UNITS.notice(
                f"A fixing of {quote(series.name)} since {_YEAR_OF_RISES} is only "
                f"{100 * min(recent):.3g}%. Check the unit, and that no gap is filled with 0."
            )
        )
