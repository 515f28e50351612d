"""The unit of a file's numbers, and whether a market could have them in it."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from app.checks.codes import Code
from app.imports.files.reading import ignored
from app.imports.findings import Findings
from app.imports.series.kinds import Meaning
from app.imports.series.readings import CELL_UNITS, Readings
from app.imports.tables import numbers
from app.imports.tables.evidence import Clue, Nearness, Remark, doubt, nearest, settle, unit_clues
from app.schemas.imports import Unit
from engines.numerics import Array

_MEND = "Set unit to decimal, percent or bp."
# Bare numbers this small are rates as decimals far more often than as percent.
_PLAINLY_DECIMAL = 0.15
# Spreads between collaterals lie within this, as a decimal.
_WIDEST_SPREAD = 0.03
_LARGEST_FACTOR = 2.0


class Converted(NamedTuple):
    """Values as decimals, the unit that most of them were in, and the clue to it."""

    values: Array
    unit: Unit
    clue: Clue | None = None


def to_factors(
    group: Sequence[Readings], given: Unit | None, findings: Findings | None
) -> list[Converted]:
    """Discount factors. A unit holds only for numbers too large to be decimals, since it may be
    meant for rates beside them. `findings` is None if there are such rates."""
    converted = []
    for readings in group:
        said = nearest(c for c in readings.clues(unit_clues) if c.firm)
        stated = given or cast(Unit, said[0].value if len(said) == 1 else "decimal")
        unit = stated if np.median(readings.values) > _LARGEST_FACTOR else "decimal"
        converted.append(Converted(readings.values / _scales(readings, unit), unit))
    marked = any(CELL_UNITS.index(given) in readings.units for readings in group)
    if findings and given and group and not marked and all(c.unit != given for c in converted):
        reason = "the values are discount factors, and have the size of decimals"
        mend = "Leave it out, or set values if they are rates."
        findings.notices.append(ignored("unit", reason, mend))
    return converted


def to_decimals(
    group: Sequence[Readings], meanings: Sequence[Meaning], given: Unit | None, findings: Findings
) -> list[Converted]:
    """Rates and spreads. A cell's own sign comes first, then what is said of it, then its size."""
    said = [(r.column, _clues(r, m, given)) for r, m in zip(group, meanings, strict=True)]
    shown = all((r.units == CELL_UNITS.index("decimal")).all() for r in group)
    if given == "bp" and group and shown:
        findings.notices.append(ignored("unit", "the workbook shows every value in percent"))
    counted = settle(said, given, "unit", _MEND, findings)
    converted = {}
    for spread in (False, True):
        places = [k for k, meaning in enumerate(meanings) if meaning.is_spread == spread]
        alike, clues = [group[k] for k in places], [counted[k] for k in places]
        by_size = _unit_by_size(alike, clues, spread, findings)
        for place, readings, clue in zip(places, alike, clues, strict=True):
            converted[place] = _converted(
                readings, cast(Unit, clue.value) if clue else by_size, clue
            )
        _check_sizes(alike, [converted[k] for k in places], [meanings[k] for k in places])
    return [converted[place] for place in range(len(group))]


def _bare(readings: Readings) -> Array:
    """The sizes of the numbers that state no unit, and 0 for the others. 0 is so in any unit."""
    return np.where(readings.units == 0, np.abs(readings.values), 0.0)


def _clues(readings: Readings, meaning: Meaning, given: Unit | None) -> list[Clue]:
    """Of a title's "rates in percent and spreads in bp", a column takes its own part."""
    if not _bare(readings).any():
        unit = CELL_UNITS[readings.units.max()]
        own = Remark(
            f"{readings.values[readings.units.argmax()]:g} {unit}", "the cell", Nearness.CELL
        )
        return [Clue(unit if unit and unit != "decimal" else given or "decimal", own)]
    found = readings.clues(unit_clues)
    other = "rate" if meaning.is_spread else "spread"
    suited = [c for c in found if c.about != other or c.remark.nearness < Nearness.SUBTITLE]
    odd = [clue for clue in found if not clue.firm and not given]
    return odd or (suited if any(clue.firm for clue in suited) else found)


def _unit_by_size(
    group: list[Readings], clues: list[Clue | None], spread: bool, findings: Findings
) -> Unit:
    """For those of the readings whose unit nothing states, if none beside them is in another."""
    open_ = [readings for readings, clue in zip(group, clues, strict=True) if clue is None]
    if not open_:
        return "decimal"
    readings = max(open_, key=lambda each: float(_bare(each).max()))
    sizes = np.concatenate([_bare(each) for each in open_])
    size, unit = sizes.max(), None
    if size <= (_WIDEST_SPREAD if spread else _PLAINLY_DECIMAL):
        unit = "decimal"
    elif size > 100 and np.median(sizes[sizes > 0]) > 25:
        unit = "bp"
    marked = {CELL_UNITS[code] for each in open_ for code in np.unique(each.units)} - {None}
    beside = [clue for clue in clues if clue and clue.value != unit]
    if unit is None or marked - {unit} or beside:
        though = f", though for another column {beside[0]}" if beside else ""
        message = f"The unit of {size:g} cannot be told from the file{though}. {_MEND}"
        raise readings.error(int(_bare(readings).argmax()), message, "unit")
    how = "read as decimals. If they are not, set unit."
    how = how if unit == "decimal" else "too large for percent and are read as bp."
    findings.notices.append(Code.UNIT_ASSUMED.notice(f"The values, up to {size:g}, are {how}"))
    return cast(Unit, unit)


def _scales(readings: Readings, unit: Unit) -> Array:
    return np.array([numbers.SCALES[own or unit] for own in CELL_UNITS])[readings.units]


def _converted(readings: Readings, unit: Unit, clue: Clue | None) -> Converted:
    scales = _scales(readings, unit)
    values: Array = readings.values / scales
    if (wild := ~(np.abs(values) <= 1)).any():
        first = int(wild.argmax())
        read = f"{readings.values[first]:g}, read as {CELL_UNITS[readings.units[first]] or unit}"
        raise readings.error(first, f"{read}, is a rate beyond 100%. Check it, and the unit.")
    if (scales != 1).any():
        values = _as_written(values)
    most = CELL_UNITS[int(np.bincount(readings.units).argmax())]
    return Converted(values, most or unit, clue)


def _as_written(values: Array) -> Array:
    """To 15 digits, so that 5.6% is 0.056 and not the float beside it."""
    rounded = np.round(values, 15)
    long = np.flatnonzero(np.abs(rounded - values) > 2 * np.spacing(np.abs(values)))
    rounded[long] = [float(f"{value:.15g}") for value in values[long].tolist()]
    return rounded


def _check_sizes(
    group: list[Readings], converted: list[Converted], meanings: list[Meaning]
) -> None:
    """Refuse a unit in which the numbers are unlike any market's, unless the option gives it.
    The columns are all of rates, or all of spreads."""
    stated = [
        (readings, each.clue, meaning, bare)
        for readings, each, meaning in zip(group, converted, meanings, strict=True)
        if each.clue and each.clue.remark.nearness not in (Nearness.OPTION, Nearness.MAPPING)
        if len(bare := readings.values[_bare(readings) > 0])
    ]
    # A spreadsheet's cells in percent are saved as decimals, beneath the same heading.
    small = [0.004 < bare.min() <= bare.max() <= _PLAINLY_DECIMAL for *_, bare in stated]
    for readings, clue, meaning, bare in stated:
        size = float(np.median(np.abs(bare)))
        decimal = size / numbers.SCALES[cast(Unit, clue.value)]
        outright = not meaning.is_spread and (meaning.level or not readings.days.any())
        if meaning.is_spread:
            unlikely = decimal > _WIDEST_SPREAD and not clue.is_close
        elif clue.value == "percent":
            formatted = CELL_UNITS.index("decimal") in readings.units
            unlikely = bool(outright and all(small)) or (formatted and size <= _PLAINLY_DECIMAL)
        else:
            unlikely = decimal > 0.5 or bool(
                outright and not clue.is_close and decimal < 0.001 and clue.value == "bp"
            )
        if unlikely:
            kind = "spread" if meaning.is_spread else "rate"
            clues = f"{clue}, but {size:g} would then be a {kind} of {100 * decimal:.3g}%"
            raise doubt(readings.column, clues, "unit", _MEND)
