"""An amendment's compensation, term by term."""

from app.schemas.answers import Answer


class TermShare(Answer):
    term: str
    """The field of the CSA that changes, such as `floors`."""
    collateral: str | None
    """The collateral that it is for; null if it is for the whole CSA."""
    compensation: float
    """Its share, in `currency`."""
    error: float | None
    """A bound on the share's numerical error, in `currency`; null if the method has none."""


class Explanation(Answer):
    terms: list[TermShare]
    """Largest first. They add up to the compensation."""
