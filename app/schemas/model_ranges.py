"""What a model says is plausible for its parameters, and the checks of that against the model."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, Field

from app.problems import InputError, listing, quote
from app.schemas.fields import MAX_VOLATILITY, LognormalVolatility, MeanReversion, Schema
from app.schemas.market import fold


def _in_order(ends: list[float]) -> list[float]:
    if ends[0] > ends[1]:
        raise ValueError(f"{ends[0]:g} is above {ends[1]:g}. Write the low end first.")
    return ends


ENDS = Field(min_length=2, max_length=2)
IN_ORDER = AfterValidator(_in_order)
IF_GIVEN = Field(exclude_if=lambda value: not value)


class FactorKey(NamedTuple):
    """Where a model gives a factor: under `key` in its field `section`."""

    section: Literal["factors", "rates", "fx"]
    key: str

    @property
    def path(self) -> str:
        return f"{self.section}.{self.key.strip()}"

    @property
    def name(self) -> str:
        """As `correlations` and `ranges` spell it."""
        return self.key.strip() if self.section == "factors" else self.path


class FactorRange(Schema):
    """The lowest and the highest value that is plausible for each of a factor's parameters."""

    volatility: Annotated[Annotated[list[LognormalVolatility], ENDS, IN_ORDER] | None, IF_GIVEN] = (
        None
    )
    """As decimals per root year. For a volatility by period, it is of the highest, and the others
    move in proportion."""
    mean_reversion: Annotated[Annotated[list[MeanReversion], ENDS, IN_ORDER] | None, IF_GIVEN] = (
        None
    )
    """Per year."""


def check_factor_ranges(ranges: Mapping[str, FactorRange], factors: Sequence[FactorKey]) -> None:
    """Refuse a range that names no factor, or that its factor cannot have."""
    named, seen = {fold(factor.name): factor for factor in factors}, set()
    for name, given in ranges.items():
        field = f"model.ranges.{name}"
        if (factor := named.get(fold(name))) is None:
            known = listing(factor.name for factor in factors) or "none"
            message = f"{quote(name)} names no factor. The model has {known}."
            raise InputError(field, f"{message} Name one of those, or remove this range.")
        if factor in seen:
            raise InputError(field, f"{quote(name)} is listed twice. Keep one.")
        seen.add(factor)
        if factor.section == "fx" and given.mean_reversion:
            message = "An FX rate has no mean reversion. Remove this range."
            raise InputError(f"{field}.mean_reversion", message)
        high = given.volatility[1] if given.volatility else 0.0
        if factor.section != "fx" and high > MAX_VOLATILITY:
            raise InputError(
                f"{field}.volatility.1",
                f"{high:g} means {100 * high:g}%, and the limit is {100 * MAX_VOLATILITY:g}%. "
                f"Volatilities are decimals: write {high / 100:g} for {high:g}%, or "
                f"{high / 1e4:g} for {high:g} bp.",
            )


def check_correlation_ranges(
    entries: Sequence[tuple[list[str], list[float] | None]], factors: Sequence[FactorKey]
) -> None:
    """Refuse a range that a pair cannot have. Each entry is a correlation's names and range."""
    fx = {fold(factor.name) for factor in factors if factor.section == "fx"}
    seen: dict[frozenset[str], list[float]] = {}
    for place, (between, ends) in enumerate(entries):
        if ends is None:
            continue
        pair, field = frozenset(map(fold, between)), f"model.correlations.{place}.range"
        if len(pair & fx) == 1 and any(ends):
            message = "An FX rate may be correlated only with another, since the model has no"
            raise InputError(field, f"{message} quanto drift. Remove this range.")
        if seen.setdefault(pair, ends) != ends:
            raise InputError(field, "This pair is listed twice, with two ranges. Keep one.")
