"""The forms in which a market curve may be given."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from app.problems import InputError, quote
from app.schemas.fields import MAX_RATE, Positives, Rate, Rates, Schema, Time, Times
from app.schemas.times import Clock
from engines.market.curve import Compounding, Curve, Interpolation, accrued_log
from engines.numerics import ONE_DAY, Array, Indices

_FLAT_FORMS = ("flat_rate", "flat_spread")
_PILLAR_FORMS = (
    "discount_factors",
    "zero_rates",
    "zero_spreads",
    "forward_rates",
    "forward_spreads",
)
_SAME_TIME = 1e-9
# The largest rate allowed, quoted ACT/360, is this much in ACT/365F.
_MAX_FORWARD = MAX_RATE * 365 / 360 + 1e-9


@dataclass(frozen=True)
class Pillars:
    """A curve's pillars in order of time, and where each stood in the request."""

    times: Array
    places: Indices

    @classmethod
    def of(
        cls,
        given: list[float | str],
        clock: Clock,
        field: str,
        written: list[float | str] | None = None,
    ) -> "Pillars":
        """`written` is what the request had, if `given` was worked out from that."""
        times, given = clock.future(given, field), written or given
        places = times.argsort(kind="stable")
        times = times[places]
        repeated = times[1:] - times[:-1] < _SAME_TIME
        if repeated.any():
            first, second = sorted(places[repeated.argmax() :][:2])
            raise InputError(
                f"{field}.{second}",
                f"{quote(given[second])} repeats pillar {first}, {quote(given[first])}. Keep one.",
            )
        if times[-1] < _SAME_TIME:
            raise InputError(field, "A curve needs at least one pillar after today.")
        return cls(times, places)

    @property
    def lists_today(self) -> bool:
        return bool(self.times[0] < _SAME_TIME)

    def ordered(self, values: list[float], field: str) -> Array:
        if len(values) != len(self.times):
            counts = f"There are {len(values)} values for {len(self.times)} pillars."
            raise InputError(field, f"{counts} Give one for each.")
        return np.array(values)[self.places]


class PlainCurve(Schema):
    """Give exactly one form: `flat_rate`, `flat_spread`, or `pillars` with one list of values."""

    flat_rate: Rate | None = None
    """One continuously compounded rate, as a decimal: 0.027 is 2.7%."""
    flat_spread: Rate | None = None
    """One continuous spread over the base curve, as a decimal: 0.001 is 10 bp."""
    pillars: Times | None = None
    """The times of the values, in any order: years (ACT/365F), ISO dates or tenors."""
    discount_factors: Positives | None = None
    """The value today of 1 at each pillar. Above 1 is fine. Today's, if listed, must be 1."""
    zero_rates: Rates | None = None
    """Zero rates as decimals, under `compounding` and `day_count`."""
    zero_spreads: Rates | None = None
    """Continuous zero spreads over the base curve, as decimals."""
    forward_rates: Rates | None = None
    """Continuous rates as decimals. Each holds from the pillar before, or today, to its own."""
    forward_spreads: Rates | None = None
    """As `forward_rates`, but spreads over the base curve, as decimals."""
    compounding: Compounding = "continuous"
    """How `zero_rates` compound."""
    day_count: Literal["ACT/365F", "ACT/360"] = "ACT/365F"
    """How `zero_rates` accrue."""
    interpolation: Interpolation = "flat_forward"
    """Between pillars: a constant forward, or a zero rate (or spread) that is linear in time."""
    extrapolated_after: Time | None = None
    """Where the quotes behind it end, if that is before its last pillar. It changes no figure, but
    a later maturity gets the warning `extrapolated`."""

    def resolve(self, base: Curve | None, clock: Clock, field: str) -> Curve:
        """The curve; `base` is None where a spread has nothing to be added to."""
        form = self._form(field)
        if form in _FLAT_FORMS:
            curve = Curve.flat(getattr(self, form))
        else:
            pillars = Pillars.of(self.pillars or [], clock, f"{field}.pillars")
            curve = self._interpolate(form, pillars, f"{field}.{form}")
        if self.extrapolated_after is not None:
            end = clock.one(self.extrapolated_after, f"{field}.extrapolated_after")
            curve = replace(curve, last_pillar=min(max(end, ONE_DAY), curve.last_pillar))
        if "spread" not in form:
            return curve
        if base is None:
            message = "This curve has no base to be a spread over. Give its rates or its factors."
            raise InputError(f"{field}.{form}", message)
        return base + curve

    @property
    def is_spread(self) -> bool:
        return self.flat_spread is not None or bool(self.zero_spreads or self.forward_spreads)

    def largest_spread(self) -> float:
        given = self.zero_spreads or self.forward_spreads or [self.flat_spread or 0.0]
        return max(given, key=abs)

    def _form(self, field: str) -> str:
        forms = [name for name in _FLAT_FORMS + _PILLAR_FORMS if getattr(self, name) is not None]
        if len(forms) != 1:
            raise InputError(
                field,
                f"This curve has {' and '.join(forms) or 'no values'}. Give exactly one of "
                f"{', '.join(_FLAT_FORMS)}, or pillars with one of {', '.join(_PILLAR_FORMS)}.",
            )
        form = forms[0]
        if (form in _PILLAR_FORMS) != (self.pillars is not None):
            need = (
                "needs pillars: a time for each value" if self.pillars is None else "has no pillars"
            )
            raise InputError(f"{field}.pillars", f"A curve of {form} {need}.")
        for option, default in (("compounding", "continuous"), ("day_count", "ACT/365F")):
            if form != "zero_rates" and getattr(self, option) != default:
                raise InputError(
                    f"{field}.{option}",
                    f"{quote(getattr(self, option))} applies to zero_rates only, and would be "
                    f"ignored with {form}. Remove it, or give zero_rates.",
                )
        return form

    def _interpolate(self, form: str, pillars: Pillars, field: str) -> Curve:
        times, values = pillars.times, pillars.ordered(getattr(self, form), field)
        accrual = 365 / 360 if self.day_count == "ACT/360" else 1.0
        short_rate = None
        if pillars.lists_today:
            today = f"{field}.{pillars.places[0]}"
            if form == "discount_factors" and abs(values[0] - 1) > 1e-12:
                message = f"Today's discount factor is {values[0]:.12g}, and must be 1."
                raise InputError(today, f"{message} Check the valuation date, or leave it out.")
            if form.startswith("forward"):
                message = "A forward holds up to its pillar, so one at today covers no time."
                raise InputError(today, f"{message} Give each the end of its period as pillar.")
            if form.startswith("zero"):
                growth = accrued_log(values[0], np.array(accrual * _SAME_TIME), self.compounding)
                short_rate = max(float(growth) / _SAME_TIME, -_MAX_FORWARD)
            times, values = times[1:], values[1:]

        integrals: Array
        if form.startswith("forward"):
            if self.interpolation == "flat_forward":
                return Curve.from_forwards(times, values)
            integrals = np.cumsum(values * np.diff(times, prepend=0.0))
        elif form == "discount_factors":
            integrals = -np.log(values)
        else:
            integrals = accrued_log(values, accrual * times, self.compounding)
        check_forwards(times, integrals, values, pillars.places[-len(times) :], field)
        return Curve.from_integrals(times, integrals, self.interpolation, short_rate)


def check_forwards(
    times: Array,
    integrals: Array,
    values: Array,
    places: Indices,
    field: str,
    advice: str = "Values are decimals, not percent.",
) -> None:
    """Refuse a value that implies a forward past the limit on rates: a slip, or wrong units."""
    forwards = np.fmax(integrals, -1e6)  # a rate that loses everything has no logarithm
    forwards[1:] = (forwards[1:] - forwards[:-1]) / (times[1:] - times[:-1])
    forwards[0] /= times[0]
    wild = np.abs(forwards) > _MAX_FORWARD
    if wild.any():
        first = wild.argmax()
        raise InputError(
            f"{field}.{places[first]}",
            f"{values[first]:.12g} implies a forward rate of {100 * forwards[first]:.4g}% up to "
            "its pillar, and the limit is 100% either way. Check it and the value before it. "
            f"{advice}",
        )
