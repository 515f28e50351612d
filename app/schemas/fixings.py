"""Past fixings of floating rates."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from app.problems import InputError, quote
from app.schemas.fields import MAX_PILLARS, Rates, Schema
from app.schemas.times import Clock, parse_date
from engines.market.calendars import serial
from engines.market.currencies import History

MissingFixings = Literal["refuse", "estimate"]


class FixingsInput(Schema):
    """One rate's history. A daily rate needs every business day of its running periods."""

    dates: Annotated[
        list[Annotated[str, Field(strict=True, max_length=40)]],
        Field(min_length=1, max_length=MAX_PILLARS, fail_fast=True),
    ]
    """ISO dates, in any order: the day that an overnight rate is for, or that a term rate is fixed
    on."""
    rates: Rates
    """As published, but as decimals: 0.0431 is 4.31%."""

    def resolve(self, clock: Clock, field: str) -> History:
        if clock.today is None:
            raise InputError("market.valuation_date", "Fixings need today's date.")
        if len(self.rates) != len(self.dates):
            counts = f"There are {len(self.rates)} rates for {len(self.dates)} dates."
            raise InputError(f"{field}.rates", f"{counts} Give one for each.")
        days = np.array([_day(text, f"{field}.dates.{k}") for k, text in enumerate(self.dates)])
        if days[latest := int(days.argmax())] > serial(clock.today):
            raise InputError(
                f"{field}.dates.{latest}",
                f"{quote(self.dates[latest])} is after the valuation date, {clock.today}, so its "
                "rate is not known yet. Remove it, or check the valuation date.",
            )
        order = days.argsort(kind="stable")
        days, rates = days[order], np.array(self.rates)[order]
        repeated = np.diff(days) == 0
        if (clash := repeated & (np.diff(rates) != 0)).any():
            first, second = order[clash.argmax() :][:2].tolist()
            raise InputError(
                f"{field}.dates.{second}",
                f"{quote(self.dates[second])} is listed twice, with {self.rates[first]:g} and "
                f"{self.rates[second]:g}. Keep one.",
            )
        kept = np.append(True, ~repeated)
        return History(days[kept], rates[kept])


def _day(text: str, field: str) -> int:
    try:
        day = parse_date(text)
    except ValueError as error:
        raise InputError(field, str(error)) from None
    if day is None:
        raise InputError(
            field, f'{quote(text)} is not an ISO date. Write one such as "2025-02-10".'
        )
    return serial(day)
