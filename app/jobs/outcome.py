"""What a job hands back."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from app.schemas.answers import Answer, Written

_Answer = TypeVar("_Answer", bound=Answer | Written, covariant=True)


@dataclass(frozen=True)
class Outcome(Generic[_Answer]):
    """An answer, and whether every curve behind it was cached; None if it needs no curve."""

    answer: _Answer
    cached: bool | None = None
