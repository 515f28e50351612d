"""An amendment's compensation, term by term."""

from typing import Literal

from pydantic import Field

from app.schemas.answers import Answer, Caveat

Setting = bool | float | str | dict[str, bool] | dict[str, float] | None


class FieldChange(Answer):
    """One field of the CSA that differs. Its values are in the units of the request."""

    field: str
    """Its name, such as `margins` or `thresholds.ours`."""
    collateral: str | None
    """The collateral that it is for; null if it is for the whole CSA."""
    before: Setting
    """Its value in the CSA in force; null if it has none. For `eligible`, `they_post` and
    `we_post`, whether the collateral is listed."""
    after: Setting
    """The same in the CSA proposed."""


class TermShare(Answer):
    """A term that changes: one field, or several that cannot change apart."""

    term: str
    """The field of the CSA that changes, such as `floors`. Several are joined by ` + `."""
    collateral: str | None
    """The collateral that it is for, or several with commas; null if it is for the whole CSA."""
    compensation: float
    """Its share, in `currency`."""
    error: float | None
    """A bound on the share's numerical error, in `currency`; null if the method has none."""
    alone: float = 0.0
    """The compensation if nothing else changed, in `currency`."""
    last: float = 0.0
    """What it adds once every other term has changed, in `currency`."""
    changes: list[FieldChange] = Field(default_factory=list)
    """Each of its fields, before and after."""


class Explanation(Answer):
    """Each term's share is what it adds to the compensation, averaged over orders of the terms."""

    terms: list[TermShare]
    """Largest first. They add up to the compensation."""
    method: Literal["shapley", "orders"] = "shapley"
    """`shapley` averages over every order. `orders` takes a fixed few, each with its reverse."""
    orders: int | None = None
    """For `orders`, how many."""
    grouped: bool = False
    """Whether terms that could change apart were taken together."""
    valuations: int = 0
    """How many different CSAs were valued, the two of the amendment included."""
    paths: int | None = None
    """If they were simulated, the paths that they all share."""
    warnings: list[Caveat] = Field(default_factory=list)
    """What to know before relying on the shares. The amendment's own warnings repeat them."""
