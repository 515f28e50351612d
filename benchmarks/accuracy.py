"""The numerical methods against the reference curves."""

import numpy as np

from benchmarks.cases import Resolved, references
from benchmarks.measure import table
from engines.ctd import auto, fd, mc, methods, projection

_OPTIONS: tuple[methods.Options, ...] = (
    auto.Options(),
    projection.Options(),
    fd.Options(),
    mc.Options(),
)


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
        "worst-error": f"{worst:.3f} bp on {len(rows)} reference cases",
    }
