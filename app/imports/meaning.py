"""What a file's numbers are: their kind and their unit. Only what the file settles is inferred."""

import numpy as np

from app.checks.codes import Code
from app.imports.options import ignored
from app.imports.readings import Readings
from app.imports.table import words
from app.problems import InputError
from app.schemas.imports import Kind, Unit
from engines.notices import Notice
from engines.numerics import Array

_SCALES: dict[Unit, float] = {"decimal": 1.0, "percent": 100.0, "bp": 10_000.0}
_UNIT_WORDS: dict[Unit, set[str]] = {
    "percent": {"%", "percent", "pct"},
    "bp": {"bp", "bps"},
    "decimal": {"decimal", "decimals"},
}
# Bare numbers this small are rates as decimals far more often than as percent.
_PLAINLY_DECIMAL = 0.15
# The forwards that numbers must imply to pass for discount factors.
_LIKELY_FORWARDS = (-0.03, 0.25)
_LARGEST_FACTOR = 2.0


def stated_kind(text: str) -> Kind | None:
    said = {word.removesuffix("s") for word in words(text)}
    forward, zero = bool(said & {"forward", "fwd"}), "zero" in said
    if forward == zero:
        discounts = "df" in said or {"discount", "factor"} <= said or said == {"discount"}
        return "discount_factors" if discounts and not zero else None
    if "spread" in said:
        return "forward_spreads" if forward else "zero_spreads"
    return "forward_rates" if forward else "zero_rates"


def look_like_discount_factors(times: Array, values: Array) -> bool:
    """Whether they start from 1 today and fall at rates that a market could have."""
    order = times.argsort()
    times, values = times[order], values[order]
    if times[0] == 0:
        return bool(
            values[0] == 1
            and len(times) > 1
            and 0 < values[1] < 2
            and abs(np.log(values[1])) < times[1]
        )
    if values.min() <= 0 or len(times) < 2:
        return False
    forwards = -np.diff(np.log(values), prepend=0) / np.maximum(np.diff(times, prepend=0), 1 / 12)
    likely = (forwards > _LIKELY_FORWARDS[0]) & (forwards < _LIKELY_FORWARDS[1])
    return bool(likely[0] and likely.mean() > 0.9)


def _stated_unit(text: str) -> Unit | None:
    said = {*words(text.lower().replace("basis points", "bp").replace("per cent", "percent"))}
    units = [unit for unit, spellings in _UNIT_WORDS.items() if said & spellings]
    return units[0] if len(units) == 1 else None


def to_factors(
    group: list[Readings], given: Unit | None, notices: list[Notice] | None
) -> list[tuple[Array, Unit]]:
    """Discount factors as decimals, and their unit in the file.

    The option holds only for numbers too large to be decimals, since it may be meant for rates
    beside them. `notices` is None if there are such rates.
    """
    converted: list[tuple[Array, Unit]] = []
    for readings in group:
        unit = given if given and np.median(readings.values) > _LARGEST_FACTOR else "decimal"
        scales = [_SCALES[own or unit] for own in readings.units]
        converted.append((np.array(readings.values) / scales, unit))
    marked = any(given in readings.units for readings in group)
    if notices is not None and given and not marked and all(u != given for _, u in converted):
        reason = "the values are discount factors, and have the size of decimals"
        notices.append(ignored("unit", reason, "Leave it out, or set values if they are rates."))
    return converted


def to_decimals(
    group: list[Readings], given: Unit | None, title: str, notices: list[Notice]
) -> list[tuple[Array, Unit]]:
    """Rates as decimals, and their unit in the file.

    A cell's own sign comes first, then the option, the heading, the title, and last the size.
    """
    stated = [given or _stated_unit(r.column.notes) or _stated_unit(title) for r in group]
    open_ = [readings for readings, unit in zip(group, stated, strict=True) if unit is None]
    by_size = _unit_by_size(open_, notices)
    if given == "bp" and group and all(own == "decimal" for r in group for own in r.units):
        notices.append(ignored("unit", "the workbook shows every value in percent"))
    converted = []
    for readings, unit in zip(group, stated, strict=True):
        said = {*readings.units, _stated_unit(readings.column.notes)} - {None, "decimal"}
        if given and said - {given} and "decimal" not in readings.units:
            message = (
                f"The file gives {readings.column.label} in {(said - {given}).pop()}, not {given}."
            )
            raise InputError("unit", f"{message} Leave the option out.")
        units = [own or unit or by_size for own in readings.units]
        values = np.array(readings.values) / [_SCALES[own] for own in units]
        if set(units) != {"decimal"}:
            values = np.array(
                [float(f"{value:.15g}") for value in values.tolist()]
            )  # 5.6% is 0.056
        if (wild := ~(np.abs(values) <= 1)).any():
            first = int(wild.argmax())
            message = f"{readings.values[first]:g}, read as {units[first]}, is a rate beyond 100%."
            raise readings.column.error(readings.rows[first], f"{message} Check it, and the unit.")
        converted.append((values, max(set(units), key=units.count)))
    return converted


def _unit_by_size(group: list[Readings], notices: list[Notice]) -> Unit:
    """Of the bare numbers, which 0 is in any unit."""
    bare = [
        (abs(v), r, row)
        for r in group
        for v, unit, row in zip(r.values, r.units, r.rows, strict=True)
        if v and not unit
    ]
    if not bare:
        return "decimal"
    size, readings, row = max(bare, key=lambda entry: entry[0])
    if not any(any(r.units) for r in group):
        if size <= _PLAINLY_DECIMAL:
            message = (
                f"The values, up to {size:g}, are read as decimals. If they are not, set unit."
            )
            notices.append(Code.UNIT_ASSUMED.notice(message))
            return "decimal"
        if size > 100 and np.median([entry[0] for entry in bare]) > 25:
            message = f"The values, up to {size:g}, are too large for percent and are read as bp."
            notices.append(Code.UNIT_ASSUMED.notice(message))
            return "bp"
    message = (
        f"The unit of {size:g} cannot be told from the file. Set unit to decimal, percent or bp."
    )
    raise readings.column.error(row, message, "unit")
