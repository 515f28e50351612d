"""The value dates of FX forwards, which count from spot."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Self

from app.problems import InputError, quote
from app.schemas.curve_forms import Pillars
from app.schemas.times import HORIZON, Clock
from engines.market.dates import DAYS_A_YEAR, Tenor, nearest_date, years_between

_LATEST_SPOT_DAYS = 14
_HALF_A_DAY = 0.5 / DAYS_A_YEAR
_SHORT_DATES = {"ON": "ON", "O/N": "ON", "TN": "TN", "T/N": "TN", "SN": "SN", "S/N": "SN"}


def short_date(pillar: float | str) -> str | None:
    return _SHORT_DATES.get(pillar.strip().upper()) if isinstance(pillar, str) else None


@dataclass(frozen=True)
class ValueDates:
    """Times are in years from today.

    Attributes:
        before_spot: The places in the request of the one-day swaps that lead up to spot, the
            latest first. Each stands for the outright at its own start.
    """

    spot: float
    pillars: Pillars
    before_spot: list[int]

    @classmethod
    def of(
        cls,
        given: list[float | str],
        spot_date: float | str | None,
        as_points: bool,
        clock: Clock,
        field: str,
    ) -> Self:
        """`field` is the path of `fx_adjusted`."""
        spot = 0.0 if spot_date is None else _spot(spot_date, clock, f"{field}.spot_date")
        short = {name: place for place, p in enumerate(given) if (name := short_date(p))}
        if short and not (as_points and spot > _HALF_A_DAY):
            place = min(short.values())
            raise InputError(
                f"{field}.pillars.{place}",
                f"{quote(given[place])} is a one-day swap, which needs fx_points and a spot_date "
                "after today. Give those, or write the outright's value date.",
            )
        tomorrow, spot_next = _next_weekday(0.0, clock), _next_weekday(spot, clock)
        next_day_spot = tomorrow > spot - _HALF_A_DAY
        if "ON" in short and "TN" not in short and not next_day_spot:
            message = "ON ends before spot, so it needs TN as well. Add that, or leave ON out."
            raise InputError(f"{field}.pillars.{short['ON']}", message)
        starts = {"ON": 0.0, "TN": spot_next if next_day_spot else tomorrow, "SN": spot_next}
        times = [
            starts[name] if (name := short_date(pillar)) else _from_spot(pillar, spot, clock)
            for pillar in given
        ]
        pillars = Pillars.of(times, clock, f"{field}.pillars", written=given)
        leading = ["ON"] if next_day_spot else ["TN", "ON"]
        return cls(spot, pillars, [short[name] for name in leading if name in short])

    def from_spot(self, points: list[float]) -> list[float]:
        """Each outright less spot. Before spot, that is minus the swaps that lead up to it."""
        offsets, total = list(points), 0.0
        for place in self.before_spot:
            total += points[place]
            offsets[place] = -total
        return offsets


def _spot(time: float | str, clock: Clock, field: str) -> float:
    years = clock.one(time, field)
    if years > _LATEST_SPOT_DAYS / DAYS_A_YEAR + _HALF_A_DAY:
        raise InputError(
            field,
            f"{quote(time)} is {years * DAYS_A_YEAR:,.0f} days from today, and spot settles within "
            f"{_LATEST_SPOT_DAYS}. A number counts years: write the date.",
        )
    return years


def _from_spot(pillar: float | str, spot: float, clock: Clock) -> float | str:
    """A tenor as years from today. Anything else already counts from today."""
    tenor = Tenor.parse(pillar.strip()) if spot and isinstance(pillar, str) else None
    if tenor is None or tenor.years > HORIZON:
        return pillar
    if clock.today is None:
        return spot + tenor.years
    return years_between(clock.today, tenor.after(nearest_date(clock.today, spot)))


def _next_weekday(time: float, clock: Clock) -> float:
    if clock.today is None:
        return time + 1 / DAYS_A_YEAR
    day = nearest_date(clock.today, time)
    return years_between(clock.today, day + timedelta({4: 3, 5: 2}.get(day.weekday(), 1)))
