"""The numerical methods against the reference curves."""

import numpy as np

from benchmarks.cases import Resolved, references
from benchmarks.measure import table
from engines.ctd import auto, fd, mc, methods, projection
from engines.ctd.fd import plane
from engines.ctd.fd.factors import Factors
from engines.ctd.timeline import Timeline

_OPTIONS: tuple[methods.Options, ...] = (
    auto.Options(),
    projection.Options(),
    fd.Options(),
    mc.Options(),
)
_GRIDS = ((32, 2), (64, 4), (128, 8), (256, 16))


def unextrapolated_errors(name: str) -> list[float]:
    """The error in bp at 30 years of single `fd` runs, each with twice the cells and steps."""
    reference = references()[name]
    rates, errors = Resolved(reference.request).rates(), []
    for cells, steps_per_year in _GRIDS:
        steps = Timeline.build(rates, 30, steps_per_year).fine
        forwards = plane.run(Factors.of(rates), steps, np.linspace(-6.5, 6.5, cells + 1))
        intrinsic = rates.envelope.curve.zero_rate(reference.times)[-1]
        errors.append(
            1e4 * float(intrinsic + forwards @ steps.widths / 30 - reference.zero_rates[-1])
        )
    return errors


def _convergence() -> str:
    rows = []
    for name in ("two_rates_stressed", "two_rates_unequal", "three_anticorrelated"):
        errors = unextrapolated_errors(name)
        order = np.log2(np.diff(errors)[-2] / np.diff(errors)[-1])
        rows.append([f"`{name}`", *(f"{error:.4f}" for error in errors), f"{order:.2f}"])
    return table(["Case", *(f"{cells}, {steps}" for cells, steps in _GRIDS), "Order"], rows)


def run() -> dict[str, str]:
    rows, worst = [], 0.0
    for reference in references().values():
        rates, times = Resolved(reference.request).rates(), reference.times
        row = [f"`{reference.name}`", f"{reference.uncertainty_bp.max():.3f}"]
        for options in _OPTIONS:
            if methods.method_of(options).obstacle(rates):
                row.append("")
                continue
            curve = methods.solve(rates, times[-1], options)
            assert curve.error is not None
            error = 1e4 * float(np.abs(curve.zero_rate(times) - reference.zero_rates).max())
            row.append(f"{error:.3f} ({1e4 * curve.error.at(times).max():.3f})")
            if isinstance(options, auto.Options):
                row[-1] += f" `{curve.method}`"
                worst = max(worst, error)
        rows.append(row)
    return {
        "accuracy": table(
            ["Case", "Its uncertainty", "`auto`", "`projection`", "`fd`", "`mc`"], rows
        ),
        "convergence": _convergence(),
        "worst-error": f"{worst:.3f} bp on {len(rows)} reference cases",
    }
