"""What the parts of one request must agree on, and the times and amounts that they share."""

import math
from datetime import date, timedelta
from typing import Any, NamedTuple

from benchmarks.layouts.dice import Dice

Json = dict[str, Any]

DOLLARS = {"USD": 1.0, "EUR": 1.16, "GBP": 1.34, "JPY": 0.0066, "CHF": 1.25, "CAD": 0.73}
DOLLARS |= {"AUD": 0.68}
FUNDING = "FUNDING"
ODD_NAMES = ("Bund 2.5% '35", "国債", "<b>&amp;", "=1+1", "$x_1^{$", 'a,"b";c', "Ünï/çødé", "0")
_ODD_DAYS = (
    *("2024-02-29", "2028-02-28", "2027-02-28", "2026-01-31", "2026-05-29", "2025-08-30"),
    *("2025-12-31", "2026-01-01", "2026-12-25", "2026-03-18", "1999-12-31", "2060-02-29"),
)
_EXTREME = 0.005
_MODELS = {"none": 1.0, "spreads": 8, "rates": 8, "linked": 1.5, "outright": 1.5}


class Setting(NamedTuple):
    """The names and the span of a market.

    Attributes:
        base: The curve of the market's own cash.
        foreign: The other currencies, each of which has cash and a term rate.
        years: About how far the request reaches.
        model: Which factors move. `linked` correlates rates with spreads.
    """

    today: date | None
    currency: str
    base: str
    foreign: list[str]
    bonds: list[str]
    years: float
    model: str

    @property
    def cash(self) -> list[str]:
        return [self.base, *self.foreign]

    @property
    def collaterals(self) -> list[str]:
        return [*self.cash, *self.bonds]

    @property
    def payable(self) -> list[str]:
        """The currencies in which the model can value a flow."""
        independent = self.model not in ("linked", "outright")
        return [self.currency, *self.foreign] if independent else [self.currency]

    def fx_rate(self, currency: str) -> float:
        return DOLLARS[currency] / DOLLARS[self.currency]


def setting(dice: Dice, longest: float, models: tuple[str, ...] = tuple(_MODELS)) -> Setting:
    """Most reach under a third of `longest` years, since the work grows with the horizon."""
    currency, *foreign = dice.sample(list(DOLLARS), dice.weighted({1: 2, 2: 10, 3: 6, 7: 0.3}))
    count = dice.weighted({0: 10, 1: 8, 2: 2, 5: 0.2})
    bonds = dice.sample(ODD_NAMES if dice.chance(0.3) else ("UST", "OAT", "A", "B", "C"), count)
    share = dice.weighted({0.0: 1, 0.02: 2, 0.05: 4, 0.1: 6, 0.2: 3, 0.3: 3, 0.5: 0.7, 1.0: 0.5})
    return Setting(
        valuation_date(dice) if dice.chance(0.85) else None,
        currency,
        currency if dice.chance(0.9) else "Base curve",
        foreign,
        bonds,
        max(share * longest, dice.pick(1, 2, 7, 30) / 365),
        dice.weighted({name: _MODELS[name] for name in models}),
    )


def valuation_date(dice: Dice) -> date:
    """Any day, with more than their share of month ends, leap days and holidays."""
    if dice.chance(0.3):
        return date.fromisoformat(dice.choice(_ODD_DAYS))
    return date(2015, 1, 1) + timedelta(dice.randrange(6000))


def time(dice: Dice, today: date | None, days: int) -> float | str:
    """So many days ahead: as years, a tenor or a date."""
    if today and dice.chance(0.4):
        return str(today + timedelta(days))
    if dice.chance(0.5):
        return days / 365
    return f"{days // 7}W" if days % 7 == 0 else f"{days}D" if days < 10_000 else days / 365


def days_within(dice: Dice, years: float, count: int) -> list[int]:
    """Up to `count` different days in order, of which the last is at `years`."""
    last = max(1, round(365 * years))
    return sorted({last, *(math.ceil(last * dice.random() ** 2) or 1 for _ in range(count - 1))})


def times(dice: Dice, today: date | None, years: float, count: int) -> list[float | str]:
    return [time(dice, today, days) for days in days_within(dice, years, count)]


def or_extreme(dice: Dice, usual: float, *extremes: float) -> float:
    """Now and then, a value that the contract allows and no market has seen."""
    return dice.choice(extremes) if dice.chance(_EXTREME) else usual


def amount(dice: Dice) -> float:
    usual = dice.pick(0.01, 1.0, 1e12) if dice.chance(0.04) else dice.randrange(1, 200) * 1e6
    return or_extreme(dice, usual, 1e-12, 1e15)


def some_of(dice: Dice, chance: float, fields: Json) -> Json:
    """Each of these optional fields, with that chance."""
    return {name: value for name, value in fields.items() if dice.chance(chance)}
