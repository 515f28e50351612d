"""Currency pairs, as the market writes them."""

import re
from typing import Annotated, NamedTuple, Self

from pydantic import AfterValidator, Field

from app.problems import InputError, quote
from engines.market.calendars import CURRENCY_CODES

_PAIR = re.compile(r"([A-Z]{3})\s*[/._-]?\s*([A-Z]{3})", re.ASCII)


def _spelled(text: str) -> str:
    match = _PAIR.fullmatch(text.strip().upper())
    if match is None or match[1] == match[2]:
        raise ValueError(f'{quote(text)} is not a pair. Write two currency codes, as in "EURUSD".')
    return match[1] + match[2]


PairName = Annotated[str, Field(strict=True, max_length=20), AfterValidator(_spelled)]


def currency_named(name: str) -> str | None:
    """The currency whose code a name is, if any. The offshore yuan counts as the yuan."""
    code = name.strip().upper()
    return "CNY" if code == "CNH" else code if code in CURRENCY_CODES else None


def _same(first: str, second: str) -> bool:
    return (currency_named(first) or first.upper()) == (currency_named(second) or second.upper())


class Quotation(NamedTuple):
    """How an FX rate is quoted: in `price` currency for one `unit`. A blank is not known.

    Attributes:
        inverted: Whether the unit is the market's currency, and not the collateral's.
    """

    unit: str
    price: str
    inverted: bool
    stated_pip: float | None = None

    @classmethod
    def of(cls, pair: str | None, currency: str, name: str, field: str) -> Self:
        """For the curve called `name`, in a market of `currency`."""
        named = currency_named(name)
        if pair is None:
            return cls(named or "", currency.upper(), False)
        unit, price = pair[:3], pair[3:]
        inverted = _same(unit, currency)
        if inverted == _same(price, currency):
            raise InputError(
                field,
                f"{quote(pair)} must hold the market's currency, {quote(currency)}, and the "
                "collateral's. Give the quotes between those two.",
            )
        collateral = price if inverted else unit
        if named and not _same(named, collateral):
            raise InputError(
                field,
                f"{quote(pair)} gives a curve for {collateral} cash, and this one is named "
                f"{quote(name)}. Change the pair, or the name.",
            )
        return cls(unit, price, inverted)

    @property
    def pip(self) -> float:
        return self.stated_pip or (1e-2 if self.price == "JPY" else 1e-4)
