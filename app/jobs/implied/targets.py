"""Quotes as figures to meet. Those that one valuation gives are one target."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from app.jobs.implied.pricer import TrialPricer
from app.problems import InputError
from app.schemas.implied.answer import QuoteType
from app.schemas.implied.swaptions import SwapUsed
from app.schemas.scene import Scene
from engines.notices import Notice


class Quoted(NamedTuple):
    """One quote. Figures are in `unit`.

    Attributes:
        place: In the request's quotes.
        resolution: The least change in the figure that means anything.
        noise: The relative error in its rough sensitivities.
        maturity: In years: the last time at which a volatility can matter to it.
        basis_point: In `unit`; None for an amount.
    """

    place: int
    type: QuoteType
    description: str
    value: float
    unit: str
    tolerance: float
    resolution: float
    noise: float
    maturity: float
    basis_point: float | None
    swap: SwapUsed | None = None

    @property
    def field(self) -> str:
        return f"quotes.{self.place}"

    def met(self, figure: "Figure") -> bool:
        return abs(figure.value - self.value) <= self.tolerance


class Figure(NamedTuple):
    """What a model gives for a quote, in the quote's unit."""

    value: float
    intrinsic: float | None = None
    error: float | None = None


class Target(ABC):
    quotes: list[Quoted]

    @abstractmethod
    def figures(self, scene: Scene, pricer: TrialPricer) -> list[Figure]:
        """One for each quote. Unless the pricer is rough, they are the other routes' own."""

    @abstractmethod
    def factors(self, scene: Scene) -> set[str]:
        """Those that the figures depend on."""

    @abstractmethod
    def notices(self, scene: Scene, pricer: TrialPricer) -> list[Notice]:
        """The warnings that come with the figures."""


@contextmanager
def within_quote(place: int) -> Iterator[None]:
    """Put a quote's path before the fields that are refused, unless they are the request's own."""
    try:
        yield
    except InputError as error:
        own = ("market", "model", "quotes")
        raise InputError.of(
            [
                (field if field.startswith(own) else f"quotes.{place}.{field}", message)
                for field, message in error.errors
            ]
        ) from None
