"""FX forwards, the basis that they imply, and whether they are the kind of quote they claim."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from app.problems import InputError
from app.schemas.curve_forms import check_forwards
from app.schemas.fx_dates import ValueDates
from app.schemas.fx_pairs import Quotation
from engines.market.curve import Curve, Interpolation
from engines.numerics import Array, Indices

_SAME_TIME = 1e-9
# No market has shown a basis like the first. The second is wide among the main currencies.
_ABSURD_BASIS, WIDE_BASIS = 0.10, 0.004


@dataclass(frozen=True, eq=False)
class FxQuotes:
    """The quotes for dates other than spot, in order of time.

    Attributes:
        values: Outrights; or, `as_points`, each outright less spot in pips.
        places: Where each stood in the request: its index or its key.
        carry: The collateral's own rate less the base's, integrated from spot to each time.
        field: The path of the list of values.
        other_fields: What the request calls its points and its outrights.
    """

    spot: float
    spot_time: float
    times: Array
    values: Array
    places: Indices
    carry: Array
    as_points: bool
    quotation: Quotation
    field: str
    other_fields: tuple[str, str] = ("fx_points, with pair", "fx_forwards")

    @classmethod
    def of(
        cls,
        spot: float,
        dates: ValueDates,
        given: list[float],
        as_points: bool,
        quotation: Quotation,
        own_less_base: Curve,
        field: str,
    ) -> Self:
        times, places = dates.pillars.times, dates.pillars.places
        values = dates.pillars.ordered(given, field)
        if dates.before_spot:
            values = np.array(dates.from_spot(given))[places]
        apart = np.abs(times - dates.spot) >= _SAME_TIME
        for value, place in zip(values[~apart], places[~apart], strict=True):
            if abs(value if as_points else np.log(value) - np.log(spot)) > 1e-12:
                day = "The spot date's" if dates.spot else "Today's"
                rule = "be 0 in points" if as_points else "equal spot"
                mend = "Leave it out" if dates.spot else "Leave it out, or give spot_date"
                message = f"{day} forward is {value:.12g}, and must {rule}. {mend}."
                raise InputError(f"{field}.{place}", message)
        if not apart.any():
            raise InputError(field, "The only quote is for the spot date. Add a forward.")
        times = times[apart]
        carry = own_less_base.integral(times) - own_less_base.integral(np.array([dates.spot]))
        return cls(
            spot=spot,
            spot_time=dates.spot,
            times=times,
            values=values[apart],
            places=places[apart],
            carry=carry,
            as_points=as_points,
            quotation=quotation,
            field=field,
        )

    @property
    def outrights(self) -> Array:
        return self.spot + self.quotation.pip * self.values if self.as_points else self.values

    def mean_basis(self, inverted: bool = False) -> float:
        """The size of the spread over the base, with each quote weighted by its length."""
        spreads = self._spreads(self.outrights, inverted)
        return float(np.abs(spreads).sum() / np.abs(self.times - self.spot_time).sum())

    def looks_inverted(self) -> bool:
        """Whether they imply a wide basis, and under half of it the other way round."""
        basis = self.mean_basis()
        return basis > WIDE_BASIS and self.mean_basis(inverted=True) < basis / 2

    def spread(self, interpolation: Interpolation) -> Curve:
        """The collateral's curve less the base. That is what is smooth between the quotes, so it
        is what is interpolated."""
        times, integrals = self.times, self._spreads(self.outrights)
        if self.spot_time >= _SAME_TIME:
            place = int(times.searchsorted(self.spot_time))
            times = np.insert(times, place, self.spot_time)
            integrals = np.insert(integrals, place, 0.0)
            # The quotes count from spot. The earliest spread that they show holds back to today.
            slope = (integrals[1] - integrals[0]) / (times[1] - times[0])
            integrals += slope * times[0] - integrals[0]
        future = times >= _SAME_TIME
        return Curve.from_integrals(times[future], integrals[future], interpolation)

    def check(self) -> None:
        """Refuse quotes of another kind than their field's, and any one that is a slip."""
        if self.as_points:
            self._check_points()
        else:
            self._check_outrights()
        drifts, lengths = self._drifts(self.outrights), self.times - self.spot_time
        advice = (
            f"Points are in pips of {self.quotation.pip:g}."
            if self.as_points
            else f"These are outrights, quoted as spot is. Give points as {self.other_fields[0]}."
        )
        for side in (np.flatnonzero(lengths > 0), np.flatnonzero(lengths < 0)[::-1]):
            if len(side):
                quotes = lengths[side], drifts[side], self.values[side], self.places[side]
                check_forwards(*quotes, self.field, advice)

    def _check_outrights(self) -> None:
        basis = self._typical_basis(self.values)
        as_pips = self._typical_basis(self.spot + self.quotation.pip * self.values)
        # Over a few days, rounding alone can imply such a basis.
        far_from_spot = np.median(np.abs(self._drifts(self.values))) > 0.1
        if far_from_spot and basis > max(_ABSURD_BASIS, 5 * as_pips):
            raise InputError(
                f"{self.field}.{self.places[0]}",
                f"With a spot of {self.spot:.12g}, a list of outrights that starts with "
                f"{self.values[0]:.12g} implies a basis of {100 * basis:,.0f}%. If these are "
                f"points, give them as {self.other_fields[0]}. If not, quote them as spot is.",
            )

    def _check_points(self) -> None:
        basis, pip = self._typical_basis(self.outrights), self.quotation.pip
        # Points grow with time, and outrights stay near spot. So a list that makes sense as
        # outrights is hardly ever points, even if it has the wider basis by a little.
        if self._typical_basis(self.values) < min(_ABSURD_BASIS, basis + 0.01):
            raise InputError(
                self.field,
                f"{self.values[0]:.12g} is close to spot, {self.spot:.12g}, so these look like "
                f"outrights and not points. Give outrights as {self.other_fields[1]}.",
            )
        if basis > max(WIDE_BASIS, 2 * self._typical_basis(self.spot + self.values)):
            raise InputError(
                self.field,
                f"These look like differences in price, and points are in pips of {pip:g}. Write "
                f"{self.values[-1] / pip:.12g} for {self.values[-1]:.12g}, or give outrights as "
                f"{self.other_fields[1]}.",
            )
        if (lost := self.outrights <= 0).any():
            raise InputError(
                f"{self.field}.{self.places[lost.argmax()]}",
                f"{self.values[lost.argmax()]:.12g} pips of {pip:g} take a spot of "
                f"{self.spot:.12g} to 0 or below. Check the points, spot and pair.",
            )

    def _typical_basis(self, outrights: Array) -> float:
        """The median size of the spread over the base, whichever way round is the smaller."""
        if (outrights <= 0).any():
            return np.inf
        lengths = self.times - self.spot_time
        return min(
            float(np.median(np.abs(self._spreads(outrights, inverted) / lengths)))
            for inverted in (False, True)
        )

    def _spreads(self, outrights: Array, inverted: bool = False) -> Array:
        """The spread over the base, integrated from spot: the curve is own x spot / forward."""
        return self.carry + self._drifts(outrights) * (-1 if inverted else 1)

    def _drifts(self, outrights: Array) -> Array:
        """The growth in the log of the collateral's price in the market's currency."""
        drifts: Array = np.log(outrights) - np.log(self.spot)
        return -drifts if self.quotation.inverted else drifts
