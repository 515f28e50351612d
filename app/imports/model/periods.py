"""A volatility by period, from periods as people write them."""

from datetime import date
from typing import NamedTuple

from app.imports.model.labels import Period
from app.imports.sheets.cells import Cell
from app.imports.sheets.figures import Figures, is_figure
from app.imports.tables import dates, tenors
from app.schemas.imports import DateOrder

# The last value continues, so any later pillar ends a period that has no end.
_OPEN_END = 50


class Step(NamedTuple):
    period: Period
    cell: Cell
    volatility: float
    heads: tuple[Cell, ...]


class _Time(NamedTuple):
    """`order` is in years, or a date's ordinal."""

    order: float
    pillar: str | float
    is_date: bool = False


def in_order(
    steps: list[Step], figures: Figures, order: DateOrder | None
) -> list[tuple[str | float, Step]]:
    """Each step with its pillar. Periods that state their starts must follow one another."""
    texts = [
        (next((cell for cell in step.heads if text in cell.text), step.cell), text)
        for step in steps
        for text in (step.period.start, step.period.end)
        if text
    ]
    days = figures.dates([c._replace(text=t) for c, t in texts if dates.is_date(t)], order)
    times = {text: _time(cell, text, figures, days) for cell, text in texts}
    if len({time.is_date for time in times.values() if time.order}) > 1:
        raise steps[0].cell.error("is among periods that end at both dates and tenors. Use one.")

    def place(step: Step) -> tuple[float, bool]:
        start, end, _ = step.period
        return (
            (times[end].order, False)
            if end
            else (times[start].order if start else float("inf"), True)
        )

    steps = sorted(steps, key=place)
    ends: list[_Time] = []
    for step, following in zip(steps, [*steps[1:], None], strict=True):
        start, end, _ = step.period
        end = end or (following.period.start if following else None)
        if following and end is None:
            raise step.cell.error("is for a period with no end, and is not the last. Give its end.")
        if (
            start
            and (ends or not times[start].is_date)
            and times[start].order != (ends[-1].order if ends else 0)
        ):
            raise step.cell.error(
                "is for a period that does not start where the last ended. Mend it."
            )
        ends.append(times[end] if end else _beyond(ends))
        if ends[-1].order <= (ends[-2].order if len(ends) > 1 else 0):
            message = (
                "is for a period that covers no time, or is given twice. A volatility holds up"
            )
            raise step.cell.error(f"{message} to its tenor, so give each the end of its period.")
    return [(end.pillar, step) for end, step in zip(ends, steps, strict=True)]


def _beyond(ends: list[_Time]) -> _Time:
    if ends and ends[-1].is_date:
        day = date.fromordinal(int(ends[-1].order) + 366)
        return _Time(day.toordinal(), day.isoformat(), True)
    years = max(_OPEN_END, int(ends[-1].order) + 1 if ends else 0)
    return _Time(years, f"{years}Y")


def _time(cell: Cell, text: str, figures: Figures, days: dict[str, date]) -> _Time:
    if text in days:
        return _Time(days[text].toordinal(), days[text].isoformat(), True)
    if is_figure(text):
        years: float | None = figures.amount(cell, text, is_whole=False)
        pillar: str | float | None = years
    else:
        years, pillar = tenors.years(text), tenors.tenor(text)
    if years is None or pillar is None or not 0 <= years <= 100:
        raise cell.error("is no end of a period: a tenor, a date, or up to 100 years.")
    return _Time(years, pillar)
