"""Warnings that a history is of another kind than it is taken for, or is quoted upside down."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, Self

import numpy as np

from app.checks.codes import Code
from app.checks.fx_rates import out_of_range
from app.problems import listing, quote
from app.schemas.fx_pairs import currency_named
from engines.calibration.changes import Changes, Estimate, History, SpotHistory, steps_spanning
from engines.notices import Notice
from engines.numerics import BASIS_POINT

# Their own rates have sat near 0, and as still as a spread, for years on end.
_LOW_RATES = {"JPY", "CHF"}
# Against any currency outside its group, the members of each rise and fall together.
_MOVE_TOGETHER = {"EUR", "CHF", "GBP", "DKK", "SEK", "NOK"}, {"AUD", "NZD"}


class Look(NamedTuple):
    """A history's typical size, slope, long end and volatility, in basis points.

    Between what is plainly a spread and plainly an outright rate lies a wide band that is neither.
    """

    currency: str | None
    size: float
    slope: float
    long_end: float
    volatility: float

    @classmethod
    def of(cls, name: str, history: History) -> Self:
        if not history.levels.size:
            return cls(None, *[np.nan] * 4)
        levels = history.levels / BASIS_POINT
        step = min(steps_spanning(history.days, [4])[0], len(history.days) // 3)
        volatility = np.median(Changes.of(history.days, levels, step).volatilities()[0])
        short, long = np.nanmedian(levels[:, [0, -1]], axis=0)
        size = np.nanmedian(np.abs(levels))
        return cls(currency_named(name), *map(float, (size, long - short, long, volatility)))

    @property
    def is_outright(self) -> bool:
        if self.currency is None:  # bonds and funding may pay a wide and lively spread
            return self.size > 400 or (self.size > 200 and self.volatility > 60)
        lively = self.volatility > 35 and (self.size > 150 or self.slope > 80)
        return lively or self.size > 250 or (self.volatility > 60 and self.long_end > 50)

    @property
    def is_spread(self) -> bool:
        steepest = 30 if self.currency in _LOW_RATES else 80
        return self.size < 100 and self.volatility < 40 and self.slope < steepest

    def described(self, name: str) -> str:
        return (
            f"{quote(name)} (about {self.size:.0f} bp, with a volatility of "
            f"{self.volatility:.0f} bp)"
        )


def mixed_kinds(curves: Mapping[str, Look], has_rates: bool) -> Iterator[Notice]:
    """Outright rates among `histories`, when something else makes them all spreads."""
    outright = ", ".join(look.described(n) for n, look in curves.items() if look.is_outright)
    spreads = ", ".join(look.described(n) for n, look in curves.items() if look.is_spread)
    if outright and (spreads or has_rates):
        beside = f" and spreads in {spreads}" if spreads else ""
        reading = "as spreads, since it has rates" if has_rates else "as one kind"
        yield Code.HISTORIES_MIXED.notice(
            f"In histories, there seem to be outright rates in {outright}{beside}. The model reads "
            f"them all {reading}, which would misstate the option. Give spreads over the base in "
            "histories, and each currency's own overnight curve in rates."
        )


def rates_like_spreads(rates: Mapping[str, Look]) -> Iterator[Notice]:
    for name, look in rates.items():
        if look.is_spread and (look.currency not in _LOW_RATES or look.long_end < 0):
            yield Code.RATES_LOOK_LIKE_SPREAD.notice(
                f"{look.described(name)} looks like a spread, and is fitted as an overnight curve. "
                "If it is a spread over the base, move it to histories under its curve's name."
            )


def rates_read_as_curves(names: list[str]) -> Notice:
    return Code.NAME_ASSUMED.notice(
        f"The market is taken to have curves called {listing(names)}, whose factors are in "
        "model.factors. To fit model.rates instead, set currency to the market's."
    )


def spot_level(
    name: str, field: str, history: SpotHistory, currency: str | None
) -> Iterator[Notice]:
    """The latest rate beside its usual range. A market's currency that is not known may be USD."""
    own, rate = currency or "USD", float(history.spots[-1])
    code = out_of_range(rate, name, own) if currency or currency_named(name) != own else None
    if code:
        inverted = code == Code.FX_LOOKS_INVERTED
        finding = "looks inverted" if inverted else "is far from its usual price"
        mend = "Set pair to how it is quoted" if inverted else "Check the rates and pair"
        assumed = "" if currency else f", or set currency if the market's is not {own}"
        yield code.notice(
            f"{field} ends with one {quote(name)} worth {rate:.6g} {quote(own)}, which {finding}. "
            f"Inverting a rate keeps its volatility and turns its correlations' signs. {mend}"
            f"{assumed}."
        )


def spots_opposed(
    first: str, second: str, correlation: Estimate, currency: str | None
) -> Iterator[Notice]:
    """Near parity a rate's level does not show that it is inverted, and its neighbours' may."""
    pair, own = {currency_named(first), currency_named(second)}, currency_named(currency or "")
    if correlation.high < 0 and any(pair <= group and own not in group for group in _MOVE_TOGETHER):
        yield Code.FX_LOOKS_INVERTED.notice(
            f"The FX rates of {quote(first)} and {quote(second)} have a correlation of "
            f"{correlation.value:.2f}, and usually move together. One may be inverted: set pair on "
            "each to how it is quoted."
        )
