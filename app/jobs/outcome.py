"""What a job hands back."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from app.schemas.answers import Answer, Written
from app.schemas.exhibits import Exhibit

_Answer = TypeVar("_Answer", bound=Answer | Written, covariant=True)


@dataclass(frozen=True)
class Outcome(Generic[_Answer]):
    """A finished answer.

    Attributes:
        cached: Whether every curve behind it was; None if it needs no curve.
        exhibit: What its chart or its report shows besides.
    """

    answer: _Answer
    cached: bool | None = None
    exhibit: Exhibit | None = None
