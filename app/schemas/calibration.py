"""The request to estimate a model from history, and its answer."""

from typing import Annotated

import numpy as np
from pydantic import Field, model_validator

from app.problems import InputError, quote
from app.schemas.answers import Answer, Caveat
from app.schemas.curve_forms import Pillars
from app.schemas.fields import MAX_PILLARS, Key, Rate, Schema, Time, Whole
from app.schemas.model import ModelInput
from app.schemas.times import Clock, ValuationDate
from engines.calibration import FIRST_TENOR, History

MAX_HISTORIES = 20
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
        days = np.array([day.toordinal() for day in self.dates])
        order = days.argsort(kind="stable")
        if (repeated := np.diff(days[order]) == 0).any():
            place = int(order[repeated.argmax() + 1])
            raise InputError(
                f"{field}.dates.{place}", f"{quote(self.dates[place])} is listed twice."
            )
        if len(days) < 3 * step + 2:
            counts = f"There are {len(days)} dates, and a step of {step} needs {3 * step + 2}."
            raise InputError(f"{field}.dates", f"{counts} Give more, or lower step.")
        rates = np.array(self.zero_rates, dtype=float)
        return History(days[order], tenors.times, rates[order][:, tenors.places])


class CalibrationRequest(Schema):
    histories: Annotated[dict[Key, HistoryInput], Field(min_length=1, max_length=MAX_HISTORIES)]
    """By the name of the market's curve. Give spreads over the base, or outright rates for all."""
    step: Annotated[Whole, Field(ge=1, le=1000)] = 20
    """How many observations each change spans. Longer steps see through day-to-day noise."""

    @model_validator(mode="before")
    @classmethod
    def _without_import_notes(cls, data: object) -> object:
        """The whole answer of /v1/imports/history can be posted as it is."""
        if isinstance(data, dict) and "read_as" in data:
            return {key: value for key, value in data.items() if key not in ("read_as", "warnings")}
        return data


class Interval(Answer):
    """An estimate and its 95% confidence interval, in the estimate's unit."""

    value: float
    """The estimate."""
    low: float
    """The interval's lower end."""
    high: float
    """The interval's upper end."""


class TenorFit(Answer):
    """The forward rate between two neighbouring tenors."""

    start: float
    """In years."""
    end: float
    """In years."""
    daily_volatility_bp: float | None
    """Annualised from changes over one observation, in basis points."""
    volatility_bp: float
    """Annualised from changes over `step` observations, in basis points."""
    fitted_volatility_bp: float
    """What the model gives for that, in basis points."""


class FactorDiagnostics(Answer):
    volatility: Interval
    """As a decimal per root year."""
    mean_reversion: Interval
    """Per year."""
    free_mean_reversion: float
    """The fit before it is held at 0 or above, per year."""
    observations: int
    """The number of dates."""
    by_tenor: list[TenorFit]
    """The fit."""


class CorrelationDiagnostics(Interval):
    """A pair's correlation as measured, before any repair of the matrix."""

    between: list[str]
    """The names of the two curves."""
    observations: int
    """The number of dates that they share."""


class Diagnostics(Answer):
    factors: dict[str, FactorDiagnostics]
    """By curve."""
    correlations: list[CorrelationDiagnostics]
    """By pair."""


class CalibrationResponse(Answer):
    model: ModelInput
    """Ready to paste into a request."""
    diagnostics: Diagnostics
    """How far to trust it."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""
