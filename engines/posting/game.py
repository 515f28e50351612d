"""The game of a CSA without substitution, between two collaterals (Sankovich and Zhu, 2018).

Signed balances A[c, k] sum to the exposure V[k] on period k, and

    value = -sum_k P_base(t[k + 1]) tau[k] sum_c A[c, k] (f[c, k] - f_base[k]).

When |V| grows the poster chooses what to add, to earn the most. When it shrinks the holder
chooses what to return, to pay the least. When V changes sign or reaches 0, all is returned.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from engines.market.curve import Curve
from engines.market.envelope import CurveTable
from engines.model import GaussianRates
from engines.numerics import Array, Mask, bachelier, decay_integral

_State = TypeVar("_State")


@dataclass(frozen=True, eq=False)
class Game:
    """Arrays have an entry a period. "The balance" is the size of the second collateral's.

    Attributes:
        times: The calls, and then the end.
        weights: P_base(end) tau: the value today of a unit rate on a unit balance.
        first: The first collateral's mean forward over the base.
        spreads: The second's over the first's, which is also that spread's expected path.
        held: Each collateral's signed balance before the first call.
        volatility: That of the spread, an Ornstein-Uhlenbeck process.
    """

    times: Array
    exposure: Array
    weights: Array
    first: Array
    spreads: Array
    held: tuple[float, float]
    volatility: float
    mean_reversion: float

    @classmethod
    def of(
        cls, rates: GaussianRates, base: Curve, times: Array, exposure: Array, held: Array
    ) -> Self:
        """One or two rates, with one mean reversion between them. One plays against its copy."""
        first, second, reference = (
            CurveTable.of((rates.curves[0], rates.curves[-1], base)).averages(times).T
        )
        diffusion = rates.diffusion
        variance = diffusion[0, 0] + diffusion[-1, -1] - 2 * diffusion[0, -1]
        return cls(
            times, exposure, base.discount(times[1:]) * np.diff(times), first - reference,
            second - first, (float(held[0]), float(held[1:].sum())), math.sqrt(max(variance, 0.0)),
            float(rates.mean_reversion[rates.volatility.argmax()]),
        )  # fmt: skip

    @cached_property
    def sizes(self) -> Array:
        return np.abs(self.exposure)

    @cached_property
    def continues(self) -> Mask:
        """Whether what was held before each call is kept, as it is while the sign holds."""
        signs = np.sign(np.append(sum(self.held), self.exposure))
        return np.asarray(signs[1:] * signs[:-1] > 0)

    @cached_property
    def changes(self) -> Array:
        """How much is added at each call; negative if some is returned."""
        before = np.append(abs(sum(self.held)), self.sizes[:-1])
        return np.asarray(self.sizes - before * self.continues)

    @cached_property
    def deviations(self) -> Array:
        """Of each period's spread, as it is known at the period's call."""
        kappa, lengths = self.mean_reversion, np.diff(self.times)
        at_call = self.volatility * np.sqrt(decay_integral(2 * kappa, self.times[:-1]))
        return np.asarray(at_call * decay_integral(kappa, lengths) / lengths)

    def value(self, earnings: Array) -> float:
        """Given what the balance is expected to earn from the spread in each period."""
        earned = self.weights * (self.sizes * self.first + earnings)
        return -math.fsum(np.sign(self.exposure) * earned) + 0.0

    def value_with_substitution(self) -> float:
        pairs = zip(self.spreads.tolist(), self.deviations.tolist(), strict=True)
        return self.value(self.sizes * np.array([bachelier(mean, sd) for mean, sd in pairs]))


@dataclass(frozen=True, eq=False)
class Plan:
    """How the game is played, in expectation.

    Attributes:
        earnings: The balance times the spread.
        error: A bound on the error in the game's value.
    """

    balances: Array
    earnings: Array
    error: float


def in_order(
    count: int, block: int, step_back: Callable[[int, _State | None], _State]
) -> Iterator[_State]:
    """The states of a backward induction, from first to last, holding few of them at a time.

    One state in each `block` is kept from a first pass, and the rest are worked out again.
    """
    kept: dict[int, _State | None] = {count: None}
    state: _State | None = None
    for k in range(count - 1, block - 1, -1):
        state = step_back(k, state)
        if k % block == 0:
            kept[k] = state
    for start in range(0, count, block):
        end = min(start + block, count)
        states, state = [], kept.pop(end)
        for k in range(end - 1, start - 1, -1):
            state = step_back(k, state)
            states.append(state)
        yield from reversed(states)
