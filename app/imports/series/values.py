"""A file's values as decimals, each of a known kind, and gathered into curves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.imports.files.reading import ignored
from app.imports.findings import Findings
from app.imports.series import kinds, units
from app.imports.series.conventions import Convention, conventions
from app.imports.series.readings import Readings
from app.problems import InputError, quote
from app.schemas.imports import ColumnRead, CurvesOptions, HistoryOptions, Kind
from app.schemas.times import Clock
from engines.numerics import Array, Indices


class Part(NamedTuple):
    """One column's share of a curve, understood. `convention` is None for discount factors."""

    readings: Readings
    times: Array
    meaning: kinds.Meaning
    converted: units.Converted
    convention: Convention | None

    def as_read(self) -> ColumnRead:
        compounding, day_count = self.convention or (None, None)
        return ColumnRead(
            heading=self.readings.column.heading,
            name=self.readings.name or "",
            values=self.meaning.kind,
            unit=self.converted.unit,
            compounding=compounding,
            day_count=day_count,
        )


def understand(
    group: Sequence[Readings],
    clock: Clock,
    options: CurvesOptions | HistoryOptions,
    base: str | None,
    findings: Findings,
) -> dict[str, list[Part]]:
    """By curve. `base` is None for a history."""
    times = [readings.times(clock) for readings in group]
    meanings = kinds.meanings(group, times, options.values, base, findings)
    kept = _one_kind_each(group, meanings, options.values, findings)
    factors = [k for k in kept if meanings[k].kind == "discount_factors"]
    places = [k for k in kept if meanings[k].kind != "discount_factors"]
    rates, kinds_ = [group[k] for k in places], [meanings[k] for k in places]
    decimals = units.to_decimals(rates, kinds_, options.unit, findings)
    decimals += units.to_factors(
        [group[k] for k in factors], options.unit, None if rates else findings
    )
    converted = dict(zip(places + factors, decimals, strict=True))
    how = conventions(rates, options, clock.today is not None, findings) if rates else []
    for option in ("compounding", "day_count"):
        if getattr(options, option) and not rates:
            findings.notices.append(ignored(option, "the values are discount factors"))
    convention = dict(zip(places, how, strict=True))
    curves: dict[str, list[Part]] = {}
    for k in kept:
        part = Part(group[k], times[k], meanings[k], converted[k], convention.get(k))
        curves.setdefault(group[k].name or "", []).append(part)
    return curves


def _one_kind_each(
    group: Sequence[Readings], meanings: list[kinds.Meaning], given: Kind | None, found: Findings
) -> list[int]:
    """The readings to keep. Of a curve that is given in two kinds, the option picks one."""
    held: dict[str | None, dict[Kind, Readings]] = {}
    for readings, meaning in zip(group, meanings, strict=True):
        held.setdefault(readings.name, {}).setdefault(meaning.kind, readings)
    for name, each in held.items():
        if len(each) > 1 and given not in each:
            both = " and ".join(f"{kind} in {r.column.label}" for kind, r in each.items())
            mend = "Pick one column with columns, or one kind with values."
            raise InputError("columns", f"{quote(name)} has {both}. {mend}")
    kept = []
    for place, (readings, meaning) in enumerate(zip(group, meanings, strict=True)):
        if len(held[readings.name]) == 1 or meaning.kind == given:
            kept.append(place)
        else:
            found.leave_out(f"The {meaning.kind} of {quote(readings.name)}: not chosen")
    return kept


def distinct(parts: Sequence[Part], points: Array | Indices, findings: Findings) -> Indices:
    """The place of the first value for each point of a curve, in the order of the points.

    `points` and the places run through the parts, one after another. A value that is given twice
    is left out the second time, or refused if it differs.
    """
    order = points.argsort(kind="stable")
    fresh = np.diff(points[order], prepend=-1) != 0
    if fresh.all():
        return order
    values = np.concatenate([part.converted.values for part in parts])
    again, first = order[~fresh], order[fresh][fresh.cumsum() - 1][~fresh]
    if (differs := values[again] != values[first]).any():
        k = int(again[differs].argmin())
        readings, place = locate(parts, again[differs][k])
        other, earlier = locate(parts, first[differs][k])
        message = (
            f"{quote(readings.name)} has another value for this point in row "
            f"{other.rows[earlier]}, {other.column.label}. Keep one, or pick with the option "
            "columns. If a column tells them apart, map it to curve."
        )
        raise readings.error(place, message)

    def repeat(later: int, earlier: int) -> str:
        (readings, place), (other, before) = locate(parts, later), locate(parts, earlier)
        where = f"Row {readings.rows[place]}, {readings.column.label}"
        return f"{where}: repeats row {other.rows[before]}"

    findings.leave_out_all(map(repeat, again, first), len(again))
    return np.asarray(order[fresh])


def locate(parts: Sequence[Part], place: int) -> tuple[Readings, int]:
    """The readings that hold a value, and its place in them."""
    for part in parts:
        if place < len(part.times):
            return part.readings, place
        place -= len(part.times)
    raise IndexError(place)
