"""A CSA's terms."""

from itertools import count
from typing import Annotated

from pydantic import Field

from app.problems import InputError, listing, quote
from app.schemas.fields import MAX_COLLATERALS, Amount, Flag, Name, Number, Rate, Schema
from app.schemas.market import Key, Names
from app.schemas.units import spread_notices
from engines.csa import Csa, FactorModel, Market
from engines.market.flips import find_flips
from engines.model import GaussianRates
from engines.notices import Notice


class CsaInput(Schema):
    """What may be posted as collateral, and what it earns."""

    eligible: Annotated[list[Name], Field(min_length=1, max_length=MAX_COLLATERALS)]
    """The names of the curves whose collateral may be posted. The base need not be one."""
    margins: Annotated[dict[Key, Rate], Field(max_length=MAX_COLLATERALS)] = Field(
        default_factory=dict
    )
    """Added to the rate that a collateral earns, by name, as a decimal: -0.001 is 10 bp less."""
    floor: Rate | None = None
    """A floor on the rate earned, in the market's currency and after margins, as a decimal."""
    collateral_ratio: Annotated[Number, Field(ge=0, le=1)] = 1.0
    """The share of the exposure that is collateralised, from 0 to 1."""
    funding_curve: Name | None = None
    """The name of the curve that the rest is funded on. Needed when the ratio is below 1."""
    substitution: Flag = True
    """Whether posted collateral may be swapped at will. False applies to amendments, with up to
    two collaterals."""
    initial_collateral: Annotated[dict[Key, Amount], Field(max_length=MAX_COLLATERALS)] = Field(
        default_factory=dict
    )
    """Without substitution: each collateral's balance today, by name, in the market's currency.
    Positive means that we hold it."""

    def resolve(self, names: Names, field: str) -> Csa:
        eligible = names.find_all(self.eligible, (f"{field}.eligible.{i}" for i in count()))
        margins = _of_eligible(self.margins, eligible, names, f"{field}.margins")
        held = _of_eligible(self.initial_collateral, eligible, names, f"{field}.initial_collateral")
        if min(held.values(), default=0) < 0 < max(held.values(), default=0):
            message = "These balances differ in sign, but only one party posts at a time."
            raise InputError(f"{field}.initial_collateral", f"{message} Positive means we hold it.")
        funding = self.funding_curve and names.find(self.funding_curve, f"{field}.funding_curve")
        if self.collateral_ratio < 1 and not funding:
            message = (
                f"At a collateral_ratio of {self.collateral_ratio:g}, the rest must be funded."
            )
            raise InputError(f"{field}.funding_curve", f"{message} Name the curve for that.")
        return Csa(
            tuple(eligible),
            margins,
            self.floor,
            self.collateral_ratio,
            funding,
            self.substitution,
            held,
        )


def _of_eligible(
    values: dict[str, float], eligible: list[str], names: Names, field: str
) -> dict[str, float]:
    found = names.rekeyed(values, field)
    for given, name in zip(values, found, strict=True):
        if name not in eligible:
            raise InputError(
                f"{field}.{given}",
                f"{quote(given)} is not eligible, so this would be ignored. Remove it, or add it "
                f"to {listing(eligible)}.",
            )
    return found


def csa_notices(csa: Csa, market: Market, model: FactorModel) -> list[Notice]:
    notices = [
        n
        for name, margin in sorted(csa.margins.items())
        for n in spread_notices(f"The margin on {quote(name)}", margin)
    ]
    if csa.floor is not None and csa.collateral and not model.is_stochastic(market.base):
        message = (
            f"The base curve {quote(market.base)} has no volatility, so most of the floor's time "
            "value is missing. Give the base a factor, and the other curves outright ones."
        )
        notices.append(Notice("floor_without_volatility", message))
    for name in csa.funding:
        if model.is_stochastic(name) or model.is_stochastic(market.base):
            message = (
                f"The funding curve {quote(name)} is taken at today's forwards. It moves neither "
                "with a factor of its own nor with the base."
            )
            notices.append(Notice("funding_without_volatility", message))
    return notices


def flip_notices(rates: GaussianRates, horizon: float) -> list[Notice]:
    flips = find_flips(rates.table, rates.envelope, horizon)
    if flips is None or flips.gain < 1e-7:
        return []
    message = (
        f"The cheapest collateral flips from one pillar to the next {flips.number} times between "
        f"{flips.start:.3g} and {flips.end:.3g} years. The flips add "
        f"{1e4 * flips.gain / horizon:.3g} "
        f"bp of intrinsic value to the zero rate at {horizon:.3g} years. If they are noise, smooth "
        "the spreads or use fewer pillars."
    )
    return [Notice("noisy_forwards", message)]
