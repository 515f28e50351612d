"""The Python client of collateral-choice, which values the cheapest-to-deliver option in a CSA.

`Client(url, api_key=...)` calls a service, and `Client()` starts a private one. The types of the
answers are in `collateral_choice.answers`.
"""

from collateral_choice import answers
from collateral_choice.base import Answer
from collateral_choice.client import Client
from collateral_choice.errors import (
    AuthenticationError,
    BusyError,
    ClientError,
    IncompleteInputError,
    InvalidInputError,
    ProblemError,
    ServiceWarning,
    StartError,
    UnreachableError,
)

__all__ = [
    "Answer",
    "AuthenticationError",
    "BusyError",
    "Client",
    "ClientError",
    "IncompleteInputError",
    "InvalidInputError",
    "ProblemError",
    "ServiceWarning",
    "StartError",
    "UnreachableError",
    "answers",
]
