"""Histories of curves and of FX rates."""

from datetime import date
from typing import Annotated

import numpy as np
from pydantic import Field

from app.problems import InputError, quote
from app.schemas.curve_forms import Pillars
from app.schemas.fields import MAX_PILLARS, Number, Rate, Schema, Time
from app.schemas.fx_pairs import PairName
from app.schemas.times import Clock, ValuationDate
from engines.calibration.changes import FIRST_TENOR, History, SpotHistory, fewest_dates
from engines.numerics import Indices

MAX_TENORS = 200
_PER_DATE = Field(min_length=1, max_length=MAX_PILLARS, fail_fast=True)
_PER_TENOR = Field(min_length=1, max_length=MAX_TENORS, fail_fast=True)


class HistoryInput(Schema):
    """One curve's zero rates, or zero spreads over the base, on many dates."""

    dates: Annotated[list[ValuationDate], _PER_DATE]
    """ISO dates, in any order. Gaps are fine."""
    tenors: Annotated[list[Time], _PER_TENOR]
    """Years, or tenors such as `5Y`, in any order. Those from one year out are used."""
    zero_rates: Annotated[list[Annotated[list[Rate | None], _PER_TENOR]], _PER_DATE]
    """A row for each date, with a continuous rate as a decimal for each tenor; null if missing."""

    def resolve(self, step: int, field: str) -> History:
        tenors = Pillars.of(self.tenors, Clock(None), f"{field}.tenors")
        if (tenors.times >= FIRST_TENOR).sum() < 2:
            raise InputError(f"{field}.tenors", "Give at least two tenors from one year out.")
        if len(self.zero_rates) != len(self.dates):
            counts = f"There are {len(self.zero_rates)} rows for {len(self.dates)} dates."
            raise InputError(f"{field}.zero_rates", f"{counts} Give one for each.")
        for place, row in enumerate(self.zero_rates):
            if len(row) != len(self.tenors):
                counts = f"There are {len(row)} values for {len(self.tenors)} tenors."
                raise InputError(f"{field}.zero_rates.{place}", f"{counts} Write null for a gap.")
        days, order = _in_order(self.dates, field)
        _check_enough(len(days), step, field)
        rates = np.array(self.zero_rates, dtype=float)
        return History(days, tenors.times, rates[order][:, tenors.places])


class FxHistoryInput(Schema):
    """One currency's spot FX rate on many dates."""

    dates: Annotated[list[ValuationDate], _PER_DATE]
    """ISO dates, in any order. Gaps are fine."""
    fx_rates: Annotated[list[Annotated[Number, Field(ge=1e-12, le=1e12)] | None], _PER_DATE]
    """For each date, the price of one unit in the market's currency; null if missing."""
    pair: PairName | None = None
    """How the rates are quoted, if as the market does: `USDJPY` is in yen for one dollar."""

    def resolve(self, step: int, field: str, inverted: bool) -> SpotHistory:
        """In the market's currency per unit. `inverted` rates are given the other way round."""
        if len(self.fx_rates) != len(self.dates):
            counts = f"There are {len(self.fx_rates)} rates for {len(self.dates)} dates."
            raise InputError(f"{field}.fx_rates", f"{counts} Write null for a gap.")
        days, order = _in_order(self.dates, field)
        spots = np.array(self.fx_rates, dtype=float)[order]
        quoted = np.isfinite(spots)
        _check_enough(int(quoted.sum()), step, field, "dates with a rate")
        return SpotHistory(days[quoted], 1 / spots[quoted] if inverted else spots[quoted])


def _in_order(dates: list[date], field: str) -> tuple[Indices, Indices]:
    """The increasing days, and the place of each among `dates`."""
    days = np.array([day.toordinal() for day in dates])
    order = days.argsort(kind="stable")
    if (repeated := np.diff(days[order]) == 0).any():
        place = int(order[repeated.argmax() + 1])
        raise InputError(f"{field}.dates.{place}", f"{quote(dates[place])} is listed twice.")
    return days[order], order


def _check_enough(count: int, step: int, field: str, what: str = "dates") -> None:
    if count < fewest_dates(step):
        counts = f"There are {count} {what}, and a step of {step} needs {fewest_dates(step)}."
        raise InputError(f"{field}.dates", f"{counts} Give more, or lower step.")
