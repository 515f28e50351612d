"""A family of policies, and the pair from it that the poster and the holder settle on.

The plain members rank collaterals by the expected rate ahead, faded by exp(-s / tau) and by the
chance that all has been returned. Each has a twin that leans to what is already held: a mixed
balance gives the holder a choice, so the poster avoids one. The rest are fitted, each to the
marginal values in a play of the one before.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.numerics import Array
from engines.posting.simulated.outlook import Menu, Outlook
from engines.posting.simulated.play import Policy, Round

TAUS = (0.0, 0.25, 1.0, 3.0, 8.0, 1000.0)
# In deviations of the spread ahead, for a balance that is all in one collateral.
_LEANS = (0.0, 0.3)
_FITTED = 4
MEMBERS = len(TAUS) * len(_LEANS) + _FITTED


@dataclass(frozen=True, eq=False)
class Strategies:
    """The poster's policy earns the most against the holder's best reply, and the holder's is that
    reply."""

    family: list[Policy]
    poster: Policy
    holder: Policy

    @classmethod
    def fitted(cls, menu: Menu, pilot: Round) -> Self:
        """`pilot` has a call for each of the menu's periods."""
        lengths, survivals = np.diff(menu.times), _survivals(pilot.sizes)
        fades = (np.exp(-lengths / tau) if tau else 0 * lengths for tau in TAUS)
        outlooks = [menu.outlook(survivals * fade) for fade in fades]
        leans = _LEANS if outlooks[-1].spread.any() else _LEANS[:1]
        contest = _Contest(pilot, [_plain(each, lean) for lean in leans for each in outlooks])
        poster, holder = contest.settled()
        # A score has the rate for the period already, so its rate ahead must be another.
        plain = poster if poster.outlook is not outlooks[0] else _plain(outlooks[1], 0.0)
        latest = pilot.improved(poster, holder, plain)
        contest.family.append(latest)
        for _ in range(_FITTED - 1):
            following = pilot.improved(latest, latest, plain)
            halfway = (0.5 * (a + b) for a, b in zip(latest[1:], following[1:], strict=True))
            contest.family.append(latest := Policy(plain.outlook, *halfway))
        return cls(contest.family, *contest.settled())

    def switches(self, paths: Round) -> Array:
        """What each policy in place of its own gains the poster; and below, the holder."""
        settled = paths.earned(self.poster, self.holder)
        poster = [paths.earned(policy, self.holder) - settled for policy in self.family]
        holder = [settled - paths.earned(self.poster, policy) for policy in self.family]
        return np.array([poster, holder])


class _Contest:
    """The earnings of pairs of policies on one round, each found only if it could matter."""

    def __init__(self, paths: Round, family: list[Policy]) -> None:
        self.family, self._paths = family, paths
        self._earned: dict[int, dict[int, float]] = {}
        self._replies: list[int] = []

    def settled(self) -> tuple[Policy, Policy]:
        """The poster's policy that looks best so far meets one more reply, until it has met all."""
        places = range(len(self.family))
        while True:
            best = max(places, key=lambda i: min(self._earned.get(i, {}).values(), default=np.inf))
            met = self._earned.setdefault(best, {})
            if len(met) == len(places):
                return self.family[best], self.family[min(sorted(met), key=met.__getitem__)]
            reply = next(
                j for j in (*self._replies[:1], best, *self._replies, *places) if j not in met
            )
            earned = self._paths.earned(self.family[best], self.family[reply])
            if earned < min(met.values(), default=-np.inf):
                self._replies.insert(0, reply)
            met[reply] = earned


def _plain(outlook: Outlook, lean: float) -> Policy:
    ones = np.ones(len(outlook.spread))
    slopes = np.column_stack((0 * ones, ones, lean * outlook.spread))
    return Policy(outlook, np.zeros((len(ones), len(outlook.offsets) - 1)), slopes)


def _survivals(sizes: Array) -> Array:
    """The share of each call's balance that is on paths where the next call leaves any."""
    lasting, every = (sizes[:-1] * (sizes[1:] > 0)).sum(axis=1), sizes[:-1].sum(axis=1)
    return np.append(np.divide(lasting, every, np.ones(len(every)), where=every > 0), 0.0)
