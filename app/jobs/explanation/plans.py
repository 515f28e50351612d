"""Ways to share a compensation among terms, from the fullest to the cheapest."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from app.jobs.amending import Amended
from app.jobs.explanation.clauses import value_identity
from app.jobs.explanation.mixtures import Mixtures
from app.jobs.explanation.terms import Difference, Term, moves_value
from app.jobs.pricer import Pricer
from engines.csa import Csa
from engines.portfolio.shapley import Orders

MOST_ON_CURVES, MOST_ON_PATHS = 256, 64
# A fuller plan is taken only within this share of the work budget. The cheapest may have it all.
COMFORT = 1 / 3
# Terms that move nothing add no valuation, so more may be tried than those limits suggest.
_MOST_IN_EVERY_ORDER = 10
_PAIRS = (32, 16, 8, 4, 2, 1)


@dataclass(frozen=True)
class Plan:
    """Terms, and the orders in which they change."""

    amended: Amended
    pricer: Pricer
    difference: Difference
    terms: Sequence[Term]
    orders: Orders

    @property
    def places(self) -> dict[int, int]:
        """For each coalition of terms, the place of its CSA among `mixtures`."""
        return self._distinct[0]

    @cached_property
    def mixtures(self) -> Mixtures:
        ends = self.places[0], self.places[self.orders.everyone]
        return Mixtures(self.amended, self.pricer, self._distinct[1], ends)

    @property
    def is_too_large(self) -> bool:
        count = len(self.mixtures.csas)
        return count > MOST_ON_CURVES or (count > MOST_ON_PATHS and self.mixtures.pricing.on_paths)

    @cached_property
    def _distinct(self) -> tuple[dict[int, int], list[Csa]]:
        """The CSAs are chosen and sorted by their own terms, so that exchanging the amendment's two
        moves none."""
        keys: dict[int, Hashable] = {}
        csas: dict[Hashable, Csa] = {}
        for coalition in self.orders.coalitions():
            csa = self.difference.mixture(t for k, t in enumerate(self.terms) if coalition >> k & 1)
            key = keys[coalition] = value_identity(csa)
            csas[key] = min(csas[key], csa, key=repr) if key in csas else csa
        places = {key: place for place, key in enumerate(sorted(csas, key=repr))}
        return {c: places[key] for c, key in keys.items()}, [csas[key] for key in places]


def orders_of(size: int) -> Iterator[Orders]:
    """Every order, and then ever fewer. With three terms, fewer would need the same mixtures."""
    if size <= _MOST_IN_EVERY_ORDER:
        yield Orders(size)
    if size > 3:
        for pairs in _PAIRS:
            orders = Orders(size, pairs)
            if len(orders.coalitions()) <= 2 * MOST_ON_CURVES:
                yield orders


def most_mixtures(csas: Sequence[Csa], base: str) -> int:
    """How many CSAs an explanation may value besides an amendment's two."""
    size = sum(map(moves_value, Difference.of(csas, base).terms()))
    return max(min(1 << size, MOST_ON_CURVES) - 2, 0)
