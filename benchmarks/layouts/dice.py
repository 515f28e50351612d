"""Seeded choices."""

import random
from collections.abc import Mapping, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")


class Dice(random.Random):
    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def pick(self, *items: _Item) -> _Item:
        return self.choice(items)

    def weighted(self, weights: Mapping[_Item, float]) -> _Item:
        return self.choices(list(weights), list(weights.values()))[0]

    def some(self, items: Sequence[_Item], least: int, most: int) -> list[_Item]:
        """Between so many of them, in their own order."""
        count = self.randint(min(least, len(items)), min(most, len(items)))
        return [items[k] for k in sorted(self.sample(range(len(items)), count))]

    def ordered(self, items: Sequence[_Item]) -> list[_Item]:
        """Mostly as they are, and else reversed or shuffled."""
        orders = [list(items), list(reversed(items)), self.sample(items, len(items))]
        return self.choices(orders, (75, 15, 10))[0]
