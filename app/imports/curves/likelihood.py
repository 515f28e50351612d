"""Whether curves, as they were read, could be one market's."""

import numpy as np

from app.checks.codes import Code
from app.imports.curves.forms import FileCurve
from app.imports.findings import Findings
from app.imports.series.values import locate
from app.imports.tables.evidence import Nearness, doubt
from app.problems import quote

_MEND = "Set values to zero_rates or zero_spreads, or say what the column holds with mapping."
# As decimals: a spread that is as large as a rate, and a jump from one pillar to the next.
_LIKE_A_RATE, _JUMP = 0.015, 0.02
_USUAL_RATES = (-0.03, 0.3)


def check_likely(curves: dict[str, FileCurve], base: FileCurve | None, findings: Findings) -> None:
    """Refuse rates that seem to be spreads, or the reverse. Warn of a value that stands out."""
    for name, curve in curves.items():
        if base and curve is not base:
            _check_level(curve, base)
        _check_values(name, curve, findings)


def _check_level(curve: FileCurve, base: FileCurve) -> None:
    part = curve.parts[0]
    level, column = part.meaning.level, part.readings.column
    if curve.kind == "discount_factors" or (level and level.remark.nearness <= Nearness.OPTION):
        return
    own, beside = float(np.median(curve.values)), float(np.median(base.zero_rates()))
    sizes = f"its values are about {100 * own:.3g}% and the base's {100 * beside:.3g}%"
    nearer_base = abs(own - beside) < abs(own)
    if part.meaning.is_spread and nearer_base and abs(own) > _LIKE_A_RATE:
        raise doubt(column, f"{level}, but {sizes}", "values", _MEND)
    in_bp = part.converted.unit == "bp" != base.parts[0].converted.unit
    if not part.meaning.is_spread and in_bp and not nearer_base:
        clues = f"nothing says spreads, but it alone is in bp, and {sizes}"
        raise doubt(column, clues, "values", _MEND)


def _check_values(name: str, curve: FileCurve, findings: Findings) -> None:
    rates = curve.zero_rates()
    steps = np.diff(rates)
    spike = (np.minimum(np.abs(steps[:-1]), np.abs(steps[1:])) > _JUMP) & (
        steps[:-1] * steps[1:] < 0
    )
    odd = (rates < _USUAL_RATES[0]) | (rates > _USUAL_RATES[1])
    odd[1:-1] |= spike & ("forward" not in curve.kind)
    if odd.any():
        readings, place = locate(curve.parts, int(curve.places[odd.argmax()]))
        findings.notices.append(
            Code.CHECK_UNITS.notice(
                f"Row {readings.rows[place]}, {readings.column.label}: {readings.values[place]:g} "
                f"gives {quote(name)} a rate of {100 * rates[odd.argmax()]:.3g}%, which is unlike "
                "a market's or its neighbours'. Check it, and its unit."
            )
        )
