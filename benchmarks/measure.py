"""Timing, the QuantLib baseline, and tables."""

import math
import statistics
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import QuantLib as ql

from benchmarks.cases import Resolved
from engines.ctd import methods

_Key = TypeVar("_Key")

_TODAY = ql.Date(10, 2, 2025)
_MONTHS = [_TODAY + ql.Period(month, ql.Months) for month in range(361)]
_FACTORS = [
    [math.exp(-(rate + tilt * month) * month / 12) for month in range(361)]
    for rate, tilt in ((0.03, 0.0), (0.032, -1e-5), (0.028, 1e-5))
]


def baseline() -> list[float]:
    """Intrinsic value alone, as a QuantLib user writes it.

    Build three monthly curves to 30 years, chain the smallest discount ratio month by month
    into a new curve, and read 120 factors. The dates are made beforehand and each factor is
    read once, which makes this a quick version of it.
    """
    day_count = ql.Actual365Fixed()
    curves = [ql.DiscountCurve(_MONTHS, factors, day_count) for factors in _FACTORS]
    read = [[curve.discount(day) for day in _MONTHS] for curve in curves]
    chained = [1.0]
    for month in range(360):
        chained.append(chained[-1] * min(factors[month + 1] / factors[month] for factors in read))
    cheapest = ql.DiscountCurve(_MONTHS, chained, day_count)
    return [cheapest.discount(day) for day in _MONTHS[3::3]]


def solving(request: dict[str, Any], options: methods.Options) -> Callable[[], object]:
    """From a market's curves to the zero rates at the request's tenors."""
    case = Resolved(request)
    return lambda: methods.solve(case.rates(), case.horizon, options).zero_rate(case.times)


def median_seconds(tasks: Mapping[_Key, Callable[[], object]], rounds: int) -> dict[_Key, float]:
    """Each task's median of `seconds_by_round`."""
    return {key: statistics.median(times) for key, times in seconds_by_round(tasks, rounds).items()}


def seconds_by_round(
    tasks: Mapping[_Key, Callable[[], object]], rounds: int
) -> dict[_Key, list[float]]:
    """Each task's times. They take turns, so that a machine's changes of pace fall on all alike.

    Each is timed on its second call in a turn, when it has the processor's caches to itself.
    """
    seconds: dict[_Key, list[float]] = {key: [] for key in tasks}
    for _ in range(rounds):
        for key, task in tasks.items():
            task()
            start = time.perf_counter()
            task()
            seconds[key].append(time.perf_counter() - start)
    return seconds


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    digits = 2 - math.floor(math.log10(abs(value))) if value else 0
    return f"{round(value, digits):,.{max(digits, 0)}f}"


def milliseconds(seconds: float) -> str:
    return f"{figure(1e3 * seconds)} ms"


class Judged(str):
    """A figure as the docs show it. Its target, and whether it is met, are for the terminal."""

    target: str
    met: bool


def against(
    value: float, target: float, unit: str = "x", most: bool = True, shown: str = ""
) -> Judged:
    """A table's cell for a figure that has a target. `shown` replaces its usual digits."""
    cell = Judged(shown or f"{figure(value)}{unit}")
    cell.target = f"{'at most' if most else 'at least'} {target:g}{unit}"
    cell.met = value <= target if most else value >= target
    return cell


class Table(str):
    """A Markdown table of figures alone, which keeps its cells so that they can be judged."""

    header: list[str]
    rows: list[list[str]]

    def with_targets(self) -> str:
        return table(self.header, ([_with_target(cell) for cell in row] for row in self.rows))

    def misses(self) -> list[str]:
        return [
            f"{row[0]} (row {number}), {heading}: {_with_target(cell)}"
            for number, row in enumerate(self.rows, 1)
            for heading, cell in zip(self.header, row, strict=False)
            if isinstance(cell, Judged) and not cell.met
        ]


def _with_target(cell: str) -> str:
    if isinstance(cell, Judged):
        return f"{cell} ({cell.target}: {'met' if cell.met else 'MISSED'})"
    return cell


def table(header: list[str], rows: Iterable[list[str]]) -> Table:
    body = list(rows)
    lines = [header, ["---"] * len(header), *body]
    padded = (line + [""] * (len(header) - len(line)) for line in lines)
    result = Table("\n".join("| " + " | ".join(line) + " |" for line in padded))
    result.header, result.rows = header, body
    return result
