"""Control variates: how an amendment's two sides are made of simulated values and of curves.

A side's control is the nearest CSA that has a curve. The side is its simulated value, plus a share
of the control's value on that curve less the control's simulated value. The shares are those that
leave the least error, the curves' own bounds included. So a curve that is also the other side
cancels, and its error with it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from engines.csa import Csa
from engines.exposure.sample import Sample
from engines.exposure.simulation import Simulation
from engines.exposure.stage import Stage
from engines.exposure.terms import Terms
from engines.numerics import Array
from engines.portfolio.amendment import Side

_SHARES = [eighths / 8 for eighths in range(8, -1, -1)]
# A side that has a curve keeps the curve's value, unless the paths cut the error this many times.
_OFF_CURVE = 2.0


class Agreement(NamedTuple):
    """One side's CSA. Two that are equal must be the same object, and so must equal `on_curve`s.

    Attributes:
        on_curve: The book under this CSA if it has a curve, or else under its control.
        terms: Puts the CSA on a stage.
    """

    csa: Csa
    on_curve: Side
    terms: Callable[[Stage, Csa], Terms] = Terms

    @property
    def has_curve(self) -> bool:
        return self.csa.has_curve and self.terms is Terms


class Controls:
    """The CSAs that the paths must value, and each side as a mix of them."""

    def __init__(self, simulation: Simulation, sides: Sequence[Agreement], wanted: bool) -> None:
        """Unless controls are `wanted`, a side is either simulated or on its curve."""
        self.sides, self._simulation = sides, simulation
        self._own = {id(side): side for side in sides if not side.has_curve}
        controls = {id(side.on_curve): side.csa.posting(side.csa.collateral) for side in sides}
        self._controls = {
            key: controls[key]
            for side in sides
            if wanted
            and side.on_curve.errors is not None
            and not simulation.is_certain(controls[key := id(side.on_curve)])
        }

    def terms(self, stage: Stage) -> list[Terms]:
        """The sides that have no curve; and then, if there is more than one path, the controls."""
        own = [side.terms(stage, side.csa) for side in self._own.values()]
        controls = self._controls.values() if stage.simulation.layout.rows else ()
        return own + [Terms(stage, csa) for csa in controls]

    def place(self, side: Agreement) -> int | None:
        """Among `terms`. None is a side that is only ever on its curve."""
        keys, key = [*self._own, *self._controls], id(side.on_curve if side.has_curve else side)
        return keys.index(key) if key in keys else None

    def best_shares(self, sample: Sample) -> tuple[float, ...]:
        """Each side's own error breaks a tie."""

        def error(shares: Sequence[float]) -> float:
            pairs = list(zip(self.sides, shares, strict=True))
            own = sum(sample.sampling_error(self.own_mix(*pair)) for pair in pairs)
            joint = sample.sampling_error(self.mix(shares)) + self.curves_error(shares)
            off_curve = any(side.has_curve and share < 1 for side, share in pairs)
            return (joint + 1e-3 * own) * (_OFF_CURVE if off_curve else 1)

        choices = [self._choices(side) for side in self.sides]
        same = self.sides[0] is self.sides[1]
        pairs = [(a, b) for a in choices[0] for b in choices[1] if a == b or not same]
        return min(pairs, key=error)

    def _choices(self, side: Agreement) -> list[float]:
        """Under the base's own CSA the claims' prices are exact, and a curve can only add error."""
        if id(side.on_curve) in self._controls:
            return _SHARES
        exact = side.on_curve.errors is not None and self._simulation.is_certain(side.csa)
        return [float(side.has_curve and not exact)]

    def own_mix(self, side: Agreement, share: float) -> Array:
        """The weight of each of `terms` in one side."""
        controls = [-share * (key == id(side.on_curve)) for key in self._controls]
        mix = np.append(np.zeros(len(self._own)), controls)
        if (place := self.place(side)) is not None:
            mix[place] += 1
        return mix

    def mix(self, shares: Sequence[float]) -> Array:
        """The same in the compensation."""
        return self.own_mix(self.sides[0], shares[0]) - self.own_mix(self.sides[1], shares[1])

    def curves(self, shares: Sequence[float]) -> list[tuple[Side, float]]:
        """Each value on a curve, with its weight in the compensation."""
        first, second = (side.on_curve for side in self.sides)
        if first is second:
            return [(first, shares[0] - shares[1])]
        return [(first, shares[0]), (second, -shares[1])]

    def curves_error(self, shares: Sequence[float]) -> float:
        weighted = self.curves(shares)
        return sum(abs(w) * float(s.errors.sum()) for s, w in weighted if s.errors is not None)
