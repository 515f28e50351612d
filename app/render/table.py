"""A table, and a curve as one. `tables` has the rest, and so imports every answer's schema."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from app.schemas.curves import CurveResponse


class Table(NamedTuple):
    """`summary` is said above it at a terminal, and so is `above`. Neither is in a CSV file."""

    summary: list[str]
    header: list[str]
    rows: Iterable[Sequence[object]]
    above: "Table | None" = None


def of_columns(summary: list[str], columns: dict[str, Sequence[object] | None]) -> Table:
    given = {name: values for name, values in columns.items() if values is not None}
    return Table(summary, list(given), zip(*given.values(), strict=False))


def curve_table(a: CurveResponse) -> Table:
    return of_columns(
        [f"Method: {a.method}"],
        {
            "time": a.times, "date": a.dates, "discount_factor": a.discount_factors,
            "zero_rate": a.zero_rates, "forward_rate": a.forward_rates,
            "adjustment_bp": a.adjustment_bp, "intrinsic_bp": a.intrinsic_bp,
            "time_value_bp": a.time_value_bp, "error_bp": a.error_bp,
        },
    )  # fmt: skip
