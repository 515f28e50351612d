"""The types of the routes' arguments."""

import os
from collections.abc import Iterable, Mapping
from datetime import date
from typing import IO, Any, Protocol, SupportsFloat, SupportsIndex, TypeAlias

from collateral_choice.base import ELIDED, Record


class Frame(Protocol):
    """A pandas data frame, named so that pandas need not be installed."""

    @property
    def columns(self) -> Any: ...

    @property
    def iloc(self) -> Any: ...


# An argument that was not given. None is another thing: it removes a field from `request`.
UNSET: Any = ELIDED

Number: TypeAlias = SupportsFloat
Whole: TypeAlias = SupportsIndex
Day: TypeAlias = str | date
Time: TypeAlias = str | date | SupportsFloat
FilePath: TypeAlias = str | os.PathLike[str]
Object: TypeAlias = Mapping[str, Any] | Record | FilePath | Frame
Objects: TypeAlias = Iterable[Mapping[str, Any]] | Object
File: TypeAlias = FilePath | bytes | IO[bytes] | IO[str] | Frame | Mapping[str, Any]
