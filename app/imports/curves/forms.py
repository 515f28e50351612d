"""From a curve's values to the form in which a request states it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from app.checks.codes import Code
from app.imports.findings import Findings
from app.imports.series.conventions import Convention
from app.imports.series.readings import written
from app.imports.series.values import Part, distinct, locate
from app.imports.tables.evidence import doubt
from app.imports.tables.notation import Notation
from app.problems import InputError, quote
from app.schemas.fields import MAX_PILLARS
from app.schemas.imports import Kind
from engines.numerics import Array, Indices

# Days by which a period may start off the end of the one before, as a spot lag does.
_LAG = 7


class FileCurve(NamedTuple):
    """In order of time. `places` are those of its values among its parts'."""

    parts: Sequence[Part]
    places: Indices
    times: Array
    values: Array

    @classmethod
    def of(cls, parts: Sequence[Part], findings: Findings) -> "FileCurve":
        first = parts[0]
        for part in parts[1:]:
            if (part.convention, part.meaning.instantaneous) != (
                first.convention,
                first.meaning.instantaneous,
            ):
                both = f"{first.readings.column.label} and {part.readings.column.label}"
                message = (
                    f"The rates of {quote(first.readings.name)} differ in convention in {both}."
                )
                raise InputError("columns", f"{message} Pick one, or give discount factors.")
        times = np.concatenate([part.times for part in parts])
        places = distinct(parts, times, findings)
        if len(places) > MAX_PILLARS:
            raise InputError(
                "file", f"{quote(first.readings.name)} has over {MAX_PILLARS:,} pillars."
            )
        _check_not_interleaved(parts)
        values = np.concatenate([part.converted.values for part in parts])
        return cls(parts, places, times[places], values[places])

    @property
    def kind(self) -> Kind:
        return self.parts[0].meaning.kind

    @property
    def convention(self) -> Convention:
        return self.parts[0].convention or Convention()

    def zero_rates(self) -> Array:
        """Roughly, to judge sizes by: a forward stands in for the zero rate."""
        if self.kind != "discount_factors":
            return self.values
        return np.asarray(-np.log(np.maximum(self.values, 1e-300)) / np.maximum(self.times, 0.25))

    def error(self, pillar: int, message: str) -> InputError:
        readings, place = locate(self.parts, int(self.places[pillar]))
        return readings.error(place, message)


def _check_not_interleaved(parts: Sequence[Part]) -> None:
    """A curve may run on in a second column. One whose pillars fall among the first's is another
    curve that lacks a name of its own."""
    long = sorted((p for p in parts if len(p.times) > 1), key=lambda part: float(part.times.min()))
    for one, other in pairwise(long):
        among = other.times[other.times < one.times.max()]
        if one.readings.column is not other.readings.column and not np.isin(among, one.times).all():
            first, second = (
                f"{p.readings.column.label} from row {p.readings.rows[0]}" for p in (one, other)
            )
            message = f"Both {first} and {second} would be the curve {quote(one.readings.name)}."
            raise InputError("mapping", f"{message} Name each with mapping, as in column B=EUR.")


def form_of(
    curve: FileCurve, base: FileCurve | None, notation: Notation, findings: Findings
) -> dict[str, Any]:
    """A request's zero rates take a convention. Its forwards and spreads are continuous."""
    pillars = [p.readings.pillars[k] for p in curve.parts for k in p.readings.places.tolist()]
    values, convention, kept = curve.values, curve.convention, slice(None)
    stated: dict[str, str] = {}
    if curve.kind == "zero_rates":
        usual = Convention()._asdict()
        stated = {name: how for name, how in convention._asdict().items() if how != usual[name]}
    elif "spread" in curve.kind and convention.compounding != "continuous":
        values = _continuous_spreads(curve, base)
    elif curve.kind != "discount_factors":
        values = convention.continuous(values, _periods(curve))
    if curve.parts[0].meaning.instantaneous:
        values, kept = _averaged(curve, values, findings), slice(int(curve.times[0] == 0), None)
    elif "forward" in curve.kind:
        _check_periods_adjoin(curve, notation)
    written_ = [written(pillars[place]) for place in curve.places[kept].tolist()]
    return {"pillars": written_, curve.kind: values[kept].tolist(), **stated}


def _periods(curve: FileCurve) -> Array:
    return np.diff(curve.times, prepend=0.0) if "forward" in curve.kind else curve.times


def _continuous_spreads(curve: FileCurve, base: FileCurve | None) -> Array:
    """A spread between compounded rates depends on the base's rates at the same pillars."""
    if (
        base is None
        or (base.kind, base.convention)
        != (curve.kind.replace("spreads", "rates"), curve.convention)
        or not np.isin(curve.times, base.times).all()
        or ("forward" in curve.kind and len(curve.times) != len(base.times))
    ):
        clues = (
            f"the spreads have {curve.convention.compounding} compounding, and the file lacks "
            "their base's rates at the same pillars and in the same way"
        )
        mend = "Add those, or set compounding to continuous."
        raise doubt(curve.parts[0].readings.column, clues, "compounding", mend)
    rates, periods = base.values[base.times.searchsorted(curve.times)], _periods(curve)
    continuous = curve.convention.continuous
    return continuous(rates + curve.values, periods) - continuous(rates, periods)


def _averaged(curve: FileCurve, forwards: Array, findings: Findings) -> Array:
    message = (
        f"The instantaneous forwards of {quote(curve.parts[0].readings.name)} are taken as linear "
        "between pillars and flat before the first, and each period is given their average."
    )
    findings.notices.append(Code.CONVENTION_ASSUMED.notice(message))
    return np.asarray((forwards + np.append(forwards[0], forwards[:-1])) / 2)


def _check_periods_adjoin(curve: FileCurve, notation: Notation) -> None:
    """A forward holds from the pillar before, so any start date must be that one."""
    readings = curve.parts[0].readings
    if starts := readings.layout.starts:
        days = notation.dates([starts])
        cells = np.array(starts.codes)[starts.rows.searchsorted(readings.rows)]
        begins = np.array([days[t].toordinal() if t in days else np.nan for t in starts.texts])[
            cells
        ]
        order = curve.parts[0].times.argsort()
        offsets = begins[order] - 365 * np.append(0, curve.parts[0].times[order][:-1])
        if (off := ~(np.abs(offsets - offsets[0]) <= _LAG)).any():
            message = "This period does not start where the one before ends, as a forward's must."
            raise starts.error(int(readings.rows[order][off.argmax()]), message)
